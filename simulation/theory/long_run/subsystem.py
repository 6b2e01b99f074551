"""What is left of the equations in the long run: without the disease if asked, and without what dies out by itself.

It is made for given signs of the constants. So a noise or a forcing of size 0 is gone from it, and what follows from
its form holds for every parameter set with those signs.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy

from ...checkpoints import checkpoint
from ...language.evaluate import evaluate
from ...language.expressions import Tree, names_in, size_of_terms
from ...language.model import TIME
from ...lazy import cached_property
from ...system import functions
from ...system.algebra import split_off_proportional
from ...system.equations import KEPT_EQUATIONS, Equations, Sign
from ...system.readable import readable_tree
from ...system.symbolic import Expression, to_sympy
from ...system.traits import traits_of
from ...system.transfers import possible_transfers

Signs = tuple[tuple[str, float | None], ...]  # of each constant: −1, 0, 1, or None where it is undefined

_JUST_ABOVE_ZERO = sympy.Float(1e-200)
_STEPWISE = (functions.Below, functions.AtMost, functions.Signum, functions.Floor)


@dataclass(frozen=True)
class Equation:
    drift: Expression
    noise: tuple[Expression, ...]  # by Brownian motion

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.drift, *self.noise

    @property
    def variance(self) -> Expression:
        return sympy.Add(*(size**2 for size in self.noise))

    def with_values(self, values: dict[Expression, Expression]) -> "Equation":
        return Equation(at_values(self.drift, values), tuple(at_values(size, values) for size in self.noise))


class Subsystem:
    """Symbols have the file's names. They never reach generated code."""

    def __init__(self, model: Equations, removed: tuple[str, ...], infected: tuple[str, ...], signs: Signs) -> None:
        trends = {name: _sign_of(sign) for name, sign in signs if name not in model.constants}
        model = replace(model, constants=model.constants | trends)
        self._model, self._infected, traits = model, infected, traits_of(model)
        self.under_root_noise = {name for name, variable in traits.variables.items() if variable.has_root_noise}
        self.time = sympy.Symbol(TIME, nonnegative=True)
        self.symbols: dict[str, Expression] = {TIME: self.time} | {name: _constant(name, sign) for name, sign in signs}
        for name, variable in traits.variables.items():
            is_population = name in removed or (name not in traits.signed and variable.noise_stops_at_zero)
            self.symbols[name] = (
                sympy.Symbol(name, nonnegative=True) if is_population else sympy.Symbol(name, real=True)
            )
        self.whole = {
            name: Equation(self.expression(model.drift[name]), tuple(map(self.expression, model.noise[name])))
            for name in model.variables
        }
        self.at_zero = {self.symbols[name]: sympy.S.Zero for name in removed}
        self.equations = {
            name: one.with_values(self.at_zero) for name, one in self.whole.items() if name not in removed
        }
        self.dying: list[str] = []
        self.totals: dict[str, list[str]] = {}  # each is a variable here, in place of one of its members
        self._replaced: dict[Expression, Expression] = {}
        while dying := next(filter(self._dies_out, self.equations), None):
            self.dying.append(dying)
            self._replace(dying, sympy.S.Zero)
        for group in self._groups():
            self._use_total(group)

    def expression(self, tree: Tree) -> Expression:
        """A constant that the equations do not use has no known sign."""
        others = {name: sympy.Symbol(name, real=True) for name in names_in(tree) - self.symbols.keys()}
        return to_sympy(tree, self.symbols | others)

    def reduced(self, expression: Expression) -> Expression:
        """In the variables that are left."""
        return at_values(at_values(expression, self.at_zero), self._replaced)

    def variables_in(self, *expressions: Expression) -> set[str]:
        return {symbol.name for one in expressions for symbol in one.free_symbols} & self.equations.keys()

    def upstream_of(self, names: Iterable[str]) -> list[str]:
        """These, and all that can have an effect on them, in their order."""
        found = set(names)
        while more := set().union(*(self._reads[name] for name in found)) - found:
            found |= more
        return [name for name in self.equations if name in found]

    def motions_of(self, names: Iterable[str]) -> set[int]:
        """Those that reach these variables."""
        equations = [self.equations[name] for name in self.upstream_of(names)]
        return {motion for one in equations for motion, size in enumerate(one.noise) if size != 0}

    def is_forced(self, names: Iterable[str]) -> bool:
        return any(part.has(self.time) for name in self.upstream_of(names) for part in self.equations[name].parts)

    @cached_property
    def moving(self) -> set[str]:
        """Noise or a forcing reaches them. The others can come to rest."""
        return {name for name in self.equations if self.motions_of([name]) or self.is_forced([name])}

    @cached_property
    def _reads(self) -> dict[str, set[str]]:
        return {name: self.variables_in(*one.parts) for name, one in self.equations.items()}

    def _replace(self, name: str, value: Expression) -> None:
        change = {self.symbols[name]: value}
        self.equations = {other: one.with_values(change) for other, one in self.equations.items() if other != name}
        self._replaced |= change

    def _dies_out(self, name: str) -> bool:
        """Nothing feeds it, and it has only losses."""
        x, equation = self.symbols[name], self.equations[name]
        inflow, rate = split_off_proportional(equation.drift, x)
        stops = all(at_values(size, {x: sympy.S.Zero}) == 0 for size in equation.noise)
        return bool(x.is_nonnegative and inflow == 0 and rate.is_negative and stops)

    def _groups(self) -> list[list[str]]:
        """Of variables that transfers join, without those that only receive."""
        groups: list[set[str]] = []
        for transfer in possible_transfers(self._model):
            ends = {transfer.source, transfer.target}
            joined = [group for group in groups if group & ends]
            groups = [group for group in groups if group not in joined] + [ends.union(*joined)]
        left = [[name for name in self.equations if name in group] for group in groups]
        return [[name for name in group if self._acts_on_others(name, group)] for group in left]

    def _acts_on_others(self, name: str, group: list[str]) -> bool:
        return any(name in self.variables_in(*self.equations[other].parts) for other in group if other != name)

    def _use_total(self, group: list[str]) -> None:
        """If the group's total has an equation of its own, without noise, it takes the place of one member."""
        parts = [self.equations[name].parts for name in group]
        upstream = [self.equations[name] for name in traits_of(self._model).upstream_of(group) & self.equations.keys()]
        if len(group) < 2 or not any(one.variance != 0 or one.drift.has(self.time) for one in upstream):
            return
        name, members = f"total {len(self.totals)}", [self.symbols[member] for member in group]
        total = sympy.Symbol(name, nonnegative=True)
        dropped = min(group, key=lambda member: member in self._infected)  # a rare class keeps its digits
        x, (drifts, *noises) = self.symbols[dropped], zip(*parts, strict=True)
        drift = at_values(sympy.Add(*drifts), dict.fromkeys(members, sympy.S.Zero) | {x: total})
        if all(map(_cancel, [[*drifts, -drift.xreplace({total: sympy.Add(*members)})], *noises])):
            self._replace(dropped, total + x - sympy.Add(*members))
            self.symbols[name], self.totals[name] = total, group
            self.equations[name] = Equation(drift, (sympy.S.Zero,) * len(noises))


