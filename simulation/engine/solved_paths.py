"""The paths of a run in which nothing is random: each is the solution without noise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .ensemble import Ensemble, Watched
from .run import Run
from .solution import Solution

_INTERVALS = 2000  # at least, since the solver takes long steps where a logarithm falls evenly
_AT_THE_PEAK = 1000  # further times
_ROUNDING = 1e-9  # of a variable's largest size


def usual_stops(run: Run) -> np.ndarray:
    """The times at which the solver ends a step in any case."""
    usual = replace(run.grid, chosen_times=()).times
    return np.union1d(usual, np.linspace(0, run.grid.T, _INTERVALS + 1)) if run.is_solved else usual


def solved_paths(run: Run, solve: Callable[[np.ndarray | None], Solution]) -> Ensemble:
    """`solve` takes further stops."""
    solution = solve(None)
    if run.watch:
        top, steps = int(_sums(run, solution).argmax()), solution.t
        solution = solve(np.linspace(steps[max(top - 1, 0)], steps[min(top + 1, steps.size - 1)], _AT_THE_PEAK))
    t, course, T = solution.t, solution.course, run.grid.T
    is_late = t >= T / 2 * (1 - _ROUNDING)
    late_t = np.append(T / 2, t[is_late])
    late = np.column_stack([solution.at(late_t[:1]), course[:, is_late]])
    return Ensemble(
        t=run.grid.times,
        states=solution.at(run.grid.times)[..., None],
        crossed_zero=(course.min(axis=1) < -_ROUNDING * np.abs(course).max(axis=1))[:, None],
        time_average=np.trapezoid(late, late_t)[:, None] / (T / 2),
        watched=Watched(*_watched(run, solution)[:, None]) if run.watch else None,
    ).repeated(run.paths)


def _sums(run: Run, solution: Solution) -> np.ndarray:
    assert run.watch
    return np.maximum(solution.course[np.isin(run.constants.system.variables, run.watch.variables)], 0).sum(axis=0)


def _watched(run: Run, solution: Solution) -> np.ndarray:
    """In the order of `Watched`."""
    assert run.watch
    t, level, sums = solution.t, run.watch.level, _sums(run, solution)
    last = np.flatnonzero(sums >= level).max(initial=-1)
    last_time = t[max(last, 0)]
    if 0 <= last < t.size - 1:
        with np.errstate(divide="ignore"):
            last_time += (t[last + 1] - t[last]) * np.log(sums[last] / level) / np.log(sums[last] / sums[last + 1])
    return np.array([sums.max(), t[sums.argmax()], last_time])
