"""Child processes that are kept for the next call, and replaced once they have grown."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from ..checkpoints import Supervisor, checkpoint, supervised_by, supervisor
from ..forks import renew_after_forks
from .child import IDLE_SECONDS, Allowance, Child, ChildEndedError, TooLargeError, start_thread

Result = TypeVar("Result")

GROWTH_MB = 100  # after which a helper is replaced; each kernel leaves about 1 MB in it
_LITTLE_MB = 10
READY_SECONDS = 600  # for which one that is kept ready waits for its next call
# One helper works at a time. A call that is slow makes room for another, so that it holds up no ordinary model.
_SLOW_SECONDS = 2


@dataclass(eq=False)
class _Helper:
    child: Child
    first_megabytes: float
    is_worn: bool = False


class _Lenient(Supervisor):
    """Lets a call that nobody wants any more run on for a while: to kill a helper costs the next caller more."""

    def __init__(self, strict: Supervisor) -> None:
        self._strict, self._until = strict, time.monotonic() + _SLOW_SECONDS

    def checkpoint(self) -> None:
        if time.monotonic() > self._until:
            self._strict.checkpoint()


class Helpers:
    """Calls are served in the order in which they fall due. A call raises OSError if no process can be started."""

    def __init__(self, module: str) -> None:
        """Each helper imports `module` first."""
        self._module, self._idle_seconds = module, float(IDLE_SECONDS)
        self._rehearsal: Callable[[], object] | None = None
        self.forget_threads()
        renew_after_forks(self)

    def forget_threads(self) -> None:
        self._changed = threading.Condition()
        self._line: list[tuple[float, int]] = []  # when each call is due, and its thread
        self._free: list[_Helper] = []
        self._at_work: dict[_Helper, float] = {}  # since when
        self._start: Future[None] | None = None  # of the latest helper

    def keep_ready(self, rehearsal: Callable[[], object]) -> None:
        """For someone who is about to call again and again. From now on each new helper first calls `rehearsal`."""
        with self._changed:
            self._rehearsal, self._idle_seconds = rehearsal, READY_SECONDS
            if not self._at_work and not any(helper.child.is_alive for helper in self._free):
                self._start_one()

    def call(
        self, allowance: Allowance, function: Callable[..., Result], *arguments: object, patience: float = 0
    ) -> Result:
        """It is due after `patience` seconds."""
        due = time.monotonic() + patience
        with supervisor().idle():
            with suppress(ChildEndedError):  # it can have left just as it was called
                return self._call_in_turn(due, allowance, function, arguments)
            return self._call_in_turn(due, allowance, function, arguments)

    def _call_in_turn(
        self, due: float, allowance: Allowance, function: Callable[..., Result], arguments: tuple[object, ...]
    ) -> Result:
        while True:
            helper = self._take(due, allowance.processes)
            has_grown = helper.child.megabytes > helper.first_megabytes + _LITTLE_MB
            try:
                with supervised_by(_Lenient(supervisor())):
                    return helper.child.call(allowance, function, *arguments)
            except TooLargeError:
                if not has_grown:  # else what earlier calls left behind may be to blame, and another helper tries
                    raise
            finally:
                self._give_back(helper)

    def _take(self, due: float, most_at_work: int) -> _Helper:
        ticket, start = (due, threading.get_ident()), None
        self._line.append(ticket)
        try:
            while True:
                with self._changed:
                    self._free = [helper for helper in self._free if helper.child.is_alive]
                    if min(self._line) is ticket and self._has_room(most_at_work):
                        if self._free:
                            helper = self._free.pop()  # the latest, so that the others get to leave
                            self._at_work[helper] = time.monotonic()
                            return helper
                        if start and start.done():
                            start.result()
                        start = self._start_one()
                    self._changed.wait(0.1)
                checkpoint()
        finally:
            with self._changed:
                self._line.remove(ticket)
                self._changed.notify_all()

    def _has_room(self, most_at_work: int) -> bool:
        are_slow = [time.monotonic() - since > _SLOW_SECONDS for since in self._at_work.values()]
        return all(are_slow) and len(are_slow) < most_at_work

    def _give_back(self, helper: _Helper) -> None:
        helper.is_worn = helper.child.megabytes > helper.first_megabytes + GROWTH_MB
        with self._changed:
            del self._at_work[helper]
            self._add(helper)
            if all(other.is_worn for other in self._free) and (self._free or self._rehearsal):
                self._start_one()

    def _add(self, helper: _Helper) -> None:
        """A worn helper serves until another is there."""
        self._free = [one for one in (*self._free, helper) if one.child.is_alive]
        if not all(one.is_worn for one in self._free):
            for worn in [one for one in self._free if one.is_worn]:
                self._free.remove(worn)
                worn.child.kill()
        self._changed.notify_all()

    def _start_one(self) -> Future[None]:
        """Unless one is starting already. It takes two seconds, which no lock may be held for."""
        if self._start is None or self._start.done():
            start = self._start = Future()
            try:
                start_thread(lambda: self._bring_up(start))
            except OSError as error:
                start.set_exception(error)
        return self._start

    def _bring_up(self, start: Future[None]) -> None:
        try:
            child = Child(self._module, self._idle_seconds)
            if self._rehearsal:
                child.call(Allowance(), self._rehearsal)
        except Exception as error:  # else the calls would wait for ever
            start.set_exception(OSError(str(error)))
            return
        with self._changed:
            self._add(_Helper(child, child.megabytes))
            start.set_result(None)
