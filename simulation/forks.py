"""What lets a script fork, as `multiprocessing` does, while its other threads compute.

A fork copies every lock as it is, but only the thread that forks. A lock that another thread held is never released.
"""

# These two take locks before a fork, which a compile needs. What registers earlier runs later, so after our wait.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from weakref import WeakSet


class HasThreads(Protocol):
    def forget_threads(self) -> None:
        """Makes its locks anew, and drops what other threads were doing."""


_changed = threading.Condition()
_delaying: Counter[int] = Counter()  # by thread
_renewed: WeakSet[HasThreads] = WeakSet()


@contextmanager
def delaying_forks() -> Iterator[None]:
    """For work under locks that are not ours: those of imports, numba and LLVM."""
    thread = threading.get_ident()
    with _changed:
        _delaying[thread] += 1
    try:
        yield
    finally:
        with _changed:
            _delaying[thread] -= 1
            if not _delaying[thread]:
                del _delaying[thread]
            _changed.notify_all()


def renew_after_forks(owner: HasThreads) -> None:
    _renewed.add(owner)


def _before_fork() -> None:
    _changed.acquire()
    _changed.wait_for(lambda: _delaying.keys() <= {threading.get_ident()})


def _in_child() -> None:
    global _changed
    _changed = threading.Condition()
    for owner in _renewed:
        owner.forget_threads()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=lambda: _changed.release(), after_in_child=_in_child)
