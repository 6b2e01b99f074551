"""Decides which threads of a process may compute.

Python runs one thread at a time and knows no priorities, so a sweep would slow every slider. Here each piece of work
has a priority, which falls as it uses CPU time. At its checkpoints it waits for one of two turns in the line of that
priority, pauses while more urgent work is under way, and stops if nobody wants it any more.
"""

import threading
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from ...simulation.checkpoints import CancelledError, Supervisor, supervised_by, supervisor
from .line import Line
from .priorities import Place, Priority, priority_for

Found = TypeVar("Found")

TURNS = 2  # in a line: one job steps its paths while the other does its statistics
KEPT_KINDS = 2000
# Seconds between looks: at other work, at whether it is still wanted, and at that while it waits.
_LOOK, _ASK, _ASK_WHILE_WAITING = 0.001, 0.01, 0.1
_PAUSE = 0.01  # between looks while giving way; each takes the interpreter from the more urgent work
# Work that keeps giving way gets the last share of each cycle, so that a busy class starves nothing.
_CYCLE, _SHARE = 0.3, 0.15
_RARER = {Priority.EXTRA: 4, Priority.SPARE: 4}  # what nobody waits for looks, and gets its time, less often


class Scheduler:
    """What all the work of a process shares."""

    def __init__(self, queue_sizes: Mapping[Priority, int]) -> None:
        self.is_stopped = False
        self.queues = {priority: threading.Semaphore(size) for priority, size in queue_sizes.items()}
        # Requests have their own, so that neither a theorem panel nor a cache hit stands behind the runs.
        self.job_lines = {priority: Line(TURNS) for priority in Priority}
        self.request_lines = {priority: Line(TURNS) for priority in Priority}
        self.busy: set[Work] = set()
        self.delegating: set[Work] = set()  # work that a helper is to do
        self._giving_way: dict[Priority, tuple[float, float]] = {}  # since when without a break, and when last
        self._last_priorities: dict[Hashable, Priority] = {}

    def must_give_way(self, priority: Priority) -> bool:
        if priority is Priority.QUICK or priority <= self._most_urgent():
            return False
        now, rarer = time.monotonic(), _RARER.get(priority, 1)
        since, last = self._giving_way.get(priority, (now, now))
        since = since if now - last < 3 * _PAUSE * rarer else now
        self._giving_way[priority] = since, now
        return (now - since) % (rarer * _CYCLE) <= (rarer - _SHARE) * _CYCLE

    def _most_urgent(self) -> Priority:
        """A helper needs no turn of this process, so short work goes on beside it. Longer work would slow it."""
        delegated = [Priority.SHORT for work in self.delegating.copy() if work.priority <= Priority.SHORT]
        return min([*delegated, *(work.priority for work in self.busy.copy())], default=max(Priority))

    def last_priority(self, kind: Hashable) -> Priority:
        return self._last_priorities.get(kind, Priority.QUICK)

    def remember(self, kind: Hashable, priority: Priority) -> None:
        if len(self._last_priorities) > KEPT_KINDS:
            self._last_priorities.clear()
        if kind is not None:
            self._last_priorities[kind] = priority


