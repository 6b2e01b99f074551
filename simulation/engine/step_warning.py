"""Whether a run's step is too large for its answer, and which step would do."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..language.numerals import exact_text, rounded_text, share_text
from ..theory.time_scales import LARGE_STEP, fastest_rate
from .engine import Engine
from .ensemble import Ensemble
from .grid import Grid, step_count
from .progress import Progress
from .run import Run
from .statistics import QUANTILES, Summary

LARGE_ERROR, SMALL_ERROR = 0.05, 0.02  # of a variable's largest value: the first is warned of, the second aimed at
_MOST_TRIED_STEPS = 500_000


@dataclass(frozen=True)
class StepWarning:
    text: str
    better_dt: float


@dataclass(frozen=True)
class _Error:
    size: float
    variable: str
    time: float


def step_warning(
    engine: Engine, run: Run, summary: Summary, quiet: Ensemble | None, progress: Progress
) -> StepWarning | None:
    """The rates tell of a step that is too large at once. `quiet`, the run without noise, shows errors adding up."""
    if np.isnan(summary.deterministic).any() and summary.failed_paths == summary.path_count:
        return None  # no step follows a solution that blows up
    dt, rate = min(run.grid.dt, run.grid.T), _fastest_typical_rate(run, summary)
    error = _error_of(quiet, summary.deterministic, summary, run) if quiet else _Error(0, "", 0)
    if rate * dt > LARGE_STEP:
        text = f"is too large for rates up to {rounded_text(rate)}: the paths may be inaccurate."
        better = _round_step(0.6 * LARGE_STEP / rate)
    elif error.size > LARGE_ERROR:
        amount = f"{share_text(error.size)} of" if error.size <= 1 else f"{rounded_text(error.size, 2)} times"
        text = (
            f"is too large: even without noise it misses {error.variable} by {amount} its largest value, "
            f"at t = {rounded_text(error.time)}."
        )
        better = _round_step(dt * max(SMALL_ERROR / error.size, 0.1))
    else:
        return None
    text = f"The step dt = {exact_text(run.grid.dt)} {text}"
    while step_count(run.grid.T, better) <= _MOST_TRIED_STEPS:
        finer = replace(run.without_noise, grid=Grid(run.grid.T, better))
        exact = engine.without_noise(run.constants, finer.grid)
        error = _error_of(engine.run(finer, progress.aside()), exact, summary, run)
        if error.size <= LARGE_ERROR:
            return StepWarning(text, better)
        better = _round_step(better * max(SMALL_ERROR / error.size, 0.1))
    if error.size > 0.5:
        text += " If a far smaller step errs too, the solution is so sensitive that only averages can be trusted."
    return StepWarning(text, better)


@np.errstate(all="ignore")
def _error_of(quiet: Ensemble, exact: np.ndarray, summary: Summary, run: Run) -> _Error:
    """The largest that is not lost in the spread of the paths."""
    t, stepped = quiet.t, quiet.states[:, :, 0]
    spread = np.array([np.interp(t, summary.t, np.nan_to_num(sd)) for sd in summary.sd])
    miss = np.abs(stepped - exact)
    relative = np.where(miss > spread / 2, miss / np.abs(exact).max(axis=1, keepdims=True), 0)
    relative = np.nan_to_num(relative, posinf=0)  # a solution that ends or is 0 throughout has no scale
    variable, place = np.unravel_index(relative.argmax(), relative.shape)
    return _Error(float(relative.max()), run.constants.system.variables[variable], float(t[place]))


def _fastest_typical_rate(run: Run, summary: Summary) -> float:
    """Along the solution without noise, and along the median unless the step has spoilt that already."""
    count = summary.t.size
    places = np.union1d(np.arange(min(4, count)), np.arange(0, count, 16))  # rates often peak at the start
    exact, median = summary.deterministic[:, places], summary.quantiles[:, QUANTILES.index(0.5), places]
    rate = fastest_rate(run.constants, np.tile(summary.t[places], 2), np.hstack([exact, median]))
    if rate * run.grid.dt > LARGE_STEP:
        exact_rate = fastest_rate(run.constants, summary.t, summary.deterministic)
        return exact_rate if exact_rate * run.grid.dt > LARGE_STEP else rate
    return rate


def _round_step(at_most: float) -> float:
    """1, 2 or 5 times a power of ten."""
    exponent = math.floor(math.log10(at_most))
    return max(step for size in (1, 2, 5) if (step := float(f"{size}e{exponent}")) <= at_most * (1 + 1e-9))
