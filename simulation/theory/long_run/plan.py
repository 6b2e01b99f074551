"""Takes the long-run mean of an expression apart, into means for each of which there is an exact route."""

from dataclasses import dataclass

import sympy

from ...checkpoints import checkpoint
from ...language.expressions import Tree
from ...language.model import TIME
from ...system.readable import readable_tree
from ...system.symbolic import Expression
from ...system.system import System
from .balance import Balance, balance_of, has_linear_mean, is_linear, linear_row
from .diffusion import Diffusion, diffusion_of
from .periodic import Orbit
from .rest import resting_system
from .subsystem import Subsystem, at_values

_MOST_OPERATIONS = 24  # in a product that is multiplied out


class NoExactRouteError(Exception):
    """Its text is a clause that says why."""

    def __init__(self, because: str) -> None:
        super().__init__(because)


@dataclass(frozen=True)
class Average:
    name: str  # by which the whole refers to it
    tree: Tree
    route: Balance | Diffusion | Orbit


@dataclass(frozen=True)
class Plan:
    averages: tuple[Average, ...]
    resting: System | None
    divisors: tuple[Tree, ...]  # where one of these means is 0, the hosts die out and their shares are unknown
    dying: tuple[str, ...]  # those of the subsystem's that were read


class Planner:
    def __init__(self, subsystem: Subsystem) -> None:
        self._subsystem = subsystem
        self._averages: dict[Expression, Average] = {}
        self._read: set[str] = set()
        self._dying: set[str] = set()
        self._divisors: list[Tree] = []

    def plan(self) -> Plan:
        """Of all that it was asked for."""
        subsystem = self._subsystem
        for name in subsystem.upstream_of(self._read):
            self._note_dying(
                *(part for one in subsystem.totals.get(name, [name]) for part in subsystem.whole[one].parts)
            )
        dying = tuple(name for name in subsystem.dying if name in self._dying)
        return Plan(tuple(self._averages.values()), resting_system(subsystem, self._read), tuple(self._divisors), dying)

    def reduced(self, expression: Expression) -> Expression:
        """As the subsystem's, which turns S/(S + R) into 1. That needs S to last."""
        subsystem = self._subsystem
        self._note_dying(expression)
        for power in sorted(expression.atoms(sympy.Pow), key=str):
            left = subsystem.reduced(power.base)
            if power.exp.is_negative and left != power.base and self._can_vanish(left):
                self._divisors.append(readable_tree(self.mean(left)))
        found = subsystem.reduced(expression)
        self._read |= subsystem.variables_in(found)
        return found

    def mean(self, expression: Expression) -> Expression:
        """Of a reduced expression: in constants, variables at rest and averages."""
        checkpoint()
        self._read |= self._subsystem.variables_in(expression)
        if not self._sources(expression):
            return expression
        if expression.is_Add:
            return sympy.Add(*map(self.mean, expression.args))
        groups = self._independent_factors(expression)
        if len(groups) > 1:
            return sympy.Mul(*map(self.mean, groups))
        try:
            route = self._route(expression)
        except NoExactRouteError:
            if sympy.count_ops(expression) > _MOST_OPERATIONS or (opened := _opened(expression)) == expression:
                raise
            return self.mean(opened)
        average = Average(f"mean {len(self._averages)}", readable_tree(expression), route)
        return sympy.Symbol(self._averages.setdefault(expression, average).name, real=True)

    def orbit(self, *expressions: Expression) -> Orbit:
        subsystem, names = self._subsystem, self._moving_in(*expressions)
        state = [subsystem.symbols[name] for name in names]
        if not all(has_linear_mean(subsystem.equations[name], state) for name in names):
            raise NoExactRouteError("the forcing acts on equations that are not linear without the disease")
        return Orbit(tuple(names), tuple(linear_row(subsystem.equations[name].drift, state) for name in names))

    def _route(self, expression: Expression) -> Balance | Diffusion | Orbit:
        subsystem, names = self._subsystem, self._moving_in(expression)
        if TIME in self._sources(expression):
            if subsystem.motions_of(names) and not is_linear(expression, [subsystem.symbols[name] for name in names]):
                raise NoExactRouteError("it is not linear in a variable that both noise and a forcing move")
            return self.orbit(expression)
        if expression.is_Symbol and (balance := balance_of(subsystem, names)):
            return balance
        if len(names) > 1:
            raise NoExactRouteError("it depends on the joint law of several random variables")
        return diffusion_of(subsystem, names[0])

    def _moving_in(self, *expressions: Expression) -> list[str]:
        subsystem = self._subsystem
        return [
            name for name in subsystem.upstream_of(subsystem.variables_in(*expressions)) if name in subsystem.moving
        ]

    def _sources(self, expression: Expression) -> set[int | str]:
        """What makes it change. Two expressions that share none of it are independent."""
        subsystem, names = self._subsystem, self._moving_in(expression)
        is_forced = expression.has(subsystem.time) or subsystem.is_forced(names)
        return {*subsystem.motions_of(names), *([TIME] if is_forced else [])}

    def _independent_factors(self, expression: Expression) -> list[Expression]:
        groups: list[tuple[set[int | str], Expression]] = []
        for factor in sympy.Mul.make_args(expression):
            for part in _split_exponential(factor):
                sources = self._sources(part)
                joined = [group for group in groups if group[0] & sources]
                groups = [group for group in groups if not group[0] & sources]
                groups.append((sources.union(*(one for one, _ in joined)), sympy.Mul(part, *(x for _, x in joined))))
        return [product for _, product in groups]

    def _can_vanish(self, expression: Expression) -> bool:
        """Of a sum of populations: none of them has an inflow of its own."""
        subsystem = self._subsystem
        names = subsystem.variables_in(expression)
        nobody = {subsystem.symbols[name]: sympy.S.Zero for name in names}
        is_fed = any(at_values(subsystem.equations[name].drift, nobody).is_positive for name in names)
        return bool(names) and at_values(expression, nobody) == 0 and not is_fed

    def _note_dying(self, *expressions: Expression) -> None:
        self._dying |= {symbol.name for expression in expressions for symbol in expression.free_symbols}


def _split_exponential(factor: Expression) -> list[Expression]:
    if isinstance(factor, sympy.exp):
        return [sympy.exp(term) for term in sympy.Add.make_args(factor.args[0])]
    return [factor]


def _opened(expression: Expression) -> Expression:
    """Its outermost products and small powers, multiplied out."""
    if any(power.base.is_Add and power.exp.is_Integer and power.exp > 2 for power in expression.atoms(sympy.Pow)):
        return expression
    top, bottom = sympy.fraction(expression)
    return sympy.Add(*(term / bottom for term in sympy.Add.make_args(sympy.expand_mul(sympy.expand_multinomial(top)))))
