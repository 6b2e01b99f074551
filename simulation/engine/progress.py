"""How far a computation is, and a way to stop it from another thread."""

from collections.abc import Callable

import numpy as np

from ..checkpoints import CancelledError, checkpoint


class Progress:
    """A computation is a row of stages, each of which follows one run."""

    def __init__(self, expect: Callable[[float], None] = lambda seconds: None) -> None:
        self.expect = expect  # is told the CPU time of a run that could not be foreseen
        self.cancelled = np.zeros(1, np.int64)  # an array, so that compiled code sees it change
        self._stage_start, self._stage_end = 0.0, 1.0
        self._positions, self._steps = np.zeros(1, np.int64), 1
        self.so_far: object = None  # of the result's type, where a computation has something to show early
        self.events_spent = 0.0  # by all its exact runs, which share one limit

    @property
    def fraction(self) -> float:
        share_of_stage = float(self._positions.mean()) / self._steps
        return self._stage_start + (self._stage_end - self._stage_start) * share_of_stage

    @property
    def is_cancelled(self) -> bool:
        return bool(self.cancelled[0])

    def cancel(self) -> None:
        self.cancelled[0] = 1

    def check(self) -> None:
        checkpoint()
        if self.is_cancelled:
            raise CancelledError

    def aside(self) -> "Progress":
        """For a short piece of work that stops with this one, and does not move its bar."""
        other = Progress(self.expect)
        other.cancelled = self.cancelled
        return other

    def next_stage(self, share: float) -> None:
        """The next run is this share of what is left."""
        self.check()
        start = self._stage_end if self._positions.any() else self._stage_start
        self._positions = np.zeros(1, np.int64)
        self._stage_start, self._stage_end = start, start + (1 - start) * share

    def tell(self, so_far: object, share: float) -> None:
        self.check()
        self.so_far = so_far
        self.follow(np.array([round(1000 * share)]), 1000)

    def follow(self, positions: np.ndarray, steps: int) -> None:
        """`positions` has the steps that each block has taken, and changes while they run."""
        self._positions, self._steps = positions, steps
