"""Every positive root of a function, for many parameter sets at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...slices import EVALUATED_NUMBERS, in_slices, slices
from .arrays import Cases, Floats
from .tolerances import NEGLIGIBLE

# Takes points of shape (rows, n) and the parameter set of each row.
Function = Callable[[Floats, Cases], Floats]

_DECADES = 12  # the grid is fine within 10^±12; one more cell each way reaches 0 and 10^60
_NEAR_ENOUGH = 2**22  # floats below an exact zero; rounding makes many of them zeros too


class _Brackets(NamedTuple):
    """Intervals over which the function changes its sign."""

    case: Cases
    low: Floats
    high: Floats


@np.errstate(all="ignore")  # a function can overflow far out on the grid
def positive_roots(function: Function, cases: int) -> tuple[Cases, Floats]:
    """Pairs of a parameter set and a root, sorted by both."""
    few = cases <= 16  # NumPy's overhead dominates then, so more points a call are free
    grid = np.concatenate([[0], np.logspace(-_DECADES, _DECADES, 2 * _DECADES * (64 if few else 6) + 1), [1e60]])
    sections = 128 if few else 2
    numbers, at_once = np.arange(cases), EVALUATED_NUMBERS // grid.size
    found = [_brackets(function, grid, numbers[part], sections) for part in slices(cases, at_once)]
    case, low, high = map(np.concatenate, zip(*found, strict=True))
    roots = in_slices(
        lambda part: _roots_within(function, _Brackets(case[part], low[part], high[part]), sections),
        case.size,
        EVALUATED_NUMBERS // (sections + 2),
    )
    case, roots = case[~np.isnan(roots)], roots[~np.isnan(roots)]
    order = np.lexsort((roots, case))
    return case[order], roots[order]


def around_first_change(
    status: Callable[[Floats], np.ndarray], low: Floats, high: Floats, sections: int, rounds: int
) -> tuple[Floats, Floats]:
    """Narrows each interval to where a status first differs from that at its lower end. It gets a row for each."""
    rows = np.arange(low.size)
    for _ in range(rounds):
        points = np.linspace(low, high, sections + 1, axis=1)
        values = status(points)
        first = np.maximum((values != values[:, :1]).argmax(axis=1), 1)
        low, high = points[rows, first - 1], points[rows, first]
    return low, high


def _roots_within(function: Function, brackets: _Brackets, sections: int) -> Floats:
    """NaN where the sign changes at a pole."""
    case, low, high = brackets
    ends = np.column_stack([low, high])
    at_ends = function(ends, case)
    roots, at_roots = _narrowed(function, case, ends, at_ends, sections)
    return np.where(np.abs(at_roots) <= np.abs(at_ends).max(axis=1), roots, np.nan)


def _brackets(function: Function, grid: Floats, cases: Cases, sections: int) -> _Brackets:
    values = function(grid[None, :], cases)
    sign = np.sign(values)
    row, cell = np.nonzero(sign[:, 1:] != sign[:, :-1])
    # A grid point can be an exact zero. The sign before it is that from which the change before this one led.
    before = np.where((sign[row, cell] == 0) & (row == np.roll(row, 1)), np.roll(cell, 1), cell).clip(max=cell)
    crosses = sign[row, before] * sign[row, cell + 1] < 0
    crossing = _Brackets(cases[row[crosses]], grid[before[crosses]], grid[cell[crosses] + 1])

    # Two roots can share a cell. The function then turns back from zero, within reach of its local change.
    size = np.abs(values)
    row, cell = np.nonzero((size[:, 1:-1] < size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:]))
    left, middle, right = (values[row, cell + step] for step in range(3))
    is_on_one_side = (np.sign(left) == np.sign(right)) & (np.sign(left) * middle >= 0)
    turns = is_on_one_side & (2 * np.abs(middle) < np.maximum(np.abs(left), np.abs(right)))
    row, cell = row[turns], cell[turns]
    case, low, high, side = cases[row], grid[cell], grid[cell + 2], sign[row, cell]
    if not case.size:
        return crossing
    turn = in_slices(
        lambda part: _turning_point(function, case[part], low[part], high[part], side[part], max(sections, 4)),
        case.size,
        EVALUATED_NUMBERS // (2 * sections + 4),
    )
    crosses = function(turn[:, None], case)[:, 0] * side < 0
    case, low, turn, high = case[crosses], low[crosses], turn[crosses], high[crosses]
    return _Brackets(
        case=np.concatenate([crossing.case, case, case]),
        low=np.concatenate([crossing.low, low, turn]),
        high=np.concatenate([crossing.high, turn, high]),
    )


def _turning_point(function: Function, case: Cases, low: Floats, high: Floats, side: Floats, sections: int) -> Floats:
    rows = np.arange(case.size)
    while np.any(high - low > NEGLIGIBLE * np.maximum(high, 1e-20)):
        points = np.linspace(low, high, 2 * sections + 1, axis=1)
        best = np.argmin(function(points, case) * side[:, None], axis=1).clip(1, 2 * sections - 1)
        low, high = points[rows, best - 1], points[rows, best + 1]
    return (low + high) / 2


def _narrowed(function: Function, case: Cases, ends: Floats, at_ends: Floats, sections: int) -> tuple[Floats, Floats]:
    """The roots, and the values there. To divide the range of bit patterns gives every digit of a small root too.

    Two further points lie closely around the secant's root. They mostly hold the true one, and so double the digits.
    """
    ends, at_ends, side = ends.copy(), at_ends.copy(), np.sign(at_ends[:, :1])
    bits, rows = ends.view(np.int64), np.arange(case.size)
    while (rows := rows[bits[rows, 1] - bits[rows, 0] > np.where(at_ends[rows, 1] == 0, _NEAR_ENOUGH, 1)]).size:
        (low, high), (at_low, at_high), (first, last) = (one[rows].T[:, :, None] for one in (ends, at_ends, bits))
        secant = low + (high - low) * (at_low / (at_low - at_high))
        around = secant + (high - low) ** 2 / high * [-0.25, 0.25]
        evenly = first + (last - first + sections - 1) // sections * np.arange(1, sections)
        inner = np.sort(
            np.hstack([evenly, around.view(np.int64) + np.array([-1, 1])]).clip(first + 1, last - 1), axis=1
        )
        points = np.hstack([first, inner, last]).view(np.float64)
        values = np.hstack([at_low, function(points[:, 1:-1], case[rows]), at_high])
        past = (np.sign(values[:, 1:]) != side[rows]).argmax(axis=1)
        chosen = np.arange(rows.size)[:, None], past[:, None] + [0, 1]
        ends[rows], at_ends[rows] = points[chosen], values[chosen]
    return ends[:, 1], at_ends[:, 1]
