"""The weighted sums of variables that the equations conserve at given values.

They are found from the equations' values at scattered points, so it does not matter how a term is written.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checkpoints import checkpoint
from ..language.evaluate import Values, evaluate
from ..language.expressions import Number, Tree, size_of_terms
from ..language.model import START_PREFIX, TIME
from ..system.equations import Equations
from .jump_sizes import sizes_across
from .roots import Cases, Floats

if TYPE_CHECKING:
    from .constants import Constants

POINTS = 40
_ROUNDING = 1e-12  # a sum that changes less than this, against its terms, is conserved
_NEGLIGIBLE = 1e-7  # a weight, against the largest
_FIRST_CASE = np.zeros(1, np.intp)


@dataclass(frozen=True)
class Total:
    weights: dict[str, float]  # positive, and the first is 1

    @staticmethod
    def of(names: list[str]) -> "Total":
        return Total(dict.fromkeys(names, 1.0))

    def value_at(self, state: Values) -> float:
        return float(sum(weight * state[name] for name, weight in self.weights.items()))


def scattered_values(
    constants: "Constants", cases: Cases = _FIRST_CASE, times: Floats | None = None, stretch: float = 1
) -> dict[str, Any]:
    """By case and point: states from a thousandth to a hundred times the start's size, at various times.

    Regimes, delayed values and jumps' sizes are scattered too. `stretch` is for those sizes.
    """
    system, random = constants.system, np.random.default_rng(0)
    times = 10 ** random.uniform(-2, 4, POINTS) if times is None else times
    size = sum(np.abs(np.broadcast_to(constants[name], constants.cases)[cases]) for name in system.start_names)
    size = np.where(size > 0, size, 1.0)[:, None]
    state = {}
    for name in system.variables:  # every second point goes by the variable's own start, in case its unit differs
        own = np.abs(np.broadcast_to(constants[START_PREFIX + name], constants.cases)[cases, None])
        is_own = (own > 0) & (np.arange(times.size) % 2 == 1)
        state[name] = np.where(is_own, own, size) * 10 ** random.uniform(-3, 2, times.size)
    for name in sorted(system.traits.environment):  # a rate, or its logarithm, has nothing of a population's size
        start = np.broadcast_to(constants[START_PREFIX + name], constants.cases)[cases, None]
        state[name] = start + np.where(start == 0, 1, np.minimum(np.abs(start), 1)) * random.uniform(-1, 2, times.size)
    return with_scattered_inputs(constants.at({TIME: times, **state}, cases[:, None]), system.equations, stretch)


def with_scattered_inputs(at: dict[str, Any], equations: Equations, stretch: float = 1) -> dict[str, Any]:
    """Adds all that the terms read besides. `at` has a time and a state for each point, along its last axis."""
    random, points = np.random.default_rng(1), np.shape(at[TIME])[-1]
    for regime in equations.regimes:
        at[regime.state] = random.permutation(points) % len(regime.rates) + 0.0
    for delay in equations.delays:
        other = at[delay.variable] * random.uniform(0.2, 5, points)
        at[delay.name] = np.where(evaluate(delay.lag, at) == 0, at[delay.variable], other)
    for jump in equations.jumps:
        if jump.size:  # each end comes up often, since that is where a sign changes
            places = np.clip(random.permutation(np.linspace(-0.25, 1.25, points)), 0, 1)
            at[jump.name] = sizes_across(jump.size, at, places, stretch)
    return at


@dataclass(frozen=True)
class Invariants:
    """By case. Rows of `basis` past the last invariant are zero. They act on the variables over their `scales`."""

    basis: Floats
    scales: Floats

    @property
    def projector(self) -> Floats:
        """K with w K = w for each invariant w, and K x = 0 for each step x that keeps them all."""
        scaled = self.basis.swapaxes(1, 2) @ self.basis
        return self.scales[:, :, None] * scaled / self.scales[:, None, :]

    @property
    def rows(self) -> Floats:
        """Of the first case, as weights of the variables themselves."""
        return self.basis[0][self.basis[0].any(axis=1)] / self.scales[0]


@np.errstate(all="ignore")
def invariants(columns: list[list[Tree]], at: Values, shape: tuple[int, int]) -> Invariants:
    """The weights under which each column sums to zero everywhere. A column has one tree for each variable."""

    def table(rewritten: Callable[[Tree], Tree]) -> Floats:
        found = np.zeros((shape[0], len(columns), shape[1], len(columns[0])))
        for column, trees in enumerate(columns):
            for variable, tree in enumerate(trees):
                if tree != Number(0.0):  # as most noises are
                    found[:, column, :, variable] = evaluate(rewritten(tree), at)
        return found.reshape(shape[0], -1, len(columns[0]))

    def over(values: Floats, axis: int) -> Floats:
        checkpoint()
        largest = values.max(axis=axis, keepdims=True)
        return np.where(largest > 0, largest, 1.0)

    values, sizes = table(lambda tree: tree), table(size_of_terms)
    is_usable: Any = (np.isfinite(values) & np.isfinite(sizes)).all(axis=2, keepdims=True)
    values, sizes = np.where(is_usable, values, 0), np.where(is_usable, sizes, 0)
    scales = over(sizes / over(sizes, 2), 1)
    _, singular, directions = np.linalg.svd(values / scales / over(sizes / scales, 2), full_matrices=False)
    checkpoint()
    is_invariant = (singular < _ROUNDING) & (is_usable[:, : shape[1]].sum(axis=1) > values.shape[2])
    return Invariants(directions * is_invariant[:, :, None], scales[:, 0])


def drift_invariants(constants: "Constants", cases: Cases = _FIRST_CASE) -> Invariants:
    drifts = list(constants.system.equations.drift.values())
    return invariants([drifts], scattered_values(constants, cases), (cases.size, POINTS))


def all_invariants(constants: "Constants", cases: Cases = _FIRST_CASE, times: Floats | None = None) -> Invariants:
    """Of every term."""
    shape = cases.size, POINTS if times is None else times.size
    columns = [list(move.values()) for move in constants.system.equations.moves]
    return invariants(columns, scattered_values(constants, cases, times), shape)


def has_total_under_way(constants: "Constants", cases: Cases = _FIRST_CASE) -> np.ndarray:
    """By case: a sum is conserved only together with those who are in a delay. So its start does not tell its level."""
    averaged = constants.system.equations.averaged
    if not averaged.delays:
        return np.full(cases.size, False)
    true = invariants([list(averaged.opened.drift.values())], scattered_values(constants, cases), (cases.size, POINTS))
    return drift_invariants(constants, cases).basis.any(axis=2).sum(axis=1) > true.basis.any(axis=2).sum(axis=1)


def smallest_totals(found: Invariants, names: list[str]) -> list[Total]:
    """Those without a negative weight that hold no smaller one, by Farkas' elimination."""
    basis = found.basis[0][found.basis[0].any(axis=1)]
    if not len(basis):
        return []
    constraints = _echelon(np.eye(len(names)) - basis.T @ basis)
    rays = list(np.eye(len(names)))
    for constraint in constraints:
        checkpoint()
        misses = [float(ray @ constraint) for ray in rays]
        above = [(ray, miss) for ray, miss in zip(rays, misses, strict=True) if miss > 1e-10]
        below = [(ray, miss) for ray, miss in zip(rays, misses, strict=True) if miss < -1e-10]
        rays = [ray for ray, miss in zip(rays, misses, strict=True) if abs(miss) <= 1e-10]
        rays += [up * -under + down * over for (up, over), (down, under) in product(above, below)]
        rays = _with_smallest_supports([ray / ray.max() for ray in rays])
    return sorted((_total(ray, found.scales[0], names) for ray in rays), key=lambda total: _order(total, names))


