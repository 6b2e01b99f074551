"""Decides which threads of a process may compute.

Python runs one thread at a time, and knows no priorities, so a sweep would slow every slider. Here each piece of work
has a length, which grows with the CPU time that it has used. At its checkpoints it waits for one of two turns in the
line of its length, gives way while shorter work is under way, and stops if nobody wants it any more.
"""

import threading
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

from ...simulation.checkpoints import CancelledError, Length, Supervisor, length_of, supervised_by

TURNS = 2  # in a line: one job steps its paths while the other does its statistics
KEPT_LENGTHS = 2000
_LOOK, _ASK, _ASK_IN_LINE = 0.001, 0.02, 0.25  # seconds between looks at other work, and at whether it is wanted
_PAUSE = 0.01  # between looks while giving way; each takes the interpreter from the shorter work
# Work that keeps giving way gets the last share of each cycle, so that a busy class starves nothing.
_CYCLE, _SHARE = 0.3, 0.15

Line = tuple[Hashable, Length]


class Turns:
    """What all the work of a process shares."""

    def __init__(self) -> None:
        self.is_stopped = False
        self._lock = threading.Lock()
        self._taken: Counter[Line] = Counter()
        self._waiting: defaultdict[Line, deque[threading.Event]] = defaultdict(deque)
        self._working: Counter[Length] = Counter()
        self._giving_way: dict[Length, tuple[float, float]] = {}  # since when without a break, and when last
        self._lengths: dict[Hashable, Length] = {}  # by the kind of work, the latest last

    def join_line(self, line: Line) -> threading.Event:
        """The ticket is set when its turn has come."""
        ticket = threading.Event()
        with self._lock:
            self._waiting[line].append(ticket)
            self._call_next(line)
        return ticket

    def leave_line(self, line: Line, ticket: threading.Event) -> None:
        with self._lock:
            if ticket.is_set():
                self._taken[line] -= 1
                self._call_next(line)
            else:
                self._waiting[line].remove(ticket)

    def change_line(self, old: Line, new: Line) -> None:
        """With a turn. It does not wait again, since it holds memory and perhaps a lock."""
        with self._lock:
            self._taken[old] -= 1
            self._taken[new] += 1
            self._call_next(old)

    def count_working(self, before: Length | None, after: Length | None) -> None:
        with self._lock:
            if before is not None:
                self._working[before] -= 1
            if after is not None:
                self._working[after] += 1

    def must_give_way(self, length: Length) -> bool:
        if not any(self._working[other] for other in Length if other < length):
            return False
        now = time.monotonic()
        since, last = self._giving_way.get(length, (now, now))
        since = since if now - last < 3 * _PAUSE else now
        self._giving_way[length] = since, now
        return (now - since) % _CYCLE <= (1 - _SHARE) * _CYCLE

    def last_length(self, kind: Hashable, otherwise: Length) -> Length:
        return self._lengths.get(kind, otherwise)

    def remember(self, kind: Hashable, length: Length) -> None:
        if kind is not None:
            with self._lock:
                self._lengths.pop(kind, None)
                self._lengths[kind] = length
                if len(self._lengths) > KEPT_LENGTHS:
                    del self._lengths[next(iter(self._lengths))]

    def _call_next(self, line: Line) -> None:
        while self._waiting[line] and self._taken[line] < TURNS:
            self._taken[line] += 1
            self._waiting[line].popleft().set()


