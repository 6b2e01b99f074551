"""Lets a few threads through at a time."""

import threading


class Line:
    """Whoever is due first gets the next turn."""

    def __init__(self, turns: int) -> None:
        self._turns, self._lock = turns, threading.Lock()
        self._due: dict[threading.Event, float] = {}  # of those who wait
        self._through: set[threading.Event] = set()

    @property
    def is_empty(self) -> bool:
        return not self._through

    def join(self, due: float) -> threading.Event:
        """The ticket is set when its turn has come."""
        ticket = threading.Event()
        with self._lock:
            self._due[ticket] = due
            self._call_next()
        return ticket

    def push_in(self) -> threading.Event:
        """A turn at once, even if that is one too many."""
        ticket = threading.Event()
        with self._lock:
            self._let_through(ticket)
        return ticket

    def leave(self, ticket: threading.Event) -> None:
        """Before its turn, during it, or a second time."""
        with self._lock:
            self._due.pop(ticket, None)
            self._through.discard(ticket)
            self._call_next()

    def _call_next(self) -> None:
        while self._due and len(self._through) < self._turns:
            ticket = min(self._due, key=self._due.__getitem__)
            del self._due[ticket]
            self._let_through(ticket)

    def _let_through(self, ticket: threading.Event) -> None:
        self._through.add(ticket)
        ticket.set()
