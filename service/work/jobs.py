"""Computes each result once however many ask for it, within bounded queues, and only while someone waits."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

from ...simulation.checkpoints import Length, Supervisor, checkpoint, supervisor, wait_until
from ...simulation.engine.progress import Progress
from ...simulation.forks import renew_after_forks
from ..errors import BusyError
from ..formats.codec import from_bytes, to_bytes
from .queues import Place, Places, Queue
from .store import LEASE_SECONDS, Store
from .turns import Turns, Work

Result = TypeVar("Result")
Other = TypeVar("Other")

_PATIENCE = 0.25  # seconds between a waiting caller's looks at its job, and at its own client


@dataclass(eq=False)
class _Job:
    key: str | None
    length: Length
    future: Future[Any] = field(default_factory=Future)
    progress: Progress = field(default_factory=Progress)
    callers: dict[Place, Supervisor] = field(default_factory=dict)
    leased_at: float | None = None
    was_computed: bool = False  # here, and not by another process


class Task(Generic[Result]):
    """One caller's interest in a result. Close it, or use it in `with`: that frees its place in the queue."""

    def __init__(
        self, jobs: "Jobs", job: _Job, place: Place, finish: Callable[[Any], Result] = lambda value: value
    ) -> None:
        self._jobs, self._job, self._place, self._finish = jobs, job, place, finish
        self._told: object = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def fraction(self) -> float:
        return self._job.progress.fraction

    def news(self) -> Result | None:
        """The result so far, if it has changed since the last call."""
        before, self._told = self._told, self._job.progress.so_far
        return None if self._told is before else self._finish(self._told)

    def wait(self, seconds: float) -> bool:
        """Whether the result is there. Work that proves long raises BusyError if the queue for it is full."""
        if self._job.future.done():
            return True
        try:
            with supervisor().idle():
                if wait([self._job.future], seconds).done:
                    return True
                checkpoint()
                self._jobs.keep_waiting(self._job, self._place)
        except BaseException:
            self.close()
            raise
        return False

    def result(self) -> Result:
        with self:
            while not self.wait(_PATIENCE):
                pass
            return self._finish(self._job.future.result())

    def then(self, convert: Callable[[Result], Other]) -> "Task[Other]":
        return Task(self._jobs, self._job, self._place, lambda value: convert(self._finish(value)))

    def close(self) -> None:
        self._jobs.leave(self._job, self._place)


class Jobs:
    """A job has a thread from the start, in which it waits for its turn."""

    def __init__(self, store: Store, queue_sizes: dict[Queue, int]) -> None:
        self._store, self._queue_sizes = store, queue_sizes
        self.forget_threads()
        renew_after_forks(self)

    def forget_threads(self) -> None:
        self.turns, self._places = Turns(), Places(self._queue_sizes)
        self._running: dict[str, _Job] = {}
        self._lock = threading.Lock()

    @contextmanager
    def callers_work(self, kind: Hashable, is_abandoned: Callable[[], bool]) -> Iterator[Work]:
        """What a request computes in its own thread. If that proves long, it needs a place as a job does."""
        place = Place(self._places)
        work = Work(self.turns, "caller", Length.QUICK, is_abandoned, kind, lambda new: place.move_to(Queue.of(new)))
        try:
            yield work
        finally:
            place.move_to(None)

    def start(self, queue: Queue, compute: Callable[[Progress], Result]) -> Task[Result]:
        """For one caller, and not kept."""

        def in_its_turn(job: _Job) -> Result:
            job.progress.check()
            return compute(job.progress)

        return self._join(queue, None, None, in_its_turn)

    def start_shared(
        self,
        queue: Queue,
        key: str,
        result_type: type[Result],
        compute: Callable[[Progress], Result],
        kind: Hashable = None,
    ) -> Task[Result]:
        """All who ask with this key get the same result, from the cache if it is there.

        Work of a `kind` that took longer last time goes into a queue for longer work.
        """
        if data := self._store.load(key):
            found = _Job(key, queue.length)
            found.future.set_result(from_bytes(data, result_type))
            return Task(self, found, Place(self._places))
        if kind is not None:
            queue = Queue.of(max(queue.length, self.turns.last_length(kind, queue.length)))
        # Decoded even when just computed, so that a miss and a hit cannot differ.
        return self._join(queue, key, kind, lambda job: from_bytes(self._computed_once(job, key, compute), result_type))

    def kept(self, key: str, result_type: type[Result]) -> Result | None:
        """Starts nothing."""
        data = self._store.load(key)
        return from_bytes(data, result_type) if data else None

    def keep(self, key: str, result: object) -> bool:
        """Whether the cache has taken it."""
        return self._store.save(key, to_bytes(result))

    def keep_waiting(self, job: _Job, place: Place) -> None:
        with self._lock:
            if place.queue and place.queue.length < job.length:
                place.move_to(Queue.of(job.length))
        leased_at = job.leased_at
        if job.key and leased_at and time.monotonic() - leased_at > LEASE_SECONDS / 4:
            job.leased_at = time.monotonic()
            self._store.renew(job.key)

    def leave(self, job: _Job, place: Place) -> None:
        with self._lock:
            if place not in job.callers:
                return
            place.move_to(None)
            del job.callers[place]
            if not job.callers:
                job.progress.cancel()
                if job.key:
                    self._running.pop(job.key, None)

    def _join(self, queue: Queue, key: str | None, kind: Hashable, compute: Callable[[_Job], Result]) -> Task[Result]:
        supervisor().ask_for(queue.length)
        place = Place(self._places)
        place.move_to(queue)
        with self._lock:
            running = self._running.get(key) if key else None
            job = running or _Job(key, queue.length)
            job.callers[place] = supervisor()
            if key:
                self._running[key] = job
        if not running:
            try:
                threading.Thread(target=self._run, args=(job, queue, kind, compute), name="job", daemon=False).start()
            except RuntimeError:  # the system has no thread left
                job.future.set_exception(BusyError("The server can start no more threads now."))
        return Task(self, job, place)

    def _run(self, job: _Job, queue: Queue, kind: Hashable, compute: Callable[[_Job], object]) -> None:
        def lengthen(length: Length) -> None:
            job.length = length

        role = queue if queue in (Queue.SPARE, Queue.SEARCH, Queue.FILES, Queue.POSTS) else "job"
        work = Work(self.turns, role, job.length, lambda: self._is_abandoned(job), kind, lengthen)
        try:
            with work.active():
                result = compute(job)
        except BaseException as error:
            job.future.set_exception(error)
        else:
            if job.was_computed:
                work.finish()
            job.future.set_result(result)

    def _is_abandoned(self, job: _Job) -> bool:
        """The job asks for itself, so that it does not start for a client who left while it stood in line."""
        with self._lock:
            callers = dict(job.callers)
        for place, caller in callers.items():
            if caller.is_abandoned():
                self.leave(job, place)
        return not job.callers

    def _computed_once(self, job: _Job, key: str, compute: Callable[[Progress], object]) -> bytes:
        """Among all processes that share the store."""
        job.progress.check()  # which waits for its turn
        if not self._store.lease(key):
            wait_until(lambda: self._store.lease(key))
        job.leased_at = time.monotonic()
        try:
            data = self._store.load(key)  # another process can have stored it meanwhile
            if data is None:
                data, job.was_computed = to_bytes(compute(job.progress)), True
                self._store.save(key, data)
            return data
        finally:
            job.leased_at = None
            self._store.release(key)
