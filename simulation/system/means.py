"""The mean of an expression over the regimes, or over a jump's size, as an expression that still shows its form."""

from collections.abc import Callable, Collection, Iterable

import numpy as np
from numpy.polynomial import hermite_e, laguerre, legendre

from ..checkpoints import checkpoint
from ..language.expressions import Apply, Name, Number, Tree, names_in, substitute, sum_of
from ..language.model import SizeLaw
from ..language.picks import in_state
from .rewriting import factors_of, product_of
from .terms import Size, Switching

_NODES = 12


def over_regimes(tree: Tree, regimes: Iterable[Switching]) -> Tree:
    """In the long run. The chains are independent."""
    for regime in regimes:
        tree = _over_regime(tree, regime)
    return tree


def over_size(tree: Tree, name: str, size: Size, varying: Collection[str], means: dict[str, Tree]) -> Tree:
    """A part without any of the `varying` names becomes a constant, which `means` gets."""

    def of_whole(part: Tree) -> Tree:
        if names_in(part).isdisjoint(varying):
            known = [mean for mean, of in means.items() if of == part] or [f"mean {len(means)} of {name}"]
            means[known[0]] = part
            return Name(known[0])
        with_size = [factor for factor in factors_of(part) if name in names_in(factor)]
        if others := [factor for factor in factors_of(part) if name not in names_in(factor)]:
            return product_of([_inwards(product_of(with_size), name, of_whole), *others])
        return sum_of(Apply("*", (weight, substitute(part, {name: value}))) for value, weight in _nodes(size))

    return _inwards(tree, name, of_whole)


def _over_regime(tree: Tree, regime: Switching) -> Tree:
    def of_whole(part: Tree) -> Tree:
        values = [in_state(part, regime.name, state) for state in range(len(regime.rates))]
        return sum_of(Apply("*", (Name(share), value)) for share, value in zip(regime.shares, values, strict=True))

    return _inwards(tree, regime.state, of_whole)


def _inwards(tree: Tree, name: str, of_whole: Callable[[Tree], Tree]) -> Tree:
    """Takes a mean over that name through all in which the tree is linear."""
    checkpoint()
    if name not in names_in(tree):
        return tree
    if isinstance(tree, Apply):
        reads = [name in names_in(argument) for argument in tree.arguments]
        is_linear = {"*": not all(reads), "/": not reads[-1], "if()": not reads[0]}
        if is_linear.get(tree.operation, tree.operation in ("+", "-", "negative")):
            return Apply(tree.operation, tuple(_inwards(argument, name, of_whole) for argument in tree.arguments))
    return of_whole(tree)


def _nodes(size: Size) -> list[tuple[Tree, Tree]]:
    """Sizes and their weights: those of a discrete law, or else of Gauss's rule."""
    if size.law is SizeLaw.DISCRETE:
        return [(x, Apply("/", (w, sum_of(size.weights)))) for x, w in zip(size.values, size.weights, strict=True)]
    first, last = size.parameters[0], size.parameters[-1]
    unit: Tree
    if size.law is SizeLaw.UNIFORM:
        (points, weights), origin, unit = legendre.leggauss(_NODES), first, Apply("-", (last, first))
        points = (points + 1) / 2
    elif size.law is SizeLaw.NORMAL:
        (points, weights), origin, unit = hermite_e.hermegauss(_NODES), first, last
    else:
        (points, weights), origin, unit = laguerre.laggauss(_NODES), Number(0.0), first
    return [
        (Apply("+", (origin, Apply("*", (Number(point), unit)))), Number(weight))
        for point, weight in zip(points.tolist(), (weights / np.sum(weights)).tolist(), strict=True)
    ]
