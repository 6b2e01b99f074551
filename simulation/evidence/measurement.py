"""A measured value against its bounds."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..language.model import Relation
from .estimates import UNDEFINED, Estimate, RunningEstimate, mean_of

# Each is a share of the larger of the value and the bound.
RESOLUTION = 0.05  # an interval that covers the bound supports it only if it is this narrow
STEP_ERROR = 0.005  # a miss this small is within the scheme's error
WIDE_GAP = 0.02  # no smaller miss is ever called a contradiction
ROUNDING = 1e-11  # of a total: a smaller change in it is none
PERSISTENCE = 0.75  # of the gap must remain in the stricter run. A gap that fades as 1/√T keeps 0.71


@dataclass(frozen=True)
class Measurement:
    name: str  # of what was measured
    estimate: Estimate
    lower: float = -math.inf
    upper: float = math.inf
    floor: float = 0.0  # differences below this mean nothing
    trend: float = 0.0  # how far the value is surely still moving, from one quarter of the run to the next
    running: RunningEstimate = field(default_factory=RunningEstimate.of)

    @property
    def bound(self) -> float:
        return self.lower if self.upper == math.inf else self.upper

    @property
    def relation(self) -> Relation:
        """Of the value to the bound, as claimed."""
        if self.lower == self.upper:
            return Relation.EQUAL
        return Relation.AT_LEAST if self.upper == math.inf else Relation.AT_MOST

    @property
    def margin(self) -> float:
        """How far the value lies on the claimed side of its bounds: negative on the wrong side, NaN if undefined."""
        return min(self.estimate.value - self.lower, self.upper - self.estimate.value) if self.is_defined else math.nan

    @property
    def gap(self) -> float:
        """How far the value lies outside its bounds."""
        return max(self.lower - self.estimate.value, self.estimate.value - self.upper)

    @property
    def is_defined(self) -> bool:
        return not (math.isnan(self.estimate.value) or math.isnan(self.lower) or math.isnan(self.upper))

    @property
    def is_too_low(self) -> bool:
        return self.estimate.value < self.lower

    @property
    def is_clearly_within(self) -> bool:
        return self._reach <= 0

    @property
    def is_within(self) -> bool:
        # An inequality is not supported by a value that leans to its wrong side, even if the interval touches it.
        miss = self._sure_gap if self.lower == self.upper else self.gap - self.estimate.radius / 2
        return self._reach <= self._slack(RESOLUTION) and miss <= self._slack(STEP_ERROR)

    @property
    def is_far_outside(self) -> bool:
        return self._sure_gap > 0 and self.gap > max(self._slack(WIDE_GAP), 4 * self.floor)

    @property
    def is_precise(self) -> bool:
        """Enough for a second run to tell a gap that remains from one that fades."""
        return self.estimate.radius < self.gap * (1 - PERSISTENCE) / 3

    def is_confirmed_by(self, stricter: "Measurement") -> bool:
        remains = stricter.gap - PERSISTENCE * self.gap
        doubt = math.hypot(stricter.estimate.radius, PERSISTENCE * self.estimate.radius)
        return stricter.is_far_outside and stricter.is_too_low == self.is_too_low and remains > doubt

    @property
    def _sure_gap(self) -> float:
        return max(self.lower - self.estimate.high, self.estimate.low - self.upper)

    @property
    def _reach(self) -> float:
        """How far outside the limit could lie."""
        return max(self.lower - self.estimate.low, self.estimate.high - self.upper) + 3 * self.trend

    def _slack(self, share: float) -> float:
        sizes = [abs(size) for size in (self.estimate.value, self.bound) if math.isfinite(size)]
        return max(share * max(sizes, default=0), self.floor)


NOTHING_MEASURED = Measurement("", UNDEFINED)


def measure_rate(
    name: str, t: np.ndarray, total: np.ndarray, lower: float, upper: float, floor: float = 0
) -> Measurement:
    """How fast `total` grows over the second half: a time average for an integral, a growth rate for a logarithm."""
    last = t.size - 1
    if last < 4:
        return Measurement(name, UNDEFINED, lower, upper)

    def rate(first: int, end: int) -> np.ndarray:
        change = total[end] - total[first]
        return np.where(np.abs(change) < ROUNDING * np.abs(total[end]), 0, change) / (t[end] - t[first])

    change = mean_of(rate(3 * last // 4, last) - rate(last // 2, 3 * last // 4))
    ends = np.unique(np.linspace(0, last, 41).round().astype(int))[2:]
    return Measurement(
        name=name,
        estimate=mean_of(rate(last // 2, last)),
        lower=lower,
        upper=upper,
        floor=floor,
        trend=max(0.0, abs(change.value) - change.radius),
        running=RunningEstimate.of(t[ends].tolist(), [mean_of(rate(end // 2, end)) for end in ends]),
    )


def measure_growth(name: str, t: np.ndarray, logarithm: np.ndarray, lower: float, upper: float) -> Measurement:
    """Over the times before the first underflow. A change by less than a factor of 1.6 is no growth."""
    is_finite = np.isfinite(logarithm).all(axis=1)
    is_finite[0] = True  # a start at zero is no underflow
    usable = t.size if is_finite.all() else int(is_finite.argmin())
    floor = 1 / t[max(usable - 1, 1)]
    return measure_rate(f"growth rate of ln {name}", t[:usable], logarithm[:usable], lower, upper, floor)
