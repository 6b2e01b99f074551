"""The drifts multiplied out into gains and losses, each in its column of the stoichiometric matrix.

A flow tells which of them belong together. Among the variables' own drifts, those do that differ by a constant factor
only, however they are written. That is inferred here, once.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..checkpoints import checkpoint
from ..language.evaluate import Values, evaluate
from ..language.expressions import Apply, Name, Number, Tree, names_in
from ..language.model import TIME
from ..lazy import cached_property
from .equations import KEPT_EQUATIONS, Equations
from .rewriting import ONE, fraction_of, product_of, summands_of

MOST_PIECES = 200  # of one product; beyond that its brackets stay shut
_SAMPLES = 24  # of values, by which two functions are told apart; more variables need no more


@dataclass(frozen=True, eq=False)
class _Product:
    is_gain: bool
    coefficients: tuple[Tree, ...] = ()  # the factors without a variable
    factors: tuple[Tree, ...] = ()  # those with one

    def times(self, other: "_Product") -> "_Product":
        is_gain = self.is_gain == other.is_gain
        return _Product(is_gain, self.coefficients + other.coefficients, self.factors + other.factors)

    def signed(self, is_added: bool) -> "_Product":
        return self if is_added else self.times(_MINUS)


_MINUS = _Product(is_gain=False)


@dataclass(frozen=True, eq=False)
class Piece:
    """One product in the drift of `variable`."""

    variable: str
    is_gain: bool
    coefficients: tuple[Tree, ...]
    factors: tuple[Tree, ...]
    column: Hashable  # only a loss in the same one can pay for a gain
    constant_names: frozenset[str]  # in its coefficients, and within the quantities among them
    is_of_a_flow: bool = False

    @cached_property
    def size(self) -> Tree:
        """Without its sign."""
        return fraction_of([*self.coefficients, *self.factors])

    @property
    def is_linear(self) -> bool:
        return len(self.factors) == 1 and isinstance(self.factors[0], Name)

    @cached_property
    def names_in_factors(self) -> set[str]:
        return set().union(*map(names_in, self.factors))


@lru_cache(KEPT_EQUATIONS)
def pieces_of(equations: Equations) -> dict[str, list[Piece]]:
    """By variable."""
    found = {name: list[Piece]() for name in equations.variables}
    for term in equations.drift_terms:
        for product in _of_sum(term.rate, equations.variables):
            for name, change in term.changes.items():
                times = _Product(change > 0, (Number(abs(change)),) * (abs(change) != 1))
                found[name].append(_piece(name, times.times(product), equations, product if term.is_flow else None))
    return found


def pieces_in(variable: str, rate: Tree, equations: Equations) -> list[Piece]:
    """Of a part of its drift as a term has it, where a delayed value is a variable too."""
    variables = [*equations.variables, *(delay.name for delay in equations.delays)]
    return [_piece(variable, product, equations.continuous_part) for product in _of_sum(rate, variables)]


def vanishes_without(piece: Piece, names: Collection[str], equations: Equations) -> bool:
    """Whether it is 0, or has no value, once these are 0."""
    at = {**_generic_values(equations.continuous_part), **dict.fromkeys(names, 0.0)}
    values = evaluate(product_of(list(piece.factors)), at)
    return not np.any(np.isfinite(values) & (values != 0))


def piece_from(variable: str, is_gain: bool, parts: list[Tree], equations: Equations) -> Piece:
    """The product of these parts, whose brackets stay shut."""
    factors = tuple(part for part in parts if _has_variable(part, equations.variables))
    return _piece(variable, _Product(is_gain, tuple(part for part in parts if part not in factors), factors), equations)


@lru_cache(KEPT_EQUATIONS)
def _generic_values(equations: Equations) -> Values:
    random = np.random.default_rng(0)
    generic: dict[str, Any] = {name: random.uniform(0.1, 0.9) for name in equations.constants}
    return generic | {name: 10 ** random.uniform(-2, 3, _SAMPLES) for name in [*equations.variables, TIME]}


def _piece(variable: str, product: _Product, equations: Equations, flow: Hashable = None) -> Piece:
    names = set().union(*map(names_in, product.coefficients)) - {TIME}
    return Piece(
        variable=variable,
        is_gain=product.is_gain,
        coefficients=product.coefficients,
        factors=product.factors,
        column=flow or _shape_of(product.factors, equations),
        constant_names=frozenset(equations.with_ingredients(names)),
        is_of_a_flow=flow is not None,
    )


def _shape_of(factors: tuple[Tree, ...], equations: Equations) -> Hashable:
    """The same for two products that differ by a positive constant factor: their values, over the first of them."""
    values = np.broadcast_to(evaluate(product_of(list(factors)), _generic_values(equations)), _SAMPLES)
    telling = values[np.isfinite(values) & (values != 0)].tolist()
    return tuple(f"{value / abs(telling[0]) + 0.0:.7g}" for value in values.tolist()) if telling else factors


def _of_sum(tree: Tree, variables: Collection[str]) -> list[_Product]:
    return [product.signed(is_added) for is_added, term in summands_of(tree) for product in _of_term(term, variables)]


def _of_term(tree: Tree, variables: Collection[str]) -> list[_Product]:
    products = _multiplied_out(tree, variables, open_constants=False)
    # (b − d) I is a gain and a loss, while (b − d) S I is one flow with a reduced rate.
    if len(products) == 1 and [type(factor) for factor in products[0].factors] == [Name]:
        return _multiplied_out(tree, variables, open_constants=True)
    return products


def _multiplied_out(tree: Tree, variables: Collection[str], open_constants: bool) -> list[_Product]:
    def inner(part: Tree) -> list[_Product]:
        return _multiplied_out(part, variables, open_constants)

    def whole(part: Tree) -> list[_Product]:
        return [_Product(True, factors=(part,)) if _has_variable(part, variables) else _Product(True, (part,))]

    checkpoint()
    has_variable = _has_variable(tree, variables)
    match tree:
        case Number(0):
            return []
        case Number(1):
            return [_Product(True)]
        case Number(value) if value < 0:
            return _all_times(inner(Number(-value)), [_MINUS])
        case Apply("negative", (Apply("expm1()"),)):  # this is 1 − exp(−x), a positive factor
            return whole(tree)
        case Apply("-", (Number(1), Apply("^", (_, exponent)))) if _has_variable(exponent, variables):  # 1 − q^I too
            return whole(tree)
        case Apply("negative", (operand,)):
            return _all_times(inner(operand), [_MINUS])
        case Apply("+" | "-") if has_variable or (open_constants and not is_share(tree)):
            return [product.signed(is_added) for is_added, term in summands_of(tree) for product in inner(term)]
        case Apply("*", (left, right)):
            first, second = inner(left), inner(right)
            return _all_times(first, second if len(first) * len(second) <= MOST_PIECES else whole(right))
        case Apply("/", (top, bottom)):
            return _all_times(inner(top), whole(Apply("/", (ONE, bottom))))
        case Apply("^", (Name() as base, Number(2))) if has_variable:
            return [_Product(True, factors=(base, base))]
        case Apply("if()", (condition, then, otherwise)) if has_variable:
            on, off = Apply("if()", (condition, ONE, Number(0.0))), Apply("if()", (condition, Number(0.0), ONE))
            return _all_times(inner(then), whole(on)) + _all_times(inner(otherwise), whole(off))
    return whole(tree)


def _all_times(first: list[_Product], second: list[_Product]) -> list[_Product]:
    return [left.times(right) for left in first for right in second]


def _has_variable(tree: Tree, variables: Collection[str]) -> bool:
    return not names_in(tree).isdisjoint(variables)


def is_share(tree: Tree) -> bool:
    """As 1 − p, 1 − p − q and 1 + ε cos t are."""
    match tree:
        case Apply("+" | "-", (left, right)):
            return is_share(left) or is_share(right)
    return tree == ONE or TIME in names_in(tree)