@lru_cache(8 * KEPT_EQUATIONS)
def subsystem_of(model: Equations, removed: tuple[str, ...], infected: tuple[str, ...], signs: Signs) -> Subsystem:
    return Subsystem(model, removed, infected, signs)


def at_values(expression: Expression, values: dict[Expression, Expression]) -> Expression:
    """A 0 is approached from above, so that `if(I > 0, r, 0)` is r."""
    checkpoint()
    near = {x: _JUST_ABOVE_ZERO for x, value in values.items() if value == 0}
    steps = {step: step.xreplace(near) for step in expression.atoms(*_STEPWISE)}
    return expression.xreplace(steps).xreplace(values)


def is_finite(expression: Expression) -> bool:
    return not expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


def _sign_of(sign: float | None) -> Sign:
    return Sign.NONNEGATIVE if sign is not None and sign >= 0 else Sign.ANY


def _constant(name: str, sign: float | None) -> Expression:
    if sign is None:
        return sympy.Symbol(name, real=True)
    if sign == 0:
        return sympy.S.Zero
    return sympy.Symbol(name, positive=True) if sign > 0 else sympy.Symbol(name, negative=True)


def _cancel(terms: Iterable[Expression]) -> bool:
    """Whether they add up to 0 at scattered values, which is quicker and surer than to simplify."""
    terms, random = list(terms), np.random.default_rng(0)
    symbols = sorted(set().union(*(term.free_symbols for term in terms)), key=str)
    at = {x.name: (-1 if x.is_negative else 1) * 10 ** random.uniform(-1, 1, 24) for x in symbols}
    trees = [readable_tree(term) for term in terms]
    with np.errstate(all="ignore"):
        total = sum((evaluate(tree, at) for tree in trees), np.zeros(24))
        size = sum((evaluate(size_of_terms(tree), at) for tree in trees), np.zeros(24))
    is_usable = size < math.inf
    return bool(is_usable.sum() > 4 and np.all(np.abs(total[is_usable]) <= 1e-11 * size[is_usable]))
