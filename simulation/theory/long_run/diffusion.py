"""One variable with an equation of its own: the interval that it stays in, and where in it its law lies."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import sympy

from ...language.expressions import Tree, names_in, size_of_terms
from ...language.model import START_PREFIX
from ...system.readable import readable_tree
from ...system.symbolic import Expression
from ..numerics.arrays import Floats
from ..numerics.tolerances import ROUNDING
from .balance import is_linear
from .subsystem import Subsystem
from .value_sets import ValueSets

_REACH, _REACH_BY_A_BARRIER = 80.0, 20.0  # in the coordinate y; nearer to a barrier other than 0, digits run out


@dataclass(frozen=True)
class Diffusion:
    variable: str
    drift: Tree
    variance: Tree
    variance_slope: Tree
    quiet_points: tuple[Tree, ...]  # where the noise may vanish
    is_population: bool

    @property
    def names(self) -> set[str]:
        """All that its law depends on."""
        used = names_in(self.drift) | names_in(self.variance)
        return (used - {self.variable}) | {START_PREFIX + self.variable}


def diffusion_of(subsystem: Subsystem, name: str) -> Diffusion:
    x, equation = subsystem.symbols[name], subsystem.equations[name]
    factors = [factor for size in equation.noise for factor in _factors(sympy.factor_terms(size)) if factor.has(x)]
    zeros = [-factor.xreplace({x: sympy.S.Zero}) / factor.diff(x) for factor in factors if is_linear(factor, [x])]
    return Diffusion(
        variable=name,
        drift=readable_tree(equation.drift),
        variance=readable_tree(equation.variance),
        variance_slope=readable_tree(sympy.powsimp(equation.variance.diff(x))),
        quiet_points=tuple(map(readable_tree, dict.fromkeys([sympy.S.Zero, *zeros]))),
        is_population=bool(x.is_nonnegative),
    )


def _factors(expression: Expression) -> list[Expression]:
    if expression.is_Mul:
        return [inner for factor in expression.args for inner in _factors(factor)]
    return _factors(expression.base) if expression.is_Pow else [expression]


@dataclass(frozen=True)
class Interval:
    """A column for each field, with a row for each parameter set. The coordinate y spreads it over the whole line."""

    lower: Floats
    upper: Floats
    scale: Floats
    lower_absorbs: np.ndarray  # as under √x without an inflow: a path gets there, and stays
    upper_absorbs: np.ndarray

    def take(self, rows: np.ndarray | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def reach(self) -> tuple[Floats, Floats]:
        """The least and the largest y that can be computed with."""
        low, high = (
            np.where(np.isfinite(end) & (end != 0), _REACH_BY_A_BARRIER, _REACH) for end in (self.lower, self.upper)
        )
        return -low, high

    def at(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """x, dx/dy, and the slope of its logarithm."""
        has_lower, has_upper = np.isfinite(self.lower), np.isfinite(self.upper)
        kinds = np.unique(2 * has_lower + has_upper)
        if kinds.size > 1:
            found = np.empty((3, *np.broadcast_shapes(y.shape, self.lower.shape)))
            for rows in ((2 * has_lower + has_upper == kind)[:, 0] for kind in kinds):
                found[:, rows] = self.take(rows).at(y[rows])
            return found[0], found[1], found[2]
        lower, upper, scale, e = self.lower, self.upper, self.scale, np.exp(y)
        if has_lower.all() and has_upper.all():
            below, above = (upper - lower) * e / (1 + e), (upper - lower) / (1 + e)
            return np.where(e < 1, lower + below, upper - above), below / (1 + e), (1 - e) / (1 + e)
        if has_lower.all():
            return lower + scale * e, scale * e, np.broadcast_to(1.0, e.shape)
        if has_upper.all():
            return upper - scale / e, scale / e, np.broadcast_to(-1.0, e.shape)
        sinh, cosh = np.sinh(y), (e + 1 / e) / 2
        return scale * sinh, scale * cosh, sinh / cosh


def interval_of(diffusion: Diffusion, sets: ValueSets) -> Interval:
    """Where the noise vanishes, a path can pass only the way that the drift points. NaN if it has a choice."""
    start = sets[START_PREFIX + diffusion.variable][:, None]
    points = np.column_stack([sets.of(tree) for tree in diffusion.quiet_points])

    def at_points(tree: Tree) -> Floats:
        values, size = (sets.on(one, {diffusion.variable: points}) for one in (tree, size_of_terms(tree)))
        return np.where(np.abs(values) <= ROUNDING * size, 0.0, values)

    def highest(is_chosen: np.ndarray) -> Floats:
        return np.where(is_chosen, points, -np.inf).max(axis=1, keepdims=True)

    def lowest(is_chosen: np.ndarray) -> Floats:
        return np.where(is_chosen, points, np.inf).min(axis=1, keepdims=True)

    is_quiet = at_points(diffusion.variance) == 0
    drift = at_points(diffusion.drift)
    drift = np.where(np.isnan(drift) & (points == 0), 0.0, drift)  # as x log x
    lower, upper = (
        highest(is_quiet & (points <= start) & (drift >= 0)),
        lowest(is_quiet & (points >= start) & (drift <= 0)),
    )
    is_within = is_quiet & (lower <= points) & (points <= upper)
    lower, upper = (
        np.maximum(lower, highest(is_within & (drift > 0))),
        np.minimum(upper, lowest(is_within & (drift < 0))),
    )
    is_unusable = (lower > upper) | ((lower < 0) & (upper <= 0) & diffusion.is_population)
    absorbs = is_quiet & (drift == 0) & (np.abs(at_points(diffusion.variance_slope)) > 0)
    sizes = np.abs(np.nan_to_num([start, lower, upper], posinf=0, neginf=0)).max(axis=0)
    return Interval(
        lower=lower,
        upper=upper,
        scale=np.where(is_unusable, np.nan, np.where(sizes > 0, sizes, 1.0)),
        lower_absorbs=(absorbs & (points == lower)).any(axis=1, keepdims=True),
        upper_absorbs=(absorbs & (points == upper)).any(axis=1, keepdims=True),
    )
