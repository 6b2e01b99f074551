"""A measured value against its bounds."""

import math
from dataclasses import dataclass, field

import numpy as np

from .estimates import UNDEFINED, Estimate, mean_of

# Each is a share of the larger of the value and the bound.
RESOLUTION = 0.05  # an interval that covers the bound supports it only if it is this narrow
STEP_ERROR = 0.005  # a miss this small is within the scheme's error
WIDE_GAP = 0.02  # no smaller miss is ever called a contradiction
ROUNDING = 1e-11  # of a total: a smaller change in it is none
PERSISTENCE = 0.75  # of the gap must remain in the stricter run. A gap that fades as 1/√T keeps 0.71


@dataclass(frozen=True)
class Gauge:
    measure: str
    estimate: Estimate
    lower: float = -math.inf
    upper: float = math.inf
    floor: float = 0.0  # differences below this mean nothing
    drift: float = 0.0  # how far the value is surely still moving, from one quarter of the run to the next
    running: np.ndarray = field(default_factory=lambda: np.empty((4, 0)))  # time, value, low, high

    @property
    def bound(self) -> float:
        return self.lower if self.upper == math.inf else self.upper

    @property
    def gap(self) -> float:
        return max(self.lower - self.estimate.value, self.estimate.value - self.upper)

    @property
    def is_defined(self) -> bool:
        return not any(map(math.isnan, (self.estimate.value, self.lower, self.upper)))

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

    def is_confirmed_by(self, stricter: "Gauge") -> bool:
        remains = stricter.gap - PERSISTENCE * self.gap
        doubt = math.hypot(stricter.estimate.radius, PERSISTENCE * self.estimate.radius)
        return stricter.is_far_outside and stricter.is_too_low == self.is_too_low and remains > doubt

    @property
    def _sure_gap(self) -> float:
        return max(self.lower - self.estimate.high, self.estimate.low - self.upper)

    @property
    def _reach(self) -> float:
        """How far outside the limit could lie."""
        return max(self.lower - self.estimate.low, self.estimate.high - self.upper) + 3 * self.drift

    def _slack(self, share: float) -> float:
        sizes = [abs(size) for size in (self.estimate.value, self.bound) if math.isfinite(size)]
        return max(share * max(sizes, default=0), self.floor)


def rate_gauge(measure: str, t: np.ndarray, total: np.ndarray, lower: float, upper: float, floor: float = 0) -> Gauge:
    """How fast `total` grows over the second half: a time average for an integral, a growth rate for a logarithm."""
    last = t.size - 1
    if last < 4:
        return Gauge(measure, UNDEFINED, lower, upper)

    def rate(first: int, end: int) -> np.ndarray:
        change = total[end] - total[first]
        return np.where(np.abs(change) < ROUNDING * np.abs(total[end]), 0, change) / (t[end] - t[first])

    change = mean_of(rate(3 * last // 4, last) - rate(last // 2, 3 * last // 4))
    ends = np.unique(np.linspace(0, last, 41).round().astype(int))[2:]
    running = [(t[end], *vars(mean_of(rate(end // 2, end))).values()) for end in ends]
    drift = max(0.0, abs(change.value) - change.radius)
    return Gauge(measure, mean_of(rate(last // 2, last)), lower, upper, floor, drift, np.array(running).T)


def growth_gauge(name: str, t: np.ndarray, logarithm: np.ndarray, lower: float, upper: float) -> Gauge:
    """Over the times before the first underflow. A change by less than a factor of 1.6 is no growth."""
    usable = int(np.logical_and.accumulate(np.isfinite(logarithm[1:]).all(axis=1)).sum()) + 1
    floor = 1 / t[max(usable - 1, 1)]
    return rate_gauge(f"growth rate of ln {name}", t[:usable], logarithm[:usable], lower, upper, floor)
