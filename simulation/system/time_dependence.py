"""How the equations depend on t, by their form. A cycle repeats, as the seasons do. A trend does not, as a lockdown."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..checkpoints import checkpoint
from ..language.evaluate import evaluate
from ..language.expressions import Apply, Name, Number, Tree, is_condition, names_in, parts_of, substitute
from ..language.model import TIME
from .equations import KEPT_EQUATIONS, Equations
from .pieces import is_share
from .rewriting import ONE, factors_of, product_of
from .terms import Pulses

_TURN = Number(2 * math.pi)
_FAR_AHEAD = 10 ** np.random.default_rng(0).uniform(8, 11, 32)


class _Steady(NamedTuple):
    """An expression that is its speed times t, and a part that repeats with a common multiple of these periods."""

    speed: Tree | None  # None for 0
    periods: tuple[Tree, ...] = ()


@dataclass(frozen=True)
class FrozenForm:
    """The equations without their passing changes: each trend is a constant, and a pulse without a period is gone."""

    equations: Equations
    tree: Tree | None  # a further expression, rewritten alike
    trends: tuple[tuple[str, Tree], ...]  # those constants, with the parts that they stand for


def cycles_and_trends(parts: Iterable[Tree]) -> tuple[list[Tree], list[Tree]]:
    """The periods of all that repeats within them; and the largest expressions in t that hold nothing of that kind."""
    cycles, trends = list[Tree](), list[Tree]()
    for part in parts:
        if periods := _periods_of(part):
            cycles += periods
        elif isinstance(part, Apply) and any(map(_periods_of, parts_of(part))):
            inner_cycles, inner_trends = cycles_and_trends(part.arguments)
            cycles, trends = cycles + inner_cycles, trends + inner_trends
        elif TIME in names_in(part):
            trends.append(part)
    return cycles, trends


@lru_cache(4 * KEPT_EQUATIONS)
def frozen_form(equations: Equations, tree: Tree | None = None) -> FrozenForm:
    trends: dict[Tree, str] = {}

    def frozen(part: Tree) -> Tree:
        names = names_in(part)
        if TIME not in names:
            return part
        if names.isdisjoint(equations.varying):
            if _periods_of(part):
                return _in_one_piece(part)
            if _is_trend(part) and not _has_constant_summand(part):
                # Signs and constants stay in sight, so that gains and losses can still be told apart and matched.
                changing = product_of([factor for factor in factors_of(part) if TIME in names_in(factor)])
                constant = [factor for factor in factors_of(part) if TIME not in names_in(factor) and factor != ONE]
                if constant:
                    return product_of([*constant, frozen(changing)])
                return Name(trends.setdefault(part, f"trend {len(trends)}"))
        assert isinstance(part, Apply)
        if part.operation in ("sin()", "cos()", "mod()", "floor()"):  # it can still repeat with the file's period
            return part
        return Apply(part.operation, tuple(map(frozen, part.arguments)))

    terms = tuple(term.rewritten(frozen) for term in equations.terms if not (isinstance(term, Pulses) and term.at))
    ingredients = {
        name: tuple(sorted(equations.with_ingredients(names_in(part) - {TIME}))) for part, name in trends.items()
    }
    rewritten = replace(equations, terms=terms, ingredients=equations.ingredients | ingredients)
    return FrozenForm(rewritten, tree and frozen(tree), tuple((name, part) for part, name in trends.items()))


def _in_one_piece(cycle: Tree) -> Tree:
    """sympy would take t − floor(t) apart, and neither part repeats. With mod(t, 1) for t, both do."""
    if not isinstance(cycle, Apply):
        return cycle
    periods, is_sum = _periods_of(cycle), cycle.operation in ("+", "-")
    if is_sum and len(periods) == 1 and any(steady.speed for steady in filter(None, map(_steady, cycle.arguments))):
        return substitute(cycle, {TIME: Apply("mod()", (Name(TIME), periods[0]))})
    return Apply(cycle.operation, tuple(map(_in_one_piece, cycle.arguments)))


def _is_trend(tree: Tree) -> bool:
    """Whole steps can repeat in ways that their form does not show, as (−1)^floor(t) does. Then they never end."""
    inner = [part for part in parts_of(tree) if isinstance(part, Apply) and TIME in names_in(part)]
    if any(part.operation in ("sin()", "cos()", "mod()") or _periods_of(part) for part in inner):
        return False
    if all(part.operation != "floor()" for part in inner):
        return True
    return bool(np.ptp(evaluate(tree, _generic_values(tree) | {TIME: _FAR_AHEAD})) == 0)


def _has_constant_summand(tree: Tree) -> bool:
    """Other than the 1 of a share such as 1 − p, which is one factor."""
    if not (isinstance(tree, Apply) and tree.operation in ("+", "-")):
        return False
    return any(TIME not in names_in(argument) and not is_share(argument) for argument in tree.arguments)


def _periods_of(tree: Tree) -> tuple[Tree, ...]:
    """Empty unless it repeats."""
    steady = _steady(tree)
    return steady.periods if steady and steady.speed is None else ()


@lru_cache(32 * KEPT_EQUATIONS)
def _steady(tree: Tree) -> _Steady | None:
    """None for any other form. So t − floor(t) repeats, because the speeds of its two parts cancel."""
    checkpoint()
    if not isinstance(tree, Apply):
        return _Steady(ONE if tree == Name(TIME) else None)
    parts = [steady for argument in tree.arguments if (steady := _steady(argument))]
    if len(parts) < len(tree.arguments):
        return None
    periods = tuple(dict.fromkeys(period for part in parts for period in part.periods))
    if all(part.speed is None for part in parts):
        return _Steady(None, periods)
    speeds = tuple(part.speed or Number(0.0) for part in parts)
    match tree:
        case Apply("+" | "-" | "negative" as operation):
            return _Steady(_unless_zero(Apply(operation, speeds)), periods)
        case Apply("*" | "/" as operation, (_, right)) if TIME not in names_in(right):
            return _Steady(Apply(operation, (speeds[0], right)), periods)
        case Apply("*", (left, _)) if TIME not in names_in(left):
            return _Steady(Apply("*", (left, speeds[1])), periods)
        case Apply("floor()"):
            return _Steady(speeds[0], (*periods, Apply("/", (ONE, speeds[0]))))
        case Apply("sin()" | "cos()"):
            return _Steady(None, (*periods, Apply("/", (_TURN, speeds[0]))))
        case Apply("mod()", (_, length)) if TIME not in names_in(length):
            return _Steady(None, (*periods, Apply("/", (length, speeds[0]))))
    return _Steady(None, periods) if is_condition(tree) and _unless_zero(Apply("-", speeds)) is None else None


def _unless_zero(speed: Tree) -> Tree | None:
    return None if evaluate(speed, _generic_values(speed)) == 0 else speed


def _generic_values(tree: Tree) -> dict[str, Any]:
    """At which nothing cancels by chance."""
    random = np.random.default_rng(0)
    return {name: random.uniform(1.1, 2.9) for name in sorted(names_in(tree))}
