"""Computes each result once however many ask for it, within bounded queues, and only while someone waits."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Generic, Self, TypeVar

from ...simulation.engine.progress import Progress
from ..errors import BusyError
from ..formats.codec import from_bytes, to_bytes
from ..settings import Limits
from .store import LEASE_SECONDS, Store

Result = TypeVar("Result")
Other = TypeVar("Other")


class Queue(Enum):
    """Each has threads of its own, so that long work never holds up a slider."""

    QUICK = auto()
    LONG = auto()
    SPARE = auto()  # for what a page asks unbidden; it takes no place from what a user asks for


@dataclass
class _Job:
    key: str | None
    future: Future[Any] = field(default_factory=Future)
    progress: Progress = field(default_factory=Progress)
    waiters: int = 0
    leased_at: float | None = None


@dataclass
class _Place:
    """One caller's place in a queue."""

    job: _Job
    queue: Queue | None  # None once it is given up, and for a result that came from the cache


class Task(Generic[Result]):
    """One caller's interest in a result. Close it, or use it in `with`: that frees its place in the queue."""

    def __init__(self, jobs: "Jobs", place: _Place, finish: Callable[[Any], Result] = lambda value: value) -> None:
        self._jobs, self._place, self._finish = jobs, place, finish

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def fraction(self) -> float:
        return self._place.job.progress.fraction

    def wait(self, seconds: float) -> bool:
        """Whether the result is there."""
        self._jobs.renew_lease(self._place.job)
        return bool(wait([self._place.job.future], seconds).done)

    def result_keeping_place(self) -> Result:
        """Waits, as `result` does, but leaves it to the caller to close the task."""
        while not self.wait(0.5):
            pass
        return self._finish(self._place.job.future.result())

    def result(self) -> Result:
        with self:
            return self.result_keeping_place()

    def then(self, convert: Callable[[Result], Other]) -> "Task[Other]":
        return Task(self._jobs, self._place, lambda value: convert(self._finish(value)))

    def close(self) -> None:
        self._jobs.leave(self._place)


class Jobs:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store = store
        self._free_places = {Queue.QUICK: limits.queue, Queue.LONG: limits.long_queue, Queue.SPARE: 1}
        self._running: dict[str, _Job] = {}
        self._pools: dict[tuple[int, Queue], ThreadPoolExecutor] = {}
        self._lock = threading.Lock()

    def start(self, queue: Queue, compute: Callable[[Progress], Result]) -> Task[Result]:
        """For one caller, and not kept."""
        return self._join(queue, None, lambda job: compute(job.progress))

    def start_shared(
        self, queue: Queue, key: str, result_type: type[Result], compute: Callable[[Progress], Result]
    ) -> Task[Result]:
        """All who ask with this key get the same result, from the cache if it is there."""
        if data := self._store.load(key):
            found = _Job(key)
            found.future.set_result(from_bytes(data, result_type))
            return Task(self, _Place(found, None))
        # Decoded even when just computed, so that a miss and a hit cannot differ.
        return self._join(queue, key, lambda job: from_bytes(self._computed_once(job, key, compute), result_type))

    def renew_lease(self, job: _Job) -> None:
        leased_at = job.leased_at
        if job.key and leased_at and time.monotonic() - leased_at > LEASE_SECONDS / 4:
            job.leased_at = time.monotonic()
            self._store.renew(job.key)

    def leave(self, place: _Place) -> None:
        with self._lock:
            if place.queue is None:
                return
            self._free_places[place.queue] += 1
            place.queue = None
            place.job.waiters -= 1
            if place.job.waiters == 0:
                place.job.progress.cancel()
                if place.job.key:
                    del self._running[place.job.key]

    def _join(self, queue: Queue, key: str | None, work: Callable[[_Job], Result]) -> Task[Result]:
        def unless_cancelled(job: _Job) -> Result:
            job.progress.check()
            return work(job)

        with self._lock:
            if self._free_places[queue] == 0:
                raise BusyError("The server is busy. Try again in a moment.")
            job = self._running.get(key) if key else None
            if job is None:
                job = _Job(key)
                job.future = self._pool(queue).submit(unless_cancelled, job)
                if key:
                    self._running[key] = job
            job.waiters += 1
            self._free_places[queue] -= 1
        return Task(self, _Place(job, queue))

    def _pool(self, queue: Queue) -> ThreadPoolExecutor:
        key = os.getpid(), queue  # a pool made before a fork has no threads after it
        if key not in self._pools:
            self._pools[key] = ThreadPoolExecutor(2, "jobs")  # one steps while the other does its statistics
        return self._pools[key]

    def _computed_once(self, job: _Job, key: str, compute: Callable[[Progress], object]) -> bytes:
        """Among all processes that share the store."""
        while not self._store.lease(key):
            time.sleep(0.01)
            job.progress.check()
            if data := self._store.load(key):
                return data
        job.leased_at = time.monotonic()
        try:
            data = self._store.load(key)  # it can have arrived while this job was queued
            if data is None:
                data = to_bytes(compute(job.progress))
                self._store.save(key, data)
            return data
        finally:
            job.leased_at = None
            self._store.release(key)
