"""What the solver without noise remembers for a delay: a cubic through the two ends of each of its steps."""

from typing import NamedTuple

import numpy as np
from numba import types

from ...theory.constants import Constants
from ..native.intrinsics import compiled

_MOST_SHORTENED_STEPS = 200_000


class Past(NamedTuple):
    lags: np.ndarray
    variables: np.ndarray  # by delay
    start: np.ndarray  # likewise
    longest_step: float
    ends: np.ndarray  # the two times of each step
    values: np.ndarray  # by step and delay: the value and the slope at its start, and at its end
    steps: np.ndarray  # one number: how many there are

    def with_room(self, more: int, now: float) -> "Past":
        """Without what no delay reaches any more."""
        if not self.lags.size:
            return self
        kept = slice(int(np.searchsorted(self.ends[: self.steps[0], 1], now - self.lags.max())), self.steps[0])
        ends, values = (
            np.concatenate([old[kept], np.empty((more, *old.shape[1:]))]) for old in (self.ends, self.values)
        )
        return self._replace(ends=ends, values=values, steps=np.array([kept.stop - kept.start]))


_doubles, _integers = types.float64[::1], types.int64[::1]
PAST_TYPE = types.NamedTuple(
    (_doubles, _integers, _doubles, types.float64, types.float64[:, ::1], types.float64[:, :, ::1], _integers), Past
)


def no_past_yet(constants: Constants, start: np.ndarray, T: float) -> Past:
    """A step is no longer than a delay, unless that is so short that it hardly shows."""
    delays, names = constants.system.equations.delays, constants.system.variables
    lags = np.array([constants.value_of(delay.lag) for delay in delays], float)
    variables = np.array([names.index(delay.variable) for delay in delays], np.int64)
    longest = float(lags[lags > T / _MOST_SHORTENED_STEPS].min(initial=np.inf))
    return Past(
        lags, variables, start[variables], longest, np.empty((0, 2)), np.empty((0, lags.size, 4)), np.zeros(1, np.int64)
    )


@compiled
def earlier_value(past: Past, delay: int, time: float) -> float:
    """At a time that the solver has passed."""
    if time <= 0 or past.steps[0] == 0:
        return past.start[delay]
    low, high = 0, past.steps[0] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if past.ends[middle, 1] < time else (low, middle)
    length = past.ends[low, 1] - past.ends[low, 0]
    share, change = (time - past.ends[low, 0]) / length, past.values[low, delay, 2] - past.values[low, delay, 0]
    first, last = length * past.values[low, delay, 1] - change, length * past.values[low, delay, 3] - change
    return past.values[low, delay, 0] + share * (change + (1 - share) * ((1 - share) * first - share * last))
