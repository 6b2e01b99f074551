"""Child processes that are kept for the next call, and replaced once they have grown."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

from .child import Allowance, Child, ChildEndedError, TooLargeError
from .line import Line
from .scheduler import current_work

Result = TypeVar("Result")

IDLE_SECONDS = 10  # after which a helper leaves, and all that numba has left behind goes with it
READY_SECONDS = 600  # the same, for one that is kept ready
GROWTH_MB = 100  # after which a helper is replaced; each kernel leaves about 1 MB in it
_LITTLE_MB = 10
SLOW_SECONDS = 2
PATIENCE = 5  # seconds for which a call that can wait looks for a lull, once it is the next of those
_LATER = 5  # seconds by which such a call is due later, for each priority
_LOOK = 0.05  # seconds between looks at what a call has used


class Helpers:
    """Calls take turns, one at a time. One that is slow gives up its turn, so that it holds up no ordinary model."""

    def __init__(self, warm_up: Callable[[], object], most: int) -> None:
        """Each helper first calls `warm_up`, and `most` of them can be at work."""
        self._warm_up, self._idle_seconds, self._most = warm_up, IDLE_SECONDS, most
        self._line, self._patient_line, self._lock = Line(1), Line(1), threading.Lock()
        self._free: list[Child] = []  # some can still be starting
        self._at_work = 0

    def keep_ready(self, warm_up: Callable[[], object]) -> None:
        """For someone who is about to call again and again."""
        with self._lock, suppress(OSError):  # a call will tell
            self._warm_up, self._idle_seconds = warm_up, READY_SECONDS
            if not self._at_work:
                self._provide_one()

    def call(
        self, allowance: Allowance, function: Callable[..., Result], *arguments: object, can_wait: bool = False
    ) -> Result:
        """Of the calls that `can_wait`, at most one is ever ahead of another call. OSError: no process can start."""
        with current_work().idle():
            with suppress(ChildEndedError, OSError):  # it can have left just as it was called, or have failed long ago
                return self._call_in_turn(can_wait, allowance, function, arguments)
            return self._call_in_turn(can_wait, allowance, function, arguments)

    def _call_in_turn(
        self, can_wait: bool, allowance: Allowance, function: Callable[..., Result], arguments: tuple[object, ...]
    ) -> Result:
        while True:
            with self._turn(can_wait) as give_up_turn, self._helper() as helper:
                has_grown = helper.grown_megabytes > _LITTLE_MB
                helper.ask(allowance, function, *arguments)
                slow_from = time.monotonic() + SLOW_SECONDS
                try:
                    while not helper.has_answered(_LOOK):
                        if time.monotonic() > slow_from:  # until then, to kill it would cost the next caller more
                            give_up_turn()
                            current_work().stop_if_abandoned()
                except TooLargeError:
                    if not has_grown:  # else what earlier calls left behind may be to blame, and another helper tries
                        raise
                    helper.kill()
                else:
                    return helper.answer.result()

    @contextmanager
    def _turn(self, can_wait: bool) -> Iterator[Callable[[], None]]:
        work = current_work()
        with ExitStack() as turn:
            turn.enter_context(work.delegating())
            if can_wait:
                turn.enter_context(_turn_in(self._patient_line, work.began + _LATER * work.priority))
                until = time.monotonic() + PATIENCE
                work.poll(lambda: self._has_a_lull() or time.monotonic() > until)
            turn.enter_context(_turn_in(self._line, time.monotonic() if can_wait else work.began))
            yield turn.close

    def _has_a_lull(self) -> bool:
        return self._line.is_empty and not current_work().sees_a_model_on_its_way()

    @contextmanager
    def _helper(self) -> Iterator[Child]:
        """After any error it is gone."""
        helper = current_work().poll(self._take_one)
        try:
            yield helper
        except BaseException:
            helper.kill()
            raise
        finally:
            with self._lock, suppress(OSError):
                self._at_work -= 1
                if not helper.start.exception():
                    self._free.append(helper)
                    if not helper.has_left or self._idle_seconds == READY_SECONDS:
                        self._provide_one()

    def _take_one(self) -> Child | None:
        """The latest, so that the others get to leave. A worn one serves until another is ready."""
        with self._lock:
            if self._at_work >= self._most:
                return None
            self._provide_one()
            ready = [helper for helper in self._free if helper.start.done()]
            if not ready:
                return None
            if fresh := [helper for helper in ready if not _is_worn(helper)]:
                for worn in filter(_is_worn, ready):
                    worn.kill()
            self._free.remove(chosen := (fresh or ready)[-1])
            self._at_work += 1
            return chosen

    def _provide_one(self) -> None:
        """Starts a helper, unless a fresh one is free or is starting."""
        self._free = [helper for helper in self._free if not helper.has_left]
        if all(map(_is_worn, self._free)):
            self._free.append(Child(self._warm_up, self._idle_seconds))


@contextmanager
def _turn_in(line: Line, due: float) -> Iterator[None]:
    ticket = line.join(due)
    try:
        current_work().wait_for(ticket.wait)
        yield
    finally:
        line.leave(ticket)


def _is_worn(helper: Child) -> bool:
    return helper.grown_megabytes > GROWTH_MB
