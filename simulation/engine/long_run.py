"""The second half of a run, at times that no cycle can keep step with."""

from dataclasses import replace

import numpy as np

from ..theory.dynamics.forcing import acting_parts, acting_pulses
from .engine import Engine
from .ensemble import Ensemble
from .noise import LANES
from .progress import Progress
from .run import Run
from .solved.solution import Solution

_GOLDEN = (5**0.5 - 1) / 2
_TIMES, _TIMES_OF_A_SOLUTION = 1000, 4000
_SWING = 0.002  # of a variable's size: less is no cycle
_MOST_VALUES = 1_000_000  # of a variable, in the paths that save further times


def uneven_times(start: float, end: float, count: int) -> np.ndarray:
    """One in each of so many equal parts. The golden ratio spreads them over the phases of any period."""
    parts = np.arange(count)
    return start + (parts + (parts + 0.5) * _GOLDEN % 1) * (end - start) / count


def long_run_times(run: Run, solution: Solution) -> np.ndarray:
    """The usual saved times serve where noise alone moves the paths, each in its own way."""
    T, usual = run.grid.T, replace(run.grid, chosen_times=()).times
    if run.is_solved:
        return uneven_times(T / 2, T, _TIMES_OF_A_SOLUTION)
    if _is_driven(run) or _has_cycle(solution.course[:, solution.t >= T / 2]):
        return run.reachable(uneven_times(T / 2, T, _TIMES))
    return usual[usual >= T / 2]


def run_with_times(engine: Engine, run: Run, times: np.ndarray, progress: Progress) -> tuple[Ensemble, Ensemble]:
    """All the run's paths, with its own times at least; and as many as there is room for, with these times too."""
    if np.isin(times, run.grid.times).all():
        return (ensemble := engine.run(run, progress)), ensemble
    denser = run.saving(run.grid.times, times)
    room = 1 if run.is_solved else LANES * max(_MOST_VALUES // denser.grid.times.size // LANES, 1)
    denser = replace(denser, paths=min(run.paths, room))
    first = engine.run(denser, progress if denser.paths == run.paths else progress.aside())
    if denser.paths == run.paths:
        return first, first
    if run.is_solved:
        return first.at(run.grid.times).repeated(run.paths), first
    return engine.run(replace(run, trace=None), progress), first


def second_half(engine: Engine, run: Run, progress: Progress) -> tuple[Ensemble, Ensemble]:
    """The run, and its long run."""
    times = long_run_times(run, engine.solution(run))
    ensemble, denser = run_with_times(engine, run, times, progress)
    return ensemble, denser.at(times)


def _is_driven(run: Run) -> bool:
    trees = (tree for term in run.equations.terms for tree in term.trees)
    return bool(acting_pulses(run.constants) or acting_parts(run.constants, trees))


def _has_cycle(course: np.ndarray) -> bool:
    if not course.size:
        return False
    with np.errstate(all="ignore"):
        travelled, swing = np.abs(np.diff(course)).sum(axis=1), np.ptp(course, axis=1)
        return bool(np.any((travelled > 3 * swing) & (swing > _SWING * np.abs(course).max(axis=1))))
