"""What lets a script fork, as `multiprocessing` does, while its other threads compute.

A fork copies every lock as it is, but only the thread that forks. A lock that another thread held is never released.
"""

import _imp
import os
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from inspect import CO_ASYNC_GENERATOR, CO_COROUTINE, CO_GENERATOR
from itertools import dropwhile
from types import FrameType

_changed = threading.Condition()
_delaying: Counter[int] = Counter()  # by thread


@cache
def guard_forks() -> None:
    """From now on a fork waits while another thread compiles or imports for us. At other times it is not held up."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)


@contextmanager
def delaying_forks() -> Iterator[None]:
    """For work under locks that are not ours: those of numba, LLVM and LSODA. Imports need no such mark."""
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


def _before_fork() -> None:
    _changed.acquire()
    _imp.acquire_lock()  # no import starts from now on
    while _others_must_go_on():
        _imp.release_lock()
        _changed.wait(0.01)
        _imp.acquire_lock()


def _others_must_go_on() -> bool:
    for thread, innermost in sys._current_frames().items():
        if thread != threading.get_ident():
            stack = [frame for frame, _ in traceback.walk_stack(innermost)]
            if thread in _delaying or _is_cut_short(thread, stack) or _is_importing_for_us(stack):
                return True
    return False


def _is_cut_short(thread: int, stack: list[FrameType]) -> bool:
    """A thread goes on while we read its stack, and a generator that yields meanwhile loses the link to its caller.

    Only a thread that `threading` does not know can truly start in a generator.
    """
    ends_in_generator = bool(stack[-1].f_code.co_flags & (CO_GENERATOR | CO_COROUTINE | CO_ASYNC_GENERATOR))
    return ends_in_generator and any(known.ident == thread for known in threading.enumerate())


def _is_importing_for_us(stack: list[FrameType]) -> bool:
    """sympy, NumPy and SciPy import parts of themselves in almost any call."""
    modules = [str(frame.f_globals.get("__name__")) for frame in stack]
    callers = dropwhile(lambda name: name != "importlib._bootstrap", modules)
    return any(name.partition(".")[0] == "epinoise" for name in callers)


def _in_parent() -> None:
    _imp.release_lock()
    _changed.release()


def _in_child() -> None:
    global _changed
    _imp.release_lock()
    _changed = threading.Condition()
