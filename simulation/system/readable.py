"""Trees as one would write them: from sympy, and from the forms that are rewritten for computing."""

import math
from functools import reduce

import sympy

from ..checkpoints import checkpoint
from ..language.expressions import Apply, Name, Number, Tree
from .functions import is_plain_number
from .rewriting import product_of
from .symbolic import OPERATION_NAMES, Expression


def readable_tree(expression: Expression) -> Tree:
    """Of an expression whose symbols have the names that the tree is to have."""
    checkpoint()
    if expression.is_Symbol:
        return Name(expression.name)
    if is_plain_number(expression) and not (expression.is_Rational and expression.q > 1):
        value = float(expression) if expression.is_extended_real else float("nan")
        return Apply("negative", (Number(-value),)) if value < 0 else Number(value)
    if expression.is_Add:
        return _sum(sorted(expression.as_ordered_terms(), key=lambda term: (_is_loss(term), term.is_Mul)))
    if expression.is_Mul or expression.is_Rational or _is_divisor(expression):
        return _fraction(expression)
    arguments = tuple(map(readable_tree, expression.args))
    if expression.is_Pow:
        return Apply("sqrt()", arguments[:1]) if expression.exp == sympy.S.Half else Apply("^", arguments)
    return Apply(OPERATION_NAMES[expression.func], arguments)


def as_written(tree: Tree) -> Tree:
    """As an author would write what has been rewritten for computing."""
    match tree:
        case Number(value) if value and (value / math.pi).is_integer():
            return Name("pi") if value == math.pi else Apply("*", (Number(value / math.pi), Name("pi")))
        case Number(value):
            return Number(float(f"{value:.6g}"))
        case Apply("negative", (Apply("expm1()", (x,)),)):
            return Apply("-", (Number(1), Apply("exp()", (as_written(x),))))
        case Apply("expm1()", (x,)):
            return Apply("-", (Apply("exp()", (as_written(x),)), Number(1)))
        case Apply("log1p()", (x,)):
            return Apply("log()", (Apply("+", (Number(1), as_written(x))),))
        case Apply("*", (Apply("*", (rest, Name() as x)), y)) if x == y:
            return Apply("*", (as_written(rest), Apply("^", (x, Number(2)))))
        case Apply(operation, arguments):
            return Apply(operation, tuple(map(as_written, arguments)))
    return tree


def _is_loss(term: Expression) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _is_divisor(factor: Expression) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative)


def _can_change(factor: Expression) -> bool:
    """Only a constant has a strict sign."""
    return not all(symbol.is_nonzero for symbol in factor.free_symbols)


def _sum(terms: list[Expression]) -> Tree:
    def joined(left: Tree, term: Expression) -> Tree:
        return Apply("-", (left, readable_tree(-term))) if _is_loss(term) else Apply("+", (left, readable_tree(term)))

    return reduce(joined, terms[1:], readable_tree(terms[0]))


def _fraction(product: Expression) -> Tree:
    number, factors = product.as_coeff_mul(rational=False)
    size = abs(number)
    top, bottom = ([sympy.Integer(size.p)], [sympy.Integer(size.q)]) if size.is_Rational else ([size], [])
    top += sorted((factor for factor in factors if not _is_divisor(factor)), key=_can_change)
    bottom += [factor.base**-factor.exp for factor in factors if _is_divisor(factor)]
    above, below = ([readable_tree(factor) for factor in side if factor != 1] for side in (top, bottom))
    tree = Apply("/", (product_of(above), product_of(below))) if below else product_of(above)
    return Apply("negative", (tree,)) if number.is_negative else tree
