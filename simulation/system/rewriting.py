"""The same expression in a form that keeps its value where a variable is zero or tiny."""

from functools import reduce

from ..checkpoints import checkpoint
from ..language.expressions import Apply, Name, Number, Tree, sum_of

ONE = Number(1.0)


def for_computing(tree: Tree) -> Tree:
    if not isinstance(tree, Apply):
        return tree
    checkpoint()
    tree = Apply(tree.operation, tuple(map(for_computing, tree.arguments)))
    match tree:
        case Apply("-", (Number(1), Apply("exp()", exponent))):
            return Apply("negative", (Apply("expm1()", exponent),))
        case Apply("-", (Apply("exp()", exponent), Number(1))):
            return Apply("expm1()", exponent)
        case Apply("log()", (Apply("+", (Number(1), x) | (x, Number(1))),)):
            return Apply("log1p()", (x,))
        case Apply("*" | "/"):
            return _with_powers_merged(tree)
    return tree


def product_of(factors: list[Tree]) -> Tree:
    return reduce(lambda left, right: Apply("*", (left, right)), factors) if factors else ONE


def fraction_of(parts: list[Tree]) -> Tree:
    """Their product, with each 1/x among them below one line."""
    tree = product_of([part for part in parts if not is_reciprocal(part)])
    bottom = [part.arguments[1] for part in parts if isinstance(part, Apply) and is_reciprocal(part)]
    return Apply("/", (tree, product_of(bottom))) if bottom else tree


def is_reciprocal(tree: Tree) -> bool:
    return isinstance(tree, Apply) and tree.operation == "/" and tree.arguments[0] == ONE


def _with_powers_merged(product: Tree) -> Tree:
    """At S = 0 and a = −0.1, S^a S is ∞ times 0, and S^(a + 1) is 0."""
    exponents: dict[Name, list[Tree]] = {}
    others = []
    for factor in factors_of(product):
        match factor:
            case Name():
                exponents.setdefault(factor, []).append(ONE)
            case Apply("^", (Name() as base, exponent)):
                exponents.setdefault(base, []).append(exponent)
            case _:
                others.append(factor)
    if not any(len(found) > 1 and not all(map(_is_natural, found)) for found in exponents.values()):
        return product
    powers = [base if found == [ONE] else Apply("^", (base, sum_of(found))) for base, found in exponents.items()]
    return product_of([*others, *powers])


def summands_of(tree: Tree) -> list[tuple[bool, Tree]]:
    """Each with whether it is added, and not subtracted."""
    match tree:
        case Apply("+" | "-" as operation, (left, right)):
            return summands_of(left) + [(is_added == (operation == "+"), part) for is_added, part in summands_of(right)]
    return [(True, tree)]


def factors_of(tree: Tree) -> list[Tree]:
    match tree:
        case Apply("*", (left, right)):
            return factors_of(left) + factors_of(right)
        case Apply("/", (top, bottom)):
            return [*factors_of(top), Apply("/", (ONE, bottom))]
        case Apply("negative", (operand,)):
            return [Number(-1.0), *factors_of(operand)]
    return [tree]


def _is_natural(exponent: Tree) -> bool:
    return isinstance(exponent, Number) and exponent.value >= 0 and float(exponent.value).is_integer()
