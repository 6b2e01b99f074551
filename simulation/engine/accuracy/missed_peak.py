"""Noise lifts a path between two steps, so the highest step lies under its peak by the order of √dt."""

from dataclasses import dataclass

import numpy as np

from ...language.evaluate import evaluate
from ...language.expressions import sum_of
from ...language.model import TIME
from ..ensemble import Ensemble
from ..run import Run
from .step_error import TOLERANCE, time_of_most

_MISSED = 0.5826  # of the noise in one step: Siegmund's constant, −ζ(½)/√(2π)


@dataclass(frozen=True)
class MissedPeak:
    share: float  # of the peak, for a step of 1
    longest_dt: float  # that misses no more than is allowed
    until: float  # by when most paths have had their peak


@np.errstate(all="ignore")
def missed_peak(run: Run, ensemble: Ensemble, paths: int) -> MissedPeak | None:
    """Of what is watched, in a run with so many paths."""
    if not (run.watch and ensemble.watched) or ensemble.failed.all():
        return None
    equations, alive = run.equations.continuous_part, np.flatnonzero(~ensemble.failed)
    peaks, times = ensemble.watched.peak[alive], ensemble.watched.peak_time[alive]
    is_watched = np.isin(list(equations.variables), run.watch.variables)
    sums = ensemble.states[is_watched][..., alive].sum(axis=0)
    places = sums.argmax(axis=0)
    near_peak = np.maximum(ensemble.states[:, places, alive], np.where(is_watched, 0, -np.inf)[:, None])
    near_peak[is_watched] *= np.nan_to_num(peaks / sums.max(axis=0), posinf=1)
    state = dict(zip(equations.variables, near_peak, strict=True))
    state |= run.equations.past_as_present(state) | ensemble.regimes_by_name(run.equations, (places, alive))
    at, sizes = run.constants.at({TIME: times, **state}), [equations.noise[name] for name in run.watch.variables]
    variances = (np.nan_to_num(evaluate(sum_of(size), at)) ** 2 for size in zip(*sizes, strict=True))
    missed = _MISSED * np.sqrt(sum(variances, np.zeros(1))).mean()
    allowed = max(TOLERANCE * peaks.mean(), peaks.std() / paths**0.5)
    if not (missed and allowed):
        return None
    return MissedPeak(missed / peaks.mean(), (allowed / missed) ** 2, float(time_of_most(times)))