def _echelon(matrix: Floats) -> list[Floats]:
    """Rows that span the same space, with as many zeros as elimination gives."""
    rows, done = matrix.copy(), 0
    while done < len(rows) and np.abs(rows[done:]).max() > _NEGLIGIBLE:
        row, column = np.unravel_index(np.abs(rows[done:]).argmax(), rows[done:].shape)
        pivot = rows[done + row] / rows[done + row, column]
        rows[done + row] = rows[done]
        rows -= np.outer(rows[:, column], pivot)
        rows[done], done = pivot, done + 1
    return list(np.where(np.abs(rows[:done]) < 1e-10, 0, rows[:done]))


def _with_smallest_supports(rays: list[Floats]) -> list[Floats]:
    by_support = {frozenset(np.flatnonzero(ray)): ray for ray in rays}
    return [ray for support, ray in by_support.items() if not any(other < support for other in by_support)]


def _total(ray: Floats, scales: Floats, names: list[str]) -> Total:
    members = np.flatnonzero(ray)
    weights = (ray / scales)[members] / (ray / scales)[members[0]]
    rounded = np.array([float(f"{weight:.4g}") for weight in weights])
    weights = np.where(np.abs(rounded - weights) < 1e-9 * weights, rounded, weights)
    return Total({names[index]: float(weight) for index, weight in zip(members, weights, strict=True)})


def _order(total: Total, names: list[str]) -> tuple[int, list[int]]:
    return -len(total.weights), [names.index(name) for name in total.weights]
