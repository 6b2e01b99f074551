"""The highest and the lowest value of a path between two saved times, and when it has them."""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from .native.intrinsics import LANES, borrowing, compiled
from .native.vector_math import lower

HIGH, HIGH_TIME, LOW, LOW_TIME = range(4)
_GROUP = 32  # lanes: the paths that are drawn fit into one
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
    return np.tile(np.repeat(_UNSEEN, variables * paths), times).reshape(times, 4, variables, paths)


@compiled
def nothing_seen(table: np.ndarray, first_path: int) -> np.ndarray:
    """For the interval that is under way, in those groups of the block's lanes whose paths the table has.

    A group has four rows for each variable, which makes `see` vector code.
    """
    paths = max(min(table.shape[3] - first_path, LANES), 0)
    seen = np.empty(((paths + _GROUP - 1) // _GROUP, table.shape[2] * 4 * _GROUP))
    _forget(seen)
    return seen


@borrowing
def see(work: np.ndarray, seen: np.ndarray, time: float) -> None:
    """The variables are the first rows of `work`."""
    for group in range(len(seen)):
        cells = seen[group]
        for variable in range(cells.size // (4 * _GROUP)):
            for lane in range(_GROUP):
                value, cell = work[uint64(variable * LANES + group * _GROUP + lane)], variable * 4 * _GROUP + lane
                high, high_time = uint64(cell + HIGH * _GROUP), uint64(cell + HIGH_TIME * _GROUP)
                low, low_time = uint64(cell + LOW * _GROUP), uint64(cell + LOW_TIME * _GROUP)
                # As arithmetic, since a store that depends on a condition would become a branch.
                cells[high_time] += (value > cells[high]) * (time - cells[high_time])
                cells[low_time] += (value < cells[low]) * (time - cells[low_time])
                cells[high], cells[low] = -lower(-cells[high], -value), lower(cells[low], value)


@borrowing
def enter_seen(seen: np.ndarray, table: np.ndarray, place: int, first_path: int) -> None:
    """At the end of an interval, or at a pause within it. The table's last interval takes all later ones."""
    place = min(place, len(table) - 1)
    for variable in range(table.shape[2]):
        for path in range(first_path, min(table.shape[3], first_path + LANES)):
            cells, cell = seen[(path - first_path) // _GROUP], variable * 4 * _GROUP + path % _GROUP
            enter(table, place, variable, path, cells[cell + HIGH * _GROUP], cells[cell + HIGH_TIME * _GROUP], HIGH)
            enter(table, place, variable, path, cells[cell + LOW * _GROUP], cells[cell + LOW_TIME * _GROUP], LOW)
    _forget(seen)


@borrowing
def enter(table: np.ndarray, place: int, variable: int, path: int, value: float, time: float, side: int) -> None:
    """If it is beyond what the table has on that side, HIGH or LOW."""
    so_far = table[place, side, variable, path]
    if value > so_far if side == HIGH else value < so_far:
        table[place, side, variable, path], table[place, side + 1, variable, path] = value, time


@borrowing
def _forget(seen: np.ndarray) -> None:
    for group in range(len(seen)):
        for row in range(seen.shape[1] // _GROUP):
            for lane in range(_GROUP):
                seen[group, uint64(row * _GROUP + lane)] = _UNSEEN[row % 4]
