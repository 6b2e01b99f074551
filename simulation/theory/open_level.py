"""A closed population can rest at any of many levels. Only conserved totals tell at which."""

from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import evaluate
from ..language.expressions import Tree
from ..slices import in_slices
from ..system.system import System
from .linearisation import eigenvalues, matrices
from .roots import ZERO_RATE, Cases, Floats
from .steady_state import block, infected_mask
from .totals import POINTS, invariants, scattered_values

if TYPE_CHECKING:
    from .constants import Constants


Moves = list[dict[str, Tree]]


def felt_mask(system: System) -> np.ndarray:
    """The healthy that can have an effect on the infected. Where there are no infected, all count."""
    upstream = system.traits.upstream_of(system.infected or system.variables)
    return np.isin(system.variables, list(upstream)) & ~infected_mask(system)


@np.errstate(all="ignore")
def drift_leaves_it_open(constants: "Constants", start: Floats, point: Floats, times: Floats) -> np.ndarray:
    """By case, for the point of `steady_state`. That is sure if the slopes never change."""
    system, felt, is_open = constants.system, felt_mask(constants.system), np.full(constants.cases, False)
    last = matrices(system.symbolic.jacobian, constants.at_points(point), len(point))
    if not free_directions(last, felt).any():
        return is_open
    first = matrices(system.symbolic.jacobian, constants.at_points(start), len(start))
    is_linear = np.isclose(block(first, felt, felt), block(last, felt, felt), rtol=1e-9, atol=0).all(axis=(1, 2))
    has_moved = (np.abs(point - start)[:, felt] > 0).any(axis=1)
    cases = np.flatnonzero(has_moved & (system.traits.is_forced | ~is_linear))
    is_open[cases] = level_is_open(constants, [system.equations.drift], start, last[cases], cases, times)
    return is_open


@np.errstate(all="ignore")
def level_is_open(
    constants: "Constants", moves: Moves, start: Floats, jacobian: Floats, cases: Cases, times: Floats
) -> np.ndarray:
    """For each of these cases: the Jacobian at rest has more free directions than the moves have totals."""
    system, felt = constants.system, felt_mask(constants.system)
    if not free_directions(jacobian, felt).any():
        return np.full(cases.size, False)
    starts_empty, times = start[cases] == 0, np.resize(times, POINTS + 2 * times.size)
    columns = [[move[name] for name in compress(system.variables, felt)] for move in moves]

    def is_open(part: slice) -> np.ndarray:
        at, is_empty = _those_that_stay_empty(constants, moves, starts_empty[part], cases[part], times)
        acting = ~is_empty[:, :, None] & ~is_empty[:, None, :]  # so an empty class counts once on each side
        free = free_directions(np.where(acting, jacobian[part], 0), felt)
        return free > invariants(columns, at, (len(free), times.size)).basis.any(axis=2).sum(axis=1)

    return in_slices(is_open, cases.size, 250)


def free_directions(jacobian: Floats, among: np.ndarray) -> np.ndarray:
    """By case: how many there are in which nothing pulls these variables back."""
    rates = np.abs(eigenvalues(block(jacobian, among, among)))
    return (rates <= ZERO_RATE * rates.max(axis=1, keepdims=True, initial=0)).sum(axis=1)


def _those_that_stay_empty(
    constants: "Constants", moves: Moves, starts_empty: np.ndarray, cases: Cases, times: Floats
) -> tuple[dict[str, Any], np.ndarray]:
    """Scattered values in which they are 0, and who they are, by case and variable."""
    system, infected = constants.system, infected_mask(constants.system)
    is_empty = starts_empty | infected
    while True:
        at = scattered_values(constants, cases, times)
        for name, stays in zip(system.variables, is_empty.T, strict=True):
            past = [delay.name for delay in system.equations.delays if delay.variable == name]
            at.update({one: np.where(stays[:, None], 0.0, at[one]) for one in (name, *past)})
        sizes = [sum((np.abs(evaluate(move[x], at)) > 0 for move in moves), 0 * at[x]) for x in system.variables]
        fills = is_empty & ~infected & np.column_stack([size.any(axis=1) for size in sizes])
        if not fills.any():
            return at, is_empty
        is_empty &= ~fills
