"""The paths of a run in which nothing is random: each is the solution without noise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...theory.numerics.tolerances import NEGLIGIBLE
from ..ensemble import Ensemble, Watched
from ..paths import Paths
from ..progress import Progress
from ..run import Run, Watch
from .solution import Solution

_INTERVALS = 2000  # at least, since the solver takes long steps where a logarithm falls evenly
_AT_THE_PEAK = 1000  # further times


def usual_stops(run: Run) -> np.ndarray:
    """The times at which the solver ends a step in any case."""
    usual = replace(run.grid, chosen_times=()).times
    return np.union1d(usual, np.linspace(0, run.grid.T, _INTERVALS + 1)) if run.is_solved else usual


class SolvedPaths(Paths):
    """Each parameter set is solved to the end at once, and an advance only shows more of it."""

    def __init__(self, run: Run, solve: Callable[[Run, np.ndarray | None], Solution]) -> None:
        """`solve` takes a run with one parameter set, and further stops."""
        self.run, self._solve = run, solve
        sets = range(run.constants.cases)
        self._solutions = [self._solved(replace(run, constants=run.constants_of(place))) for place in sets]
        self._of_path = np.resize(sets, run.paths)  # the place of its solution

    def _values_now(self) -> np.ndarray:
        return self._by_path([solution.at(np.array([self.time]))[:, 0] for solution in self._solutions])

    def _ensemble(self) -> Ensemble:
        run, t = self.run, self.run.grid.times[: self._saved_so_far]
        so_far = [solution.until(self.time) for solution in self._solutions]
        watched = [self._watched(run.watch, one) for one in so_far] if run.watch else None
        return Ensemble(
            t=t,
            states=self._by_path([one.at(t) for one in self._solutions]),
            crossed_zero=self._by_path([_has_crossed_zero(one.course) for one in so_far]),
            time_average=self._by_path([self._time_average(one) for one in so_far]),
            watched=Watched(*self._by_path(watched)) if watched else None,
        )

    @contextmanager
    def _advancing(self, progress: Progress) -> Iterator[None]:
        yield

    def _reorder(self, ancestors: np.ndarray) -> None:
        self._of_path = self._of_path[ancestors]

    def _by_path(self, by_solution: list[np.ndarray]) -> np.ndarray:
        return np.stack(by_solution, axis=-1).take(self._of_path, axis=-1)

    def _solved(self, run: Run) -> Solution:
        solution = self._solve(run, None)
        if not run.watch:
            return solution
        top, steps = int(self._sums(run.watch, solution).argmax()), solution.t
        return self._solve(run, np.linspace(steps[max(top - 1, 0)], steps[min(top + 1, steps.size - 1)], _AT_THE_PEAK))

    def _time_average(self, solution: Solution) -> np.ndarray:
        half = self.run.grid.T / 2
        if self.time <= half:
            return np.full(len(solution.course), np.nan)
        is_late = solution.t >= half * (1 - NEGLIGIBLE)
        t = np.append(half, solution.t[is_late])
        return np.trapezoid(np.column_stack([solution.at(t[:1]), solution.course[:, is_late]]), t) / (self.time - half)

    def _sums(self, watch: Watch, solution: Solution) -> np.ndarray:
        return np.maximum(solution.course[np.isin(self.run.constants.system.variables, watch.variables)], 0).sum(axis=0)

    def _watched(self, watch: Watch, solution: Solution) -> np.ndarray:
        """In the order of `Watched`."""
        t, level, sums = solution.t, watch.level, self._sums(watch, solution)
        last = np.flatnonzero(sums >= level).max(initial=-1)
        last_time = t[max(last, 0)]
        if 0 <= last < t.size - 1:
            with np.errstate(divide="ignore"):
                last_time += (t[last + 1] - t[last]) * np.log(sums[last] / level) / np.log(sums[last] / sums[last + 1])
        return np.array([sums.max(), t[sums.argmax()], last_time])


def _has_crossed_zero(course: np.ndarray) -> np.ndarray:
    return course.min(axis=1) < -NEGLIGIBLE * np.abs(course).max(axis=1)
