"""How many callers may wait for work of each length."""

import threading
from enum import Enum, auto

from ...simulation.checkpoints import Length
from ..errors import BusyError
from ..settings import Limits


class Queue(Enum):
    QUICK = auto()
    MEDIUM = auto()
    LONG = auto()
    SPARE = auto()  # for what a page asks unbidden; it takes no place from what a user asks for
    SEARCH = auto()  # takes minutes, for which other long work must not wait
    FILES = auto()  # for examining model files, which the catalogue paces itself
    POSTS = auto()  # for examining what visitors post

    @staticmethod
    def of(length: Length) -> "Queue":
        return Queue[length.name]

    @property
    def length(self) -> Length:
        return _LENGTHS[self]


_LENGTHS = {
    Queue.QUICK: Length.QUICK,
    Queue.MEDIUM: Length.MEDIUM,
    Queue.LONG: Length.LONG,
    Queue.SPARE: Length.LONG,
    Queue.SEARCH: Length.LONG,
    Queue.FILES: Length.MEDIUM,
    Queue.POSTS: Length.MEDIUM,
}


def places_in_queues(limits: Limits) -> dict[Queue, int]:
    """Each is taken by one of a server's threads."""
    medium = (limits.queue + 1) // 2
    usual = {Queue.QUICK: limits.queue, Queue.MEDIUM: medium, Queue.LONG: limits.long_queue}
    return usual | {Queue.SPARE: 1, Queue.SEARCH: limits.long_queue, Queue.POSTS: limits.post_queue}


class Places:
    def __init__(self, sizes: dict[Queue, int]) -> None:
        """A queue without a size has room for all."""
        self._free, self._lock = dict(sizes), threading.Lock()

    def move(self, old: Queue | None, new: Queue | None) -> None:
        with self._lock:
            if new in self._free:
                if self._free[new] == 0:
                    raise BusyError("The server is busy. Try again in a moment.")
                self._free[new] -= 1
            if old in self._free:
                self._free[old] += 1


class Place:
    """One caller's. It starts in no queue."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self.queue: Queue | None = None

    def move_to(self, queue: Queue | None) -> None:
        """If that queue is full, this raises BusyError, and the place stays where it is."""
        if queue is not self.queue:
            self._places.move(self.queue, queue)
            self.queue = queue
