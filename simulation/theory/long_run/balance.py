"""Long-run means from a balance: on average a variable does not change, and neither does its logarithm.

That fixes the means where each drift is linear, or is the variable times a linear rate, as in logistic growth.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import sympy

from ...language.expressions import Tree
from ...language.model import START_PREFIX
from ...system.algebra import split_off_proportional
from ...system.readable import readable_tree
from ...system.symbolic import Expression
from ..linearisation import eigenvalues
from ..roots import Floats
from .subsystem import Equation, Subsystem
from .value_sets import ValueSets

_MOST_HOSTS = 2  # three can replace each other in a cycle, and then have no averages


@dataclass(frozen=True)
class Balance:
    variables: tuple[str, ...]
    hosts: tuple[str, ...]  # those for which it is the logarithm's drift that is linear; they can die out
    drifts: tuple[Tree, ...]
    rows: tuple[tuple[Tree, ...], ...]  # of each drift: the coefficient of each variable, and then the rest


def balance_of(subsystem: Subsystem, names: list[str]) -> Balance | None:
    """Of variables that read no others that move."""
    state, drifts, hosts = [subsystem.symbols[name] for name in names], [], []
    for name, x in zip(names, state, strict=True):
        equation = subsystem.equations[name]
        if (of_logarithm := _drift_of_logarithm(equation, x)) is not None and is_linear(of_logarithm, state):
            drifts.append(of_logarithm)
            hosts.append(name)
        elif has_linear_mean(equation, state):
            drifts.append(equation.drift)
        else:
            return None
    if len(hosts) > _MOST_HOSTS:
        return None
    rows = tuple(linear_row(drift, state) for drift in drifts)
    return Balance(tuple(names), tuple(hosts), tuple(map(readable_tree, drifts)), rows)


def is_linear(expression: Expression, state: list[Expression]) -> bool:
    return bool(expression.is_polynomial(*state)) and not any(expression.diff(x).has(*state) for x in state)


def has_linear_mean(equation: Equation, state: list[Expression]) -> bool:
    """A noise that grows faster than its variable can lower the mean, though each of its steps is fair."""
    is_fair = all(is_linear(size, state) or is_linear(size**2, state) for size in equation.noise)
    return is_fair and is_linear(equation.drift, state)


def linear_row(drift: Expression, state: list[Expression]) -> tuple[Tree, ...]:
    rest = drift.xreplace(dict.fromkeys(state, sympy.S.Zero))
    return tuple(readable_tree(part) for part in [*(drift.diff(x) for x in state), rest])


def _drift_of_logarithm(equation: Equation, x: Expression) -> Expression | None:
    splits = [split_off_proportional(part, x) for part in equation.parts]
    if not x.is_nonnegative or any(rest != 0 for rest, _ in splits):
        return None
    rate, *sizes = (rate for _, rate in splits)
    return None if any(size.has(x) for size in sizes) else rate - sympy.Add(*(size**2 for size in sizes)) / 2


@np.errstate(all="ignore")
def balanced_means(balance: Balance, sets: ValueSets) -> dict[str, Floats]:
    """NaN unless just one choice of surviving hosts is stable, and keeps the other hosts out."""
    table = np.array([[sets.of(entry) for entry in row] for row in balance.rows]).transpose(2, 0, 1)
    is_host = np.array([name in balance.hosts for name in balance.variables])
    starts = np.column_stack([sets[START_PREFIX + name] for name in balance.variables])
    means, choices = np.full(starts.shape, np.nan), np.zeros(sets.count, int)
    for count in range(len(balance.hosts) + 1):
        for absent in combinations(np.flatnonzero(is_host), count):
            is_present = ~np.isin(np.arange(is_host.size), absent)
            found, is_stable = _with_only(is_present, table, is_host)
            growth = (table[:, :, :-1] @ found[:, :, None])[:, :, 0] + table[:, :, -1]
            as_chosen = np.where(is_present, (found > 0) & (starts > 0), (growth <= 0) | (starts == 0))
            holds = is_stable & as_chosen[:, is_host].all(axis=1)
            means[holds], choices = found[holds], choices + holds
    means[choices != 1] = np.nan
    return dict(zip(balance.variables, means.T, strict=True))


def _with_only(is_present: np.ndarray, table: Floats, is_host: np.ndarray) -> tuple[Floats, np.ndarray]:
    """The means, and whether they attract."""
    means = np.zeros(table.shape[:2])
    if not is_present.any():
        return means, np.full(len(table), True)
    slopes, rests = table[:, is_present, :-1][:, :, is_present], table[:, is_present, -1]
    is_regular = np.abs(np.linalg.det(slopes / np.abs(slopes).max(axis=2, keepdims=True))) > 1e-14
    slopes = np.where(is_regular[:, None, None], slopes, np.nan)
    means[:, is_present] = -np.linalg.solve(slopes, rests[:, :, None])[:, :, 0]
    rates = eigenvalues(np.where(is_host, means, 1.0)[:, is_present, None] * slopes)
    return means, rates.real.max(axis=1) < -1e-12 * np.abs(rates).max(axis=1)