class Work(Supervisor):
    """One thread's work on one job or request."""

    def __init__(
        self,
        turns: Turns,
        role: Hashable,
        length: Length,
        is_abandoned: Callable[[], bool],
        kind: Hashable = None,
        on_longer: Callable[[Length], None] = lambda length: None,
    ) -> None:
        """Each `role` has lines of its own. Work of one `kind` is expected to be as long as it was last time."""
        # Merely asking for long work takes milliseconds, and a crowd that does so must not hold up a slider.
        self._asks_for = turns.last_length(("asks for", kind), Length.QUICK)
        self._turns, self._role, self._kind = turns, (role, self._asks_for is Length.QUICK), kind
        self._is_abandoned, self._on_longer = is_abandoned, on_longer
        self.length = length
        self._seconds = 0.0  # of CPU time, up to the reading below
        self._clock = 0.0
        self._ticket: threading.Event | None = None
        self._counted_as: Length | None = None
        self._is_idle = True
        self._has_computed = False  # and has not been stopped or refused since
        self._next_look = self._next_ask = self._next_reading = 0.0

    @contextmanager
    def active(self) -> Iterator[None]:
        """It takes a turn at its first checkpoint, so what computes nothing waits for nothing."""
        self._clock = time.thread_time()
        self._set_idle(False)
        try:
            with supervised_by(self):
                yield
        finally:
            self._read_clock()
            self._set_idle(True)
            self._give_up_turn()

    @contextmanager
    def idle(self) -> Iterator[None]:
        was_idle = self._is_idle
        self._set_idle(True)
        if self.length is not Length.LONG:  # the turns of long work bound the memory that is in use
            self._give_up_turn()
        try:
            yield
        finally:
            self._set_idle(was_idle)

    def finish(self) -> None:
        """Only work that ran to its end tells how short its kind is."""
        if self._has_computed:
            self._turns.remember(self._kind, length_of(self._seconds))

    def is_abandoned(self) -> bool:
        return self._turns.is_stopped or self._is_abandoned()

    def expect(self, length: Length) -> None:
        if length > self.length:
            self._on_longer(length)
            if self._ticket:
                self._turns.change_line(self._line, (self._role, length))
            self.length = length
            self._count_anew()

    def ask_for(self, length: Length) -> None:
        self._asks_for = length
        self._turns.remember(("asks for", self._kind), length)
        self._count_anew()

    def checkpoint(self) -> None:
        if time.monotonic() < self._next_look:
            return
        has_computed, self._has_computed = self._has_computed or not self._is_idle, False
        self._stop_if_abandoned()
        if not self._is_idle:
            self._grow_with_time_used()
            while not self._ticket:
                self._wait_for_turn()
            while self._turns.must_give_way(self._rank):
                time.sleep(_PAUSE)
                self._stop_if_abandoned()
        self._has_computed, self._next_look = has_computed, time.monotonic() + _LOOK

    @property
    def _line(self) -> Line:
        return self._role, self.length

    @property
    def _rank(self) -> Length:
        """Among those who give way to each other."""
        return max(self.length, min(self._asks_for, Length.MEDIUM))

    def _grow_with_time_used(self) -> None:
        if time.monotonic() < self._next_reading:  # a reading is a call of the system
            return
        self._next_reading = time.monotonic() + _ASK / 2
        self._read_clock()
        if (length := length_of(self._seconds)) > self.length:
            self._turns.remember(self._kind, length)
            self.expect(length)

    def _wait_for_turn(self) -> None:
        """It can end without one: others of its kind can have shown meanwhile that this is the wrong line."""
        self.expect(self._turns.last_length(self._kind, self.length))
        self._ticket = self._turns.join_line(self._line)
        if not self._ticket.is_set():
            self._count_as(None)
            try:
                while not self._ticket.wait(_ASK_IN_LINE):
                    self._stop_if_abandoned()
                self._stop_if_abandoned()
            except BaseException:
                self._give_up_turn()
                raise
            self._count_as(self._rank)
        if self._turns.last_length(self._kind, self.length) > self.length:
            self._give_up_turn()

    def _give_up_turn(self) -> None:
        if self._ticket:
            self._turns.leave_line(self._line, self._ticket)
            self._ticket = None

    def _stop_if_abandoned(self) -> None:
        if time.monotonic() >= self._next_ask:
            if self.is_abandoned():
                raise CancelledError
            self._next_ask = time.monotonic() + _ASK

    def _set_idle(self, is_idle: bool) -> None:
        self._is_idle, self._next_look = is_idle, 0.0
        self._count_anew()

    def _count_anew(self) -> None:
        self._count_as(None if self._is_idle else self._rank)

    def _count_as(self, length: Length | None) -> None:
        self._turns.count_working(self._counted_as, length)
        self._counted_as = length

    def _read_clock(self) -> None:
        now = time.thread_time()
        self._seconds, self._clock = self._seconds + now - self._clock, now