class Work(Supervisor):
    """What one thread computes. It starts no higher than the last work of its `kind` deserved."""

    def __init__(
        self, scheduler: Scheduler, priority: Priority, is_abandoned: Callable[[], bool], kind: Hashable = None
    ) -> None:
        self.priority = max(priority, scheduler.last_priority(kind))
        self._scheduler, self._lines = scheduler, scheduler.job_lines
        self._is_abandoned, self._kind = is_abandoned, kind
        self.began = time.monotonic()  # to be active; this is its place in a line, also after it has waited
        self._ticket: threading.Event | None = None
        self._was_cut_short = False
        self._seconds = self._clock = 0.0  # of CPU time, and the thread's clock when they were last counted
        self._next_look = self._next_ask = 0.0

    @contextmanager
    def active(self) -> Iterator[None]:
        """It takes a turn at its first checkpoint, so what computes nothing waits for nothing."""
        self.began, self._clock = time.monotonic(), time.thread_time()
        self._scheduler.busy.add(self)
        try:
            with supervised_by(self):
                yield
        finally:
            self._count_seconds()
            self._scheduler.busy.discard(self)
            self._give_up_turn()

    @contextmanager
    def idle(self) -> Iterator[None]:
        """While the thread only waits for something, and so need not be given way to."""
        was_busy = self in self._scheduler.busy
        self._scheduler.busy.discard(self)
        if self.priority < Priority.LONG:  # the turns of long work bound the memory that is in use
            self._give_up_turn()
        try:
            yield
        finally:
            if was_busy:
                self._scheduler.busy.add(self)

    @contextmanager
    def delegating(self) -> Iterator[None]:
        self._scheduler.delegating.add(self)
        try:
            yield
        finally:
            self._scheduler.delegating.discard(self)

    def sees_a_model_on_its_way(self) -> bool:
        """Whether any work is busy that can be that of a new model, and would then soon call a helper again."""
        return any(work.priority in (Priority.BRIEF, Priority.SHORT) for work in self._scheduler.busy.copy())

    def checkpoint(self) -> None:
        if (now := time.monotonic()) < self._next_look:
            return
        if now >= self._next_ask:  # which costs calls of the system
            self._next_ask = now + _ASK
            self.stop_if_abandoned()
            self._fall_with_time_used()
        if not self._ticket:
            self._ticket = self._lines[self.priority].join(self.began)
        while not self._ticket.is_set():
            self._ticket.wait(_ASK_WHILE_WAITING)
            self.stop_if_abandoned()
        while self._scheduler.must_give_way(self.priority):
            time.sleep(_PAUSE * _RARER.get(self.priority, 1))
            self.stop_if_abandoned()
        self._next_look = time.monotonic() + _LOOK

    def wait_for(self, has_come: Callable[[float], object]) -> None:
        with self.idle():
            while not has_come(_ASK_WHILE_WAITING):
                self.stop_if_abandoned()

    def poll(self, look: Callable[[], Found | None]) -> Found:
        """Waits for what sends no signal, until `look` finds it. That adds at most a tenth to a long wait."""
        began = time.monotonic()
        while not (found := look()):
            with self.idle():
                time.sleep(min(max(_PAUSE, (time.monotonic() - began) / 10), _ASK_WHILE_WAITING))
                self.stop_if_abandoned()
        return found

    def is_abandoned(self) -> bool:
        """Any thread may ask."""
        return self._scheduler.is_stopped or self._is_abandoned()

    def stop_if_abandoned(self) -> None:
        if self.is_abandoned():
            self._was_cut_short = True
            raise CancelledError

    def lower_to(self, priority: Priority) -> None:
        if priority > self.priority:
            self._move_to(priority)

    def ask_for(self, priority: Priority) -> None:
        """It is about to have work of this priority done."""

    def new_place(self) -> Place:
        """From which to wait for a job. Only a request can be refused."""
        return Place({})

    def finish(self) -> None:
        """Only work that ran to its end tells how short its kind is."""
        if not self._was_cut_short:
            self._remember(priority_for(self._seconds))

    def _remember(self, priority: Priority) -> None:
        self._scheduler.remember(self._kind, priority)

    def _fall_with_time_used(self) -> None:
        self._count_seconds()
        if (priority := priority_for(self._seconds)) > self.priority:
            self._remember(priority)
            self.lower_to(priority)

    def _count_seconds(self) -> None:
        now = time.thread_time()
        self._seconds, self._clock = self._seconds + now - self._clock, now

    def _move_to(self, priority: Priority) -> None:
        """With a turn it does not wait again, since it holds memory and perhaps a lock."""
        ticket = self._lines[priority].push_in() if self._ticket else None
        self._give_up_turn()
        self.priority, self._ticket = priority, ticket

    def _give_up_turn(self) -> None:
        if self._ticket:
            self._lines[self.priority].leave(self._ticket)
        self._ticket, self._next_look = None, 0.0


class Request(Work):
    """What a request computes in its own thread. Close it, since it takes a place as soon as that proves long.

    Even asking for a map takes milliseconds, and a crowd that does so must not hold up a slider. So a request is only
    BRIEF from its start if the last one of its kind led to longer work.
    """

    def __init__(self, scheduler: Scheduler, is_abandoned: Callable[[], bool], kind: Hashable) -> None:
        super().__init__(scheduler, Priority.QUICK, is_abandoned, kind)
        self._lines, self._place, self._asked_for = scheduler.request_lines, self.new_place(), Priority.QUICK

    def close(self) -> None:
        self._place.leave()

    def lower_to(self, priority: Priority) -> None:
        if priority > self.priority:
            self._asked_for = priority
            self._place.lower_to(priority)
            self._move_to(priority)

    def ask_for(self, priority: Priority) -> None:
        self._asked_for = priority
        self._remember(priority)
        if self.priority <= Priority.BRIEF and self.priority != min(priority, Priority.BRIEF):
            self._move_to(min(priority, Priority.BRIEF))

    def new_place(self) -> Place:
        return Place(self._scheduler.queues)

    def _remember(self, priority: Priority) -> None:
        super()._remember(min(max(priority, self._asked_for), Priority.BRIEF))


_UNSCHEDULED = Scheduler({})


def current_work() -> Work:
    """A script's own thread is not scheduled, and gets one that is never active."""
    found = supervisor()
    return found if isinstance(found, Work) else Work(_UNSCHEDULED, Priority.QUICK, lambda: False)
