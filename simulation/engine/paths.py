"""The one interface to paths that are under way, whether they take steps, have exact events, or have no noise."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager

import numpy as np

from .ensemble import Ensemble
from .leaps.leaps import SAME_TIME
from .progress import Progress
from .run import Run


class Paths(ABC):
    """`Engine.start` makes them. However a run is cut into advances, it gives the states of one long advance."""

    run: Run
    time: float = 0.0

    def advance(self, until: float | None = None, progress: Progress | None = None) -> None:
        """To the nearest time that the run can reach, or to its end. After an error nothing may be read."""
        with self.advancing(until, progress):
            pass

    def advancing(self, until: float | None = None, progress: Progress | None = None) -> AbstractContextManager[None]:
        """As `advance`, while the caller does other work."""
        T = self.run.grid.T
        if until is not None and not self.time - self.run.grid.dt * self.run.takes_steps <= until <= T * (
            1 + SAME_TIME
        ):
            raise ValueError(f"Paths that end at t = {T:g} cannot go from t = {self.time:g} to t = {until:g}.")
        end = T if until is None else float(self.run.reachable(np.array([min(until, T)]))[0])
        self.time = max(self.time, end)
        return self._advancing(progress or Progress())

    def reorder(self, ancestors: np.ndarray) -> None:
        """Path n becomes a copy of path `ancestors[n]`, with its past and its parameters, as resampling needs it.

        Each keeps its own random numbers, so two copies of one path go on independently.
        """
        ancestors, count = np.asarray(ancestors), self.run.paths
        if ancestors.shape != (count,) or ancestors.min() < 0 or ancestors.max() >= count:
            raise ValueError(f"Each of the {count} paths needs an ancestor among them.")
        if self.run.trace:
            raise ValueError("Only the first paths are traced, so these cannot be reordered.")
        self.run = self.run.reordered(ancestors)
        self._reorder(ancestors)

    @property
    @abstractmethod
    def state(self) -> np.ndarray:
        """A copy of the values now, by variable and path."""

    @abstractmethod
    def ensemble(self) -> Ensemble:
        """What has been saved so far."""

    @abstractmethod
    def _advancing(self, progress: Progress) -> AbstractContextManager[None]:
        """Takes the paths to `time`."""

    @abstractmethod
    def _reorder(self, ancestors: np.ndarray) -> None: ...

    @property
    def _saved_so_far(self) -> int:
        """How many of the run's times."""
        return int(np.searchsorted(self.run.grid.times, self.time * (1 + SAME_TIME), "right"))
