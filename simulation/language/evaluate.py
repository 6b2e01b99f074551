"""The value of a tree, on numbers or arrays. x/0 is ±∞, and NaN stands for undefined."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from .expressions import Apply, Name, Number, Tree
from .model import TIME, Condition, Relation

Values = Mapping[str, Any]  # each a number or an array; they broadcast together

# The papers' examples sit exactly on thresholds, where the last bits of a result must not decide.
CANCELLATION = 4e-15
EQUALITY = 1e-12
WHOLE = 1e-14


def _add(left: Any, right: Any) -> Any:
    total = np.add(left, right)
    return np.where(np.abs(total) < CANCELLATION * np.abs(left), 0.0, total)


def _power(base: Any, exponent: Any) -> Any:
    return np.where(np.isnan(base) | np.isnan(exponent), np.nan, np.power(base, exponent))  # NumPy has NaN⁰ = 1


def _floor(x: Any) -> Any:
    """What is whole but for rounding counts as whole, as 0.3/0.1 does."""
    return np.floor(x + WHOLE * np.abs(x))


def _mod(x: Any, period: Any) -> Any:
    turns = np.divide(x, period)
    return period * np.maximum(turns - _floor(turns), 0)


def _choose(holds: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(holds), np.nan, np.where(holds == 1, then, otherwise))


def _both(first: Any, second: Any) -> Any:
    """One that fails decides, even if the other is undefined."""
    return np.where((first == 0) | (second == 0), 0.0, first * second)


def _comparison(relation: Relation) -> Callable[[Any, Any], Any]:
    return lambda left, right: compare(left, relation, right)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": _add,
    "-": lambda left, right: _add(left, np.negative(right)),
    "*": np.multiply,
    "/": lambda top, bottom: np.divide(top, bottom + 0.0),  # the sum turns −0 into 0
    "^": _power,
    "negative": np.negative,
    "exp()": np.exp,
    "log()": np.log,
    "sqrt()": np.sqrt,
    "sin()": np.sin,
    "cos()": np.cos,
    "tanh()": np.tanh,
    "expm1()": np.expm1,
    "log1p()": np.log1p,
    "floor()": _floor,
    "mod()": _mod,
    "if()": _choose,
    "and": lambda *parts: reduce(_both, parts),
    "or": lambda *parts: 1 - reduce(_both, (1 - part for part in parts)),
    **{relation.value: _comparison(relation) for relation in Relation},
    "abs()": np.abs,
    "sign()": np.sign,
    "min()": lambda *arguments: reduce(np.minimum, arguments),
    "max()": lambda *arguments: reduce(np.maximum, arguments),
}


def evaluate(tree: Tree, values: Values) -> Any:
    def value_of(node: Tree) -> Any:
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            return values[node.name]
        return _OPERATIONS[node.operation](*map(value_of, node.arguments))

    with np.errstate(all="ignore"):
        return value_of(tree)


def changes_with_time(tree: Tree, values: Values) -> Any:
    """At these values: a factor that is zero switches a forcing off."""
    match tree:
        case Apply("*", (left, right)):
            left_changes, right_changes = changes_with_time(left, values), changes_with_time(right, values)
            left_is_zero = ~left_changes & (evaluate(left, values) == 0)
            right_is_zero = ~right_changes & (evaluate(right, values) == 0)
            return (left_changes | right_changes) & ~left_is_zero & ~right_is_zero
        case Apply("/", (top, bottom)):
            return changes_with_time(Apply("*", (top, Apply("^", (bottom, Number(-1))))), values)
        case Apply("if()", (condition, then, otherwise)):
            differ = evaluate(then, values) != evaluate(otherwise, values)
            switches = changes_with_time(condition, values) & (differ & (then != otherwise))
            return switches | changes_with_time(then, values) | changes_with_time(otherwise, values)
        case Apply(_, arguments):
            return reduce(np.logical_or, (changes_with_time(argument, values) for argument in arguments))
    return np.bool_(tree == Name(TIME))


def compare(left: Any, relation: Relation, right: Any) -> Any:
    """1 where it holds, 0 where it fails, NaN where a side is undefined."""
    with np.errstate(all="ignore"):
        equal = (left == right) | (np.abs(left - right) < EQUALITY * np.minimum(np.abs(left), np.abs(right)))
    match relation:
        case Relation.BELOW:
            holds = np.less(left, right) & ~equal
        case Relation.AT_MOST:
            holds = np.less(left, right) | equal
        case Relation.EQUAL:
            holds = equal
        case Relation.AT_LEAST:
            holds = np.greater(left, right) | equal
        case Relation.ABOVE:
            holds = np.greater(left, right) & ~equal
    return np.where(np.isnan(left) | np.isnan(right), np.nan, holds)


def truth(condition: Condition, values: Values) -> Any:
    return evaluate(condition.formula.tree, values)


def as_number(value: Any) -> float:
    """Of a number, or of an array that holds one."""
    return float(np.asarray(value).item())


def all_true(conditions: Iterable[Condition], values: Values) -> Any:
    """Undefined counts as not true."""
    return reduce(np.logical_and, (truth(condition, values) == 1 for condition in conditions), np.True_)
