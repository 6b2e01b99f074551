"""A drift multiplied out into gains and losses, so that the two ends of a flow can be matched however it is written."""

from collections.abc import Collection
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
from .rewriting import ONE, fraction_of, product_of

MOST_PIECES = 200  # of one product; beyond that its brackets stay shut
_POINTS = 24


@dataclass(frozen=True, eq=False)
class _Product:
    is_gain: bool
    coefficients: tuple[Tree, ...] = ()  # the factors without a variable
    factors: tuple[Tree, ...] = ()  # those with one

    def times(self, other: "_Product") -> "_Product":
        is_gain = self.is_gain == other.is_gain
        return _Product(is_gain, self.coefficients + other.coefficients, self.factors + other.factors)


_MINUS = _Product(is_gain=False)


@dataclass(frozen=True, eq=False)
class Piece:
    """One product in the drift of `variable`."""

    variable: str
    is_gain: bool
    coefficients: tuple[Tree, ...]
    factors: tuple[Tree, ...]
    shape: np.ndarray  # the product of its factors at some fixed points
    constant_names: frozenset[str]  # in its coefficients, and within the quantities among them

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

    def has_shape_of(self, other: "Piece") -> bool:
        """Whether the two differ by a constant factor only."""
        checkpoint()
        with np.errstate(all="ignore"):
            ratios = (self.shape / other.shape)[(self.shape != 0) | (other.shape != 0)]
        ratios = ratios[~np.isnan(ratios)]
        if ratios.size == 0:
            return self.factors == other.factors
        return bool(0 < ratios[0] < np.inf and np.allclose(ratios, ratios[0], rtol=1e-9, atol=0))


@lru_cache(KEPT_EQUATIONS)
def pieces_of(equations: Equations) -> dict[str, list[Piece]]:
    """By variable."""
    return {
        name: [_piece(name, product, equations) for product in _of_sum(drift, equations.variables)]
        for name, drift in equations.drift.items()
    }


def pieces_in(variable: str, rate: Tree, equations: Equations) -> list[Piece]:
    """Of a part of its drift as a term has it, where a delayed value is a variable too."""
    variables = [*equations.variables, *(delay.name for delay in equations.delays)]
    return [_piece(variable, product, equations.opened) for product in _of_sum(rate, variables)]


def signed_terms(tree: Tree) -> list[Tree]:
    """Those whose sum it is."""
    return [term if sign.is_gain else Apply("negative", (term,)) for sign, term in _terms(tree)]


def vanishes_without(piece: Piece, names: Collection[str], equations: Equations) -> bool:
    """Whether it is 0, or has no value, once these are 0."""
    at = {**_generic_values(equations.opened), **dict.fromkeys(names, 0.0)}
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
    return generic | {name: 10 ** random.uniform(-2, 3, _POINTS) for name in [*equations.variables, TIME]}


def _piece(variable: str, product: _Product, equations: Equations) -> Piece:
    names = set().union(*map(names_in, product.coefficients)) - {TIME}
    return Piece(
        variable=variable,
        is_gain=product.is_gain,
        coefficients=product.coefficients,
        factors=product.factors,
        shape=np.broadcast_to(evaluate(product_of(list(product.factors)), _generic_values(equations)), _POINTS),
        constant_names=frozenset(names.union(*(equations.ingredients.get(name, ()) for name in names))),
    )


def _of_sum(tree: Tree, variables: Collection[str]) -> list[_Product]:
    return [product for sign, term in _terms(tree) for product in _all_times(_of_term(term, variables), [sign])]


def _terms(tree: Tree) -> list[tuple[_Product, Tree]]:
    """Of a sum, each with its sign."""
    match tree:
        case Apply("+" | "-" as operation, (left, right)):
            outer = _Product(is_gain=operation == "+")
            return _terms(left) + [(sign.times(outer), term) for sign, term in _terms(right)]
    return [(_Product(is_gain=True), tree)]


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
            return [product for sign, term in _terms(tree) for product in _all_times(inner(term), [sign])]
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
