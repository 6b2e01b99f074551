"""A long-run law beside a histogram: how far apart they are, and whether the curve would mislead there."""

from dataclasses import dataclass

import numpy as np

from ..engine.summary.statistics import LONG_RUN_PLACE, Summary
from ..theory.density.results import DensityMethod, Marginal
from .chance_distance import chance_at_one_time

_ENOUGH_PATHS = 100  # for a small distance to show that the long run is reached
_BY_CHANCE, _BY_RARE_CHANCE = 1.63, 1.95  # over √paths: Kolmogorov's distance exceeds these once in 100 and in 1,000
_BY_THE_STEP = 0.02
_SETTLING_TIMES, _STILL = 3, 0.25  # the second in standard deviations


@dataclass(frozen=True)
class Fit:
    law: Marginal
    distance: float  # Kolmogorov's, at the edges of the bins
    simulated_mean: float
    is_transient: bool
    is_too_far: bool  # for a law that is no approximation, although the run looks settled

    @property
    def can_be_drawn(self) -> bool:
        return not (self.is_transient or self.is_too_far)

    @property
    def has_a_scale(self) -> bool:
        """Not if the variable wanders about zero, where a share of its mean says nothing."""
        return bool(self.law.x[0] >= 0 or abs(self.simulated_mean) > self.law.sd) and self.simulated_mean != 0

    @property
    def error_of_the_mean(self) -> float:
        """The law's, as a share of the simulated mean, or else of the standard deviation."""
        return (self.law.mean - self.simulated_mean) / (abs(self.simulated_mean) if self.has_a_scale else self.law.sd)


def chance_of(law: Marginal, summary: Summary, variable: int, place: int) -> float:
    """The distance that chance gives to the histogram of one saved time."""
    histogram = summary.histogram(variable, place)
    paths = round(summary.path_count * (1 - histogram.failed))
    return chance_at_one_time(law.share_below(histogram.edges), paths)


def fit_of(law: Marginal, summary: Summary, variable: int, place: int, settling_time: float) -> Fit:
    """The histogram must show something. `settling_time` is 0 where it is not known."""
    histogram, paths = summary.histogram(variable, place), summary.path_count
    distance = float(np.abs(histogram.cumulative - law.share_below(histogram.edges)).max())
    time = summary.t[-1] / 2 if place == LONG_RUN_PLACE else summary.t[place]
    without_noise = summary.deterministic[variable, summary.t >= 0.8 * time]
    is_moving = time <= _SETTLING_TIMES * settling_time or np.ptp(without_noise) > _STILL * law.sd
    has_arrived = paths >= _ENOUGH_PATHS and distance <= _BY_CHANCE / paths**0.5
    is_far = distance > _BY_RARE_CHANCE / paths**0.5 + _BY_THE_STEP
    is_transient = bool(is_moving and not has_arrived)
    is_too_far = is_far and not is_transient and law.method is not DensityMethod.APPROXIMATE
    mean = summary.time_average[variable] if place == LONG_RUN_PLACE else summary.mean[variable, place]
    return Fit(law, distance, float(mean), is_transient, is_too_far)
