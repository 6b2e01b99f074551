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
    sections = 128 if few else 4
    numbers, at_once = np.arange(cases), EVALUATED_NUMBERS // grid.size
    found = [_brackets(function, grid, numbers[part], sections) for part in slices(cases, at_once)]
    case = np.concatenate([brackets.case for brackets in found])
    low = np.concatenate([brackets.low for brackets in found])
    high = np.concatenate([brackets.high for brackets in found])
    roots = in_slices(
        lambda part: _roots_within(function, _Brackets(case[part], low[part], high[part]), sections),
        case.size,
        EVALUATED_NUMBERS // sections,
    )
    case, roots = case[~np.isnan(roots)], roots[~np.isnan(roots)]
    order = np.lexsort((roots, case))
    return case[order], roots[order]


def _roots_within(function: Function, brackets: _Brackets, sections: int) -> Floats:
    """NaN where the sign changes at a pole."""
    case, low, high = brackets
    at_ends = np.abs(function(np.column_stack([low, high]), case)).max(axis=1)
    roots = _narrowed(function, case, low, high, sections)
    return np.where(np.abs(function(roots[:, None], case)[:, 0]) <= at_ends, roots, np.nan)


def _brackets(function: Function, grid: Floats, cases: Cases, sections: int) -> _Brackets:
    values = function(grid[None, :], cases)
    sign = np.sign(values)
    # A grid point can be an exact zero, so each point is compared with the last nonzero one before it.
    before = np.maximum.accumulate(np.where(sign != 0, np.arange(grid.size), 0), axis=1)[:, :-1]
    row, cell = np.nonzero(np.take_along_axis(sign, before, axis=1) * sign[:, 1:] < 0)
    crossing = _Brackets(cases[row], grid[before[row, cell]], grid[cell + 1])

    # Two roots can share a cell. The function then turns back from zero, within reach of its local change.
    size = np.abs(values)
    left, middle, right = size[:, :-2], size[:, 1:-1], size[:, 2:]
    turns = (middle < left) & (middle <= right) & (2 * middle < np.maximum(left, right))
    row, cell = np.nonzero(turns & (sign[:, :-2] == sign[:, 2:]) & (sign[:, :-2] * sign[:, 1:-1] >= 0))
    case, low, high, side = cases[row], grid[cell], grid[cell + 2], sign[row, cell]
    turn = in_slices(
        lambda part: _turning_point(function, case[part], low[part], high[part], side[part], sections),
        case.size,
        EVALUATED_NUMBERS // (2 * sections),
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


def _narrowed(function: Function, case: Cases, low: Floats, high: Floats, sections: int) -> Floats:
    """Divides the range of bit patterns, which gives every digit of a root however small it is."""
    rows, side = np.arange(case.size), np.sign(function(low[:, None], case))
    start, end = low.view(np.int64), high.view(np.int64)
    while np.any(end - start > 1):
        stride = (end - start + sections - 1) // sections
        points = np.minimum(start[:, None] + stride[:, None] * np.arange(sections + 1), end[:, None])
        past = np.sign(function(points[:, 1:].view(np.float64), case)) != side
        past[:, -1] = True
        first = past.argmax(axis=1)
        start, end = points[rows, first], points[rows, first + 1]
    return end.view(np.float64)
