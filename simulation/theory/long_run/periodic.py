"""Under a forcing that repeats: means along the orbit of a linear system, and the growth rate of another.

Both freeze the coefficients in the middle of each cell, which is stable at any rate. Cells end at every switch. The
error goes with the square of a cell's length, so two grids together give far more digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...language.expressions import Apply, Tree, is_condition, names_in, parts_of
from ...language.model import TIME
from ...slices import STACKED_NUMBERS, in_slices
from ..averaging import mean_over_period
from ..forcing import landmarks_between, period_of, shortest_cycle
from ..linearisation import eigenvalues
from ..roots import Floats
from .propagators import exponential, product_in_order
from .refinement import refined
from .settings import Setting
from .value_sets import ValueSets

TreeRows = tuple[tuple[Tree, ...], ...]

_FEWEST_CELLS, _MOST_CELLS = 16, 2**14


@dataclass(frozen=True)
class Orbit:
    """Of the means of variables with linear drifts. It can have no variables."""

    variables: tuple[str, ...]
    rows: TreeRows  # of each drift: the coefficient of each variable, and then the rest


@dataclass(frozen=True)
class _Cells:
    """By parameter set and cell."""

    sets: ValueSets
    at: dict[str, Floats]  # the time and the orbit, in the middle of each
    lengths: Floats

    def table(self, rows: TreeRows) -> Floats:
        return np.array([[self.sets.on(entry, self.at) for entry in row] for row in rows])

    def mean(self, values: Floats) -> Floats:
        return (values * self.lengths).sum(axis=-1) / self.lengths.sum()


def period_in(trees: list[Tree], setting: Setting, sets: ValueSets) -> Floats:
    """NaN where they do not repeat."""
    parts = [part for tree in trees for part in _parts_in_time(tree, sets)]
    return np.broadcast_to(period_of(setting.constants_of(sets), parts), sets.count)


def periodic_mean(tree: Tree, orbit: Orbit, setting: Setting, sets: ValueSets) -> Floats:
    def mean(cells: _Cells) -> Floats:
        values = cells.sets.on(tree, cells.at)
        return np.column_stack([cells.mean(values), cells.mean(np.abs(values))])

    if orbit.variables:
        return _over_period(mean, ((tree,),), orbit, setting, sets)
    period = period_in([tree], setting, sets)
    means = mean_over_period(tree, sets.values, np.where(np.isfinite(period), period, 1.0))
    return np.where(np.isfinite(period), means, np.nan)


def floquet_rate(matrix: TreeRows, orbit: Orbit, setting: Setting, sets: ValueSets) -> Floats:
    """The logarithm of the largest multiplier, over the period."""

    def rate(cells: _Cells) -> Floats:
        slopes = cells.table(matrix)
        whole = product_in_order(exponential(slopes * cells.lengths))
        largest = np.abs(eigenvalues(whole.matrices.transpose(2, 0, 1))).max(axis=1)
        size = cells.mean(np.abs(np.trace(slopes))) / len(matrix)
        return np.column_stack([(whole.logarithms + np.log(largest)) / cells.lengths.sum(), size])

    return _over_period(rate, matrix, orbit, setting, sets)


@np.errstate(all="ignore")
def _over_period(
    measure: Callable[[_Cells], Floats], read: TreeRows, orbit: Orbit, setting: Setting, every: ValueSets
) -> Floats:
    trees = [entry for row in (*read, *orbit.rows) for entry in row]
    sets, places = every.distinct(sorted(set().union(*map(names_in, trees))))
    parts = [part for tree in trees for part in _parts_in_time(tree, sets)]
    switches = [inner for part in parts for inner in parts_of(part) if _is_switch(inner)]
    sets = sets.including({"its period": period_in(trees, setting, sets)})
    timings, timing_of = sets.distinct(["its period", *sorted(set().union(*map(names_in, switches)))])
    size, found = max(len(read), len(orbit.variables) + 1), np.full(sets.count, np.nan)
    for index in np.flatnonzero(np.isfinite(timings["its period"])):
        constants, period = setting.constants_of(timings.take([index])), float(timings["its period"][index])
        edges = np.union1d([0, period], landmarks_between(switches, constants, 0, period) if switches else [])
        cycles = period / min(shortest_cycle(parts, constants), period)
        counts = np.ceil(np.diff(edges) / period * max(_FEWEST_CELLS, 4 * cycles) - 1e-9).astype(int)
        rows = np.flatnonzero(timing_of == index)
        found[rows] = _extrapolated(measure, orbit, sets.take(rows), edges, counts, size)
    return found[places]


def _extrapolated(
    measure: Callable[[_Cells], Floats], orbit: Orbit, sets: ValueSets, edges: Floats, counts: np.ndarray, size: int
) -> Floats:
    """`counts` has the cells between each two edges on the coarsest grid. What is too short for one is left out."""
    coarsest, last = int(counts.sum()), np.empty(sets.count)

    def on_grid(cells: int, rows: np.ndarray) -> Floats:
        pieces = zip(edges, np.diff(edges), counts * (cells // coarsest), strict=False)
        spans = [
            (start + length * (np.arange(n) + 0.5) / n, np.full(n, length / n)) for start, length, n in pieces if n
        ]
        times, lengths = np.concatenate(spans, axis=1)
        at_once = STACKED_NUMBERS // 8 // (cells * size**2)
        return in_slices(lambda part: measure(_along(orbit, sets.take(rows[part]), times, lengths)), rows.size, at_once)

    def estimate(cells: int, rows: np.ndarray) -> Floats:
        coarse = on_grid(coarsest, rows)[:, 0] if cells == 2 * coarsest else last[rows]
        fine = on_grid(cells, rows)
        last[rows] = fine[:, 0]
        return np.column_stack([(4 * fine[:, 0] - coarse) / 3, fine[:, 1]])

    return refined(estimate, sets.count, 2 * coarsest, max(_MOST_CELLS, 4 * coarsest))


def _along(orbit: Orbit, sets: ValueSets, times: Floats, lengths: Floats) -> _Cells:
    """The orbit is NaN where it does not attract."""
    cells, size = _Cells(sets, {TIME: times[None]}, lengths), len(orbit.variables)
    if not size:
        return cells
    slopes = np.pad(cells.table(orbit.rows), ((0, 1), (0, 0), (0, 0), (0, 0)))  # a last variable that stays 1
    halves = exponential(slopes * lengths / 2)
    whole = product_in_order(halves.after(halves)).matrices
    whole, half_steps = (whole / whole[-1, -1]).transpose(2, 0, 1), (halves.matrices / halves.matrices[-1, -1]).T
    attracts = np.abs(eigenvalues(whole[:, :size, :size])).max(axis=1) < 1 - 1e-10
    gaps = np.where(attracts[:, None, None], np.eye(size) - whole[:, :size, :size], math.nan)
    state = np.hstack([np.linalg.solve(gaps, whole[:, :size, size:])[:, :, 0], np.ones((sets.count, 1))])[:, None]
    middles = np.empty((len(times), sets.count, 1, size + 1))
    for cell, half in enumerate(half_steps):
        middles[cell] = state @ half
        state = middles[cell] @ half
    return _Cells(sets, cells.at | dict(zip(orbit.variables, middles[:, :, 0].T, strict=False)), lengths)


def _parts_in_time(tree: Tree, sets: ValueSets) -> list[Tree]:
    """The largest expressions in t and the constants alone."""
    names = names_in(tree)
    if TIME not in names:
        return []
    if names - {TIME} <= sets.values.keys():
        return [tree]
    return [part for inner in tree.arguments for part in _parts_in_time(inner, sets)] if isinstance(tree, Apply) else []


def _is_switch(tree: Tree) -> bool:
    is_stepwise = isinstance(tree, Apply) and (is_condition(tree) or tree.operation in ("floor()", "mod()", "sign()"))
    return is_stepwise and TIME in names_in(tree)
