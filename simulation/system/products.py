"""An expression multiplied out into products, each of which is a gain or a loss."""

from collections.abc import Callable
from dataclasses import dataclass

from ..checkpoints import checkpoint
from ..language.expressions import Apply, Number, Tree
from .rewriting import ONE, summands_of

_MOST_PRODUCTS = 200  # from two factors; beyond that the second stays whole


@dataclass(frozen=True, eq=False)
class Product:
    is_gain: bool
    parts: tuple[Tree, ...] = ()  # its factors, with 1/x for a divisor

    def times(self, other: "Product") -> "Product":
        return Product(self.is_gain == other.is_gain, self.parts + other.parts)

    def signed(self, is_added: bool) -> "Product":
        return self if is_added else Product(not self.is_gain, self.parts)


def multiplied_out(tree: Tree, stays_whole: Callable[[Tree], bool]) -> list[Product]:
    """Sums, squares and `if(…)` are taken apart, except for what `stays_whole`."""

    def inner(part: Tree) -> list[Product]:
        return multiplied_out(part, stays_whole)

    def whole(part: Tree) -> list[Product]:
        return [Product(True, (part,))]

    checkpoint()
    match tree:
        case Apply() if stays_whole(tree):
            return whole(tree)
        case Number(0):
            return []
        case Number(1):
            return [Product(True)]
        case Number(value) if value < 0:
            return [product.signed(False) for product in inner(Number(-value))]
        case Apply("negative", (operand,)):
            return [product.signed(False) for product in inner(operand)]
        case Apply("+" | "-"):
            return [product.signed(is_added) for is_added, term in summands_of(tree) for product in inner(term)]
        case Apply("*", (left, right)):
            first, second = inner(left), inner(right)
            return _all_times(first, second if len(first) * len(second) <= _MOST_PRODUCTS else whole(right))
        case Apply("/", (top, bottom)):
            return _all_times(inner(top), whole(Apply("/", (ONE, bottom))))
        case Apply("^", (base, Number(2))):
            return [Product(True, (base, base))]
        case Apply("if()", (condition, then, otherwise)):
            on, off = Apply("if()", (condition, ONE, Number(0.0))), Apply("if()", (condition, Number(0.0), ONE))
            return _all_times(inner(then), whole(on)) + _all_times(inner(otherwise), whole(off))
    return whole(tree)


def _all_times(first: list[Product], second: list[Product]) -> list[Product]:
    return [left.times(right) for left in first for right in second]
