"""Places where a computation can be stopped, or made to wait for a shorter one.

The mathematics calls `checkpoint()` every few milliseconds, and `evaluate` does so for most of it. Whoever runs a
computation decides what happens there. Without a supervisor, nothing does.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from enum import IntEnum
from threading import Lock
from weakref import WeakValueDictionary


class CancelledError(RuntimeError):
    """Nobody waits for the result any more."""


class Length(IntEnum):
    """Of a piece of work. Longer work gives way to shorter."""

    QUICK = 0
    MEDIUM = 1
    LONG = 2


MOST_SECONDS = {Length.QUICK: 0.06, Length.MEDIUM: 2.0}  # of CPU time


def length_of(seconds: float) -> Length:
    return next((length for length, most in MOST_SECONDS.items() if seconds <= most), Length.LONG)


class Supervisor:
    """This one lets everything run."""

    length = Length.QUICK

    def checkpoint(self) -> None:
        """Can block, and can raise CancelledError."""

    def expect(self, length: Length) -> None:
        """The work will be at least this long."""

    def ask_for(self, length: Length) -> None:
        """The work is no more urgent than work of this length, such as a job that it hands to another thread."""

    def is_abandoned(self) -> bool:
        """Any thread may ask."""
        return False

    def idle(self) -> AbstractContextManager[None]:
        """While the thread only waits for something, and so need not be given way to."""
        return nullcontext()


_supervisor = ContextVar("supervisor", default=Supervisor())  # noqa: B039 (it has no state)


def supervisor() -> Supervisor:
    """Of this thread."""
    return _supervisor.get()


def checkpoint() -> None:
    _supervisor.get().checkpoint()


@contextmanager
def supervised_by(chosen: Supervisor) -> Iterator[None]:
    token = _supervisor.set(chosen)
    try:
        yield
    finally:
        _supervisor.reset(token)


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """As `with lock`, but the wait can be stopped, and the lock's holder does not give way to it."""
    while not lock.acquire(blocking=False):
        wait_until(lambda: not lock.locked())
    try:
        yield
    finally:
        lock.release()


class NamedLocks:
    """One lock for each name, for as long as somebody uses it."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[str, Lock] = WeakValueDictionary()
        self._guard = Lock()

    def holding(self, name: str) -> AbstractContextManager[None]:
        with self._guard:
            return holding(self._locks.setdefault(name, Lock()))


def wait_until(condition: Callable[[], object]) -> None:
    with supervisor().idle():
        while not condition():
            time.sleep(0.01)
            checkpoint()
    checkpoint()
