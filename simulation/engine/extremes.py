"""The highest and the lowest value of a path between two saved times, and when it has them."""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from .intrinsics import borrowing, compiled
from .noise import LANES
from .vector_math import lower

HIGH, HIGH_TIME, LOW, LOW_TIME = range(4)
_UNSEEN = np.array([-np.inf, 0, np.inf, 0])
EXTREMES_TYPE = types.float64[:, :, :, ::1]  # by the saved time that ends the interval, these four, variable and path


class Extremes(NamedTuple):
    """By variable, the saved time that ends the interval, and path. Infinite where nothing was seen."""

    high: np.ndarray
    high_time: np.ndarray
    low: np.ndarray
    low_time: np.ndarray

    @staticmethod
    def of_table(table: np.ndarray) -> "Extremes":
        return Extremes(*table.transpose(1, 2, 0, 3))


def empty_table(paths: int, times: int, variables: int) -> np.ndarray:
    table = np.empty((times, 4, variables, paths))
    table[:] = _UNSEEN[:, None, None]
    return table


@compiled
def nothing_seen(table: np.ndarray, first_path: int) -> np.ndarray:
    """For the interval that is under way: by variable, four rows of LANES, which makes `see` vector code.

    Empty for a block whose paths the table does not have.
    """
    seen = np.empty(table.shape[2] * 4 * LANES * (first_path < table.shape[3]))
    _forget(seen)
    return seen


@borrowing
def see(work: np.ndarray, seen: np.ndarray, time: float) -> None:
    """The variables are the first rows of `work`."""
    for variable in range(seen.size // (4 * LANES)):
        for lane in range(LANES):
            value, cell = work[uint64(variable * LANES + lane)], variable * 4 * LANES + lane
            high, high_time = uint64(cell + HIGH * LANES), uint64(cell + HIGH_TIME * LANES)
            low, low_time = uint64(cell + LOW * LANES), uint64(cell + LOW_TIME * LANES)
            # As arithmetic, since a store that depends on a condition would become a branch.
            seen[high_time] += (value > seen[high]) * (time - seen[high_time])
            seen[low_time] += (value < seen[low]) * (time - seen[low_time])
            seen[high], seen[low] = -lower(-seen[high], -value), lower(seen[low], value)


@compiled
def enter_seen(seen: np.ndarray, table: np.ndarray, place: int, first_path: int) -> None:
    """At the end of an interval, or at a pause within it. The table's last interval takes all later ones."""
    place = min(place, len(table) - 1)
    for variable in range(table.shape[2]):
        for path in range(first_path, min(table.shape[3], first_path + LANES)):
            cell = variable * 4 * LANES + path - first_path
            enter(table, place, variable, path, seen[cell + HIGH * LANES], seen[cell + HIGH_TIME * LANES], HIGH)
            enter(table, place, variable, path, seen[cell + LOW * LANES], seen[cell + LOW_TIME * LANES], LOW)
    _forget(seen)


@borrowing
def enter(table: np.ndarray, place: int, variable: int, path: int, value: float, time: float, side: int) -> None:
    """If it is beyond what the table has on that side, HIGH or LOW."""
    so_far = table[place, side, variable, path]
    if value > so_far if side == HIGH else value < so_far:
        table[place, side, variable, path], table[place, side + 1, variable, path] = value, time


@borrowing
def _forget(seen: np.ndarray) -> None:
    for row in range(seen.size // LANES):
        for lane in range(LANES):
            seen[uint64(row * LANES + lane)] = _UNSEEN[row % 4]
