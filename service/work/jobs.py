"""Computes each result once however many ask for it, within bounded queues, and only while someone waits."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

from ...simulation.engine.progress import Progress
from ...simulation.errors import BusyError
from ..formats.codec import pack, unpack
from ..settings import Limits
from .store import CLAIM_SECONDS, Store

Result = TypeVar("Result")
Other = TypeVar("Other")
Compute = Callable[[Progress], Any]


@dataclass
class _Job:
    key: str | None
    future: Future[Any] = field(default_factory=Future)
    progress: Progress = field(default_factory=Progress)
    waiters: int = 0
    claimed_at: float | None = None


class Task(Generic[Result]):
    """One caller's interest in a result. Close it, or use it in `with`: that frees its place in the queue."""

    def __init__(
        self, job: _Job, finish: Callable[[Any], Result], tick: Callable[[], None], leave: Callable[[], None]
    ) -> None:
        self._job, self._finish, self._tick = job, finish, tick
        self._leave = [leave]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def fraction(self) -> float:
        return self._job.progress.fraction

    def wait(self, seconds: float) -> bool:
        self._tick()
        return bool(wait([self._job.future], seconds).done)

    def value(self) -> Result:
        """Waits, and keeps the place in the queue."""
        while not self.wait(0.5):
            pass
        return self._finish(self._job.future.result())

    def result(self) -> Result:
        with self:
            return self.value()

    def then(self, convert: Callable[[Result], Other]) -> "Task[Other]":
        return Task(self._job, lambda value: convert(self._finish(value)), self._tick, self.close)

    def close(self) -> None:
        if self._leave:
            self._leave.pop()()


class Jobs:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store = store
        self._free = {False: limits.queue, True: limits.long_queue}  # by whether the work is long
        self._running: dict[str | None, _Job] = {}
        self._pools: dict[tuple[int, bool], ThreadPoolExecutor] = {}
        self._lock = threading.Lock()

    def start(self, key: str | None, long: bool, compute: Compute) -> Task[Any]:
        """With a key the result is shared and cached, and must be something that `pack` takes."""
        if key and (data := self._store.load(key)):
            found = _Job(key)
            found.future.set_result(unpack(data))
            return Task(found, lambda value: value, lambda: None, lambda: None)
        with self._lock:
            if not self._free[long]:
                raise BusyError("The server is busy. Try again in a moment.")
            self._free[long] -= 1
            job = self._running.get(key)
            if job is None:
                job = _Job(key)
                job.future = self._pool(long).submit(self._work, job, compute)
                if key:
                    self._running[key] = job
            job.waiters += 1
        return Task(job, lambda value: value, lambda: self._renew(job), lambda: self._leave(job, long))

    def _pool(self, long: bool) -> ThreadPoolExecutor:
        key = os.getpid(), long  # a pool made before a fork has no threads after it
        if key not in self._pools:
            self._pools[key] = ThreadPoolExecutor(2, "jobs")  # one steps while the other does its statistics
        return self._pools[key]

    def _work(self, job: _Job, compute: Compute) -> Any:
        job.progress.check()
        if job.key is None:
            return compute(job.progress)
        while not self._store.claim(job.key):
            time.sleep(0.01)
            job.progress.check()
            if data := self._store.load(job.key):
                return unpack(data)
        job.claimed_at = time.monotonic()
        try:
            data = self._store.load(job.key)  # it can have arrived while this job was queued
            if data is None:
                data = pack(compute(job.progress))
                self._store.save(job.key, data)
            return unpack(data)  # so that a miss and a hit cannot differ
        finally:
            job.claimed_at = None
            self._store.release(job.key)

    def _renew(self, job: _Job) -> None:
        claimed_at = job.claimed_at
        if job.key and claimed_at and time.monotonic() - claimed_at > CLAIM_SECONDS / 4:
            job.claimed_at = time.monotonic()
            self._store.renew(job.key)

    def _leave(self, job: _Job, long: bool) -> None:
        with self._lock:
            self._free[long] += 1
            job.waiters -= 1
            if not job.waiters:
                job.progress.cancel()
                self._running.pop(job.key, None)
