"""Long-run means of variables whose linear drifts switch with regimes.

In each state of the regimes, what flows into a variable's part of the mean equals what flows out of it.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from ...language.expressions import Tree
from ...slices import STACKED_NUMBERS, in_slices
from ...system.terms import Switching
from ..numerics.arrays import Floats, eigenvalues
from ..numerics.tolerances import ROUNDING
from ..values.regimes import generator
from .value_sets import TreeRows, ValueSets


@dataclass(frozen=True)
class Switched:
    variables: tuple[str, ...]
    rows: TreeRows  # of each drift: the coefficient of each variable, and then the rest
    regimes: tuple[Switching, ...]

    @property
    def size(self) -> int:
        return len(self.variables) * math.prod(len(regime.rates) for regime in self.regimes)


@np.errstate(all="ignore")
def switched_mean(tree: Tree, route: Switched, sets: ValueSets) -> Floats:
    """Of an expression that is linear in the variables. NaN where their means do not settle."""
    at_once = STACKED_NUMBERS // 4 // route.size**2
    return in_slices(lambda part: _mean(tree, route, sets.take(part)), sets.count, at_once)


def _mean(tree: Tree, route: Switched, sets: ValueSets) -> Floats:
    combinations = np.array(list(product(*(range(len(regime.rates)) for regime in route.regimes))))
    states = {regime.state: column[None] + 0.0 for regime, column in zip(route.regimes, combinations.T, strict=True)}
    by_regime = [np.column_stack([sets[name] for name in regime.shares]) for regime in route.regimes]
    shares = np.prod([one[:, column] for one, column in zip(by_regime, combinations.T, strict=True)], axis=0)
    table = sets.table(route.rows, states).transpose(2, 3, 0, 1)
    joint = reduce(_side_by_side, (generator(regime, sets.values, sets.count) for regime in route.regimes))

    count, size = len(combinations), len(route.variables)
    matrix = np.einsum("ckij,kl->ckilj", table[..., :-1], np.eye(count)) + np.einsum(
        "clk,ij->ckilj", joint, np.eye(size)
    )
    matrix, is_left = matrix.reshape(sets.count, count * size, -1), np.repeat(shares == 0, size, axis=1)
    fastest = np.abs(matrix).max(axis=(1, 2), keepdims=True)
    matrix = np.where(is_left[:, :, None] | is_left[:, None], -fastest * np.eye(count * size), matrix)
    settles = eigenvalues(matrix).real.max(axis=1) < -ROUNDING * fastest[:, 0, 0]
    inflows = (table[..., -1] * shares[:, :, None]).reshape(sets.count, -1, 1)
    parts = -np.linalg.solve(np.where(settles[:, None, None], matrix, np.nan), inflows).reshape(sets.count, count, size)
    within = dict(zip(route.variables, (parts / shares[:, :, None]).transpose(2, 0, 1), strict=True))
    return np.where(shares == 0, 0.0, shares * sets.on(tree, states | within)).sum(axis=1)


def _side_by_side(first: Floats, second: Floats) -> Floats:
    """The generator of two independent chains."""
    size = first.shape[1] * second.shape[1]
    one, other = np.eye(first.shape[1]), np.eye(second.shape[1])
    return (np.einsum("cij,kl->cikjl", first, other) + np.einsum("ij,ckl->cikjl", one, second)).reshape(-1, size, size)
