"""How far a computation is, and a way to stop it from another thread."""

import numpy as np

from ..errors import CancelledError


class Progress:
    def __init__(self) -> None:
        self.cancelled = np.zeros(1, np.int64)  # an array, so that compiled code sees it change
        self._span = (0.0, 1.0)
        self._done, self._steps = np.zeros(1, np.int64), 1

    @property
    def fraction(self) -> float:
        low, high = self._span
        return low + (high - low) * float(self._done.mean()) / self._steps

    def cancel(self) -> None:
        self.cancelled[0] = 1

    def check(self) -> None:
        if self.cancelled[0]:
            raise CancelledError

    def next_stage(self, share: float) -> None:
        """The next run is this share of what is left."""
        self.check()
        now = self._span[1] if self._done.any() else self._span[0]
        self._span, self._done = (now, now + (1 - now) * share), np.zeros(1, np.int64)

    def counters(self, blocks: int, steps: int) -> np.ndarray:
        self._done, self._steps = np.zeros(blocks, np.int64), steps
        return self._done
