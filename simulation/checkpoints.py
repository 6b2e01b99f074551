"""Places where a computation can be stopped, or made to wait for a more urgent one.

The mathematics calls `checkpoint()` every few milliseconds, and `evaluate` does so for most of it. Whoever runs a
computation decides what happens there. Without a supervisor, nothing does.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from threading import Lock
from weakref import WeakValueDictionary


class CancelledError(RuntimeError):
    """Nobody waits for the result any more."""


class Supervisor:
    """This one lets everything run."""

    def checkpoint(self) -> None:
        """Can block, and can raise CancelledError."""

    def wait_for(self, has_come: Callable[[float], object]) -> None:
        """`has_come` may block for the seconds that it is given. This raises nothing once that has said yes."""
        while not has_come(1):
            pass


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
    """As `with lock`, around code with checkpoints. Its holder would otherwise give way to whoever waits for it."""
    if not lock.acquire(blocking=False):
        _supervisor.get().wait_for(lambda seconds: lock.acquire(timeout=seconds))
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
