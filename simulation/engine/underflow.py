"""Keeps variables that have all but vanished within the range of numbers, so that they can come back.

After a first wave of influenza, E and I can fall to 10⁻⁴⁰⁰ before births bring a second. One variable alone is carried
as its logarithm. Several that feed each other are linear so far down, and the others do not feel them. So they can all
be multiplied by one factor, which is taken out again as they rise. Meanwhile they are saved as 0.
"""

import numpy as np
from numba import uint64

from .native.intrinsics import borrowing, compiled

STEPS_BETWEEN_LOOKS = 32
_FACTOR = 2.0**32  # which rounds nothing
_LIFT_BELOW, _LOWER_ABOVE, _TINY = 1e-270, 1e-250, 1e-230
_REFILLED = 1e-200  # only a gain from elsewhere takes a lifted variable past this


@compiled
def keep_in_range(values: np.ndarray, lifts: np.ndarray, is_left_alone: np.ndarray) -> None:
    """Both arrays have a row of lanes for each variable. `lifts` says how often each value has been multiplied."""
    too_small = 0
    for cell in range(lifts.size):
        size = abs(values[uint64(cell)])
        too_small += (size > 0.0) & (size < _LIFT_BELOW)
    lanes = lifts.size // is_left_alone.size
    for lane in range(lanes if too_small or is_any_lifted(lifts) else 0):
        while _rescale(values, lifts, is_left_alone, lane, lanes):
            pass


@borrowing
def is_any_lifted(lifts: np.ndarray) -> bool:
    """Counting is vector code, which `any` is not."""
    count = 0
    for cell in range(lifts.size):
        count += lifts[uint64(cell)] > 0.0
    return count > 0


@borrowing
def _rescale(values: np.ndarray, lifts: np.ndarray, is_left_alone: np.ndarray, lane: int, lanes: int) -> bool:
    """Once, if that is needed."""
    tiny = lifted = 0.0  # the largest of each kind
    for variable in range(is_left_alone.size):
        cell = variable * lanes + lane
        size = 0.0 if is_left_alone[variable] else abs(values[cell])
        if not 0.0 < size < _REFILLED:
            lifts[cell] = 0.0
        tiny = size if tiny < size < _TINY else tiny
        lifted = size if lifts[cell] and size > lifted else lifted
    lowers, raises = lifted > _LOWER_ABOVE, 0.0 < tiny < _LIFT_BELOW
    for variable in range(is_left_alone.size):
        cell = variable * lanes + lane
        if lowers and lifts[cell]:
            values[cell], lifts[cell] = values[cell] / _FACTOR, lifts[cell] - 1
        elif raises and not lowers and not is_left_alone[variable] and 0.0 < abs(values[cell]) < _TINY:
            values[cell], lifts[cell] = values[cell] * _FACTOR, lifts[cell] + 1
    return lowers or raises


@borrowing
def unlifted(value: float, lifts: float) -> float:
    return 0.0 if lifts and abs(value) < _REFILLED else value
