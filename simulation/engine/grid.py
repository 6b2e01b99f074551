"""The steps of a run, and the few that are saved."""

import math
from dataclasses import dataclass

import numpy as np

from ..lazy import cached_property

SAVED_INTERVALS = 250


def step_count(T: float, dt: float) -> float:
    """A float, since it can be infinite. The tolerance keeps 0.3/0.1 at three steps."""
    return max(1.0, float(np.ceil(T / dt * (1 - 1e-12))))


@dataclass(frozen=True)
class Grid:
    """Every step is dt long, but the last one ends at T."""

    T: float
    dt: float
    intervals: int = SAVED_INTERVALS  # between saved steps, at most

    @property
    def steps(self) -> int:
        return int(step_count(self.T, self.dt))

    @property
    def last_dt(self) -> float:
        if math.isclose(self.steps * self.dt, self.T, rel_tol=1e-12):
            return self.dt
        return self.T - self.time(self.steps - 1)

    @cached_property
    def saved_steps(self) -> np.ndarray:
        return np.append(np.arange(0, self.steps, math.ceil(self.steps / self.intervals)), self.steps)

    @cached_property
    def times(self) -> np.ndarray:
        """Of the saved steps."""
        return np.array([self.time(step) for step in self.saved_steps[:-1].tolist()] + [self.T])

    def time(self, step: int) -> float:
        return float(f"{step * self.dt:.15g}")  # 0.3, not 0.30000000000000004
