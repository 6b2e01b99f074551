"""From rates to lines of a kernel: their values, and their bounds over a stretch of time by interval arithmetic.

Only our own names and numbers are printed. All that is constant is left to NumPy, and arrives as c0, c1 and so on.
"""

import math
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

from ...checkpoints import checkpoint
from ...language.expressions import Apply, Name, Number, Tree, names_in
from ...language.model import TIME
from ...system.rewriting import ONE, factors_of, product_of
from ..native.source import FUNCTIONS

_TURNS = repr(1 / (2 * math.pi))
_RISING = ("exp()", "log()", "sqrt()", "tanh()", "expm1()", "log1p()", "floor()")
_OF_ALL = {"min()": "min()", "and": "min()", "max()": "max()", "or": "max()"}  # taken in pairs
_TEMPLATES = {  # of all that is no plain call of one of the FUNCTIONS
    "+": "{0} + {1}",
    "-": "{0} - {1}",
    "*": "{0} * {1}",
    "/": "{0} / {1} if {0} else 0.0",  # S I/N is 0 once nobody is left
    "negative": "-{0}",
    "cos()": f"cos_of_turns({{0}} * {_TURNS})",
    "sin()": f"cos_of_turns({{0}} * {_TURNS} - 0.25)",
    ">": "below({1}, {0})",
    ">=": "at_most({1}, {0})",
    "==": "at_most({0}, {1}) * at_most({1}, {0})",
}


class Bounds(NamedTuple):
    low: str
    high: str


class RateCode:
    """`lines` grows with each call. `state` has the name in the kernel of each variable, and of the time."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.constants: dict[Tree, str] = {}
        self._computed: dict[str, str] = {}

    def constant(self, tree: Tree) -> str:
        return self.constants.setdefault(tree, f"c{len(self.constants)}")

    def value(self, tree: Tree, state: dict[str, str]) -> str:
        checkpoint()
        if names_in(tree).isdisjoint(state):
            return self.constant(tree)
        if isinstance(tree, Name):
            return state[tree.name]
        tree = _regrouped(tree, state)
        return self._applied(tree.operation, *(self.value(argument, state) for argument in tree.arguments))

    def bounds(self, tree: Tree, state: dict[str, str], until: str) -> Bounds:
        """From the state's time to `until`. They are infinite or NaN where none is known."""
        if TIME not in names_in(tree):
            return Bounds(*[self.value(tree, state)] * 2)
        if isinstance(tree, Name):
            return Bounds(state[TIME], until)
        tree = _regrouped(tree, state)
        return self._bounds_of(tree.operation, [self.bounds(argument, state, until) for argument in tree.arguments])

    def _named(self, code: str) -> str:
        if code not in self._computed:
            self._computed[code] = f"v{len(self._computed)}"
            self.lines.append(f"{self._computed[code]} = {code}")
        return self._computed[code]

    def _applied(self, operation: str, *arguments: str) -> str:
        if operation in _OF_ALL:
            return reduce(partial(self._called, _OF_ALL[operation]), dict.fromkeys(arguments))
        if operation in _TEMPLATES:
            return self._named(_TEMPLATES[operation].format(*arguments))
        return self._called(operation, *arguments)

    def _called(self, operation: str, *arguments: str) -> str:
        return self._named(f"{FUNCTIONS[operation]}({', '.join(arguments)})")

    def _around(self, values: list[str]) -> Bounds:
        return Bounds(self._applied("min()", *values), self._applied("max()", *values))

    def _where(self, condition: str, then: Bounds, otherwise: Bounds) -> Bounds:
        holds = self._named(condition)
        return Bounds(*(self._named(f"{a} if {holds} else {b}") for a, b in zip(then, otherwise, strict=True)))

    def _bounds_of(self, operation: str, parts: list[Bounds]) -> Bounds:
        def applied(*ends: tuple[str, ...]) -> Bounds:
            """To the arguments that make it least, and to those that make it largest."""
            return Bounds(*(self._applied(operation, *arguments) for arguments in zip(*ends, strict=True)))

        def at_corners(*ends: tuple[str, ...]) -> Bounds:
            return self._around([self._applied(operation, *corner) for corner in product(*ends)])

        unknown, (x, *_, y) = Bounds("-np.inf", "np.inf"), [*parts[:1], *parts]
        match operation:
            case "-" | ">" | ">=":
                return applied(x, y[::-1])
            case "<" | "<=":
                return applied(x[::-1], y)
            case "negative":
                return applied(x[::-1])
            case "==":
                return self._bounds_of("and", [self._bounds_of("<=", parts), self._bounds_of(">=", parts)])
            case "*":
                return at_corners(x, y)
            case "/":
                return at_corners(x, y) if y.low == y.high else self._where(_has_zero(y), unknown, at_corners(x, y))
            case "abs()":
                return at_corners((*x, self._nearest_zero(x)))
            case "^":
                found = at_corners((*x, self._nearest_zero(x)), y)
                found = self._where(f"{_has_zero(x)} & ({y.low} < 0.0)", unknown, found)
                return self._where(f"({x.low} < 0.0) & ({y.low} < {y.high})", unknown, found)
            case "cos()" | "sin()":
                ends, top = at_corners(x), 0.25 if operation == "sin()" else 0.0
                low, high = (self._passes(x, _TURNS, offset) for offset in (top + 0.5, top))
                return Bounds(
                    self._named(f"-1.0 if {low} else {ends.low}"), self._named(f"1.0 if {high} else {ends.high}")
                )
            case "mod()":
                wraps = f"floor({x.low} / {y.low}) < floor({x.high} / {y.low})"
                is_steady = f"({y.low} > 0.0) & ({y.low} == {y.high})"
                anywhere = self._around(["0.0", *y])
                return self._where(is_steady, self._where(wraps, anywhere, applied(x, y)), anywhere)
            case "if()":
                _, then, otherwise = parts
                either = self._around([*then, *otherwise])
                return Bounds(
                    *(
                        self._applied(operation, x.low, sure, self._applied(operation, x.high, maybe, never))
                        for sure, maybe, never in zip(then, either, otherwise, strict=True)
                    )
                )
        assert operation in (*_RISING, *_OF_ALL, "+"), f"{operation} has no bounds"
        return applied(*parts)

    def _nearest_zero(self, x: Bounds) -> str:
        return self._applied("min()", self._applied("max()", x.low, "0.0"), x.high)

    def _passes(self, x: Bounds, scale: str, offset: float) -> str:
        """Whether x times the scale passes a whole number and the offset."""
        return self._named(f"floor({x.low} * {scale} - {offset}) < floor({x.high} * {scale} - {offset})")


def _has_zero(x: Bounds) -> str:
    return f"({x.low} <= 0.0) & ({x.high} >= 0.0) & ({x.low} < {x.high})"


def _regrouped(tree: Tree, state: dict[str, str]) -> Apply:
    """A product as one constant times the rest, over one divisor; and a small power as a product."""
    assert isinstance(tree, Apply)
    match tree:
        case Apply("^", (base, Number(2 | 3 | 4 as exponent))) if TIME not in names_in(base):
            return Apply("*", (product_of([base] * (int(exponent) - 1)), base))
        case Apply("*" | "/"):
            fixed, top, bottom = list[Tree](), list[Tree](), list[Tree]()
            for factor in factors_of(tree):
                match factor:
                    case _ if names_in(factor).isdisjoint(state):
                        fixed.append(factor)
                    case Apply("/", (_, divisor)):
                        bottom.append(divisor)
                    case _:
                        top.append(factor)
            # What depends on the time comes last, since its bounds cost twice as much from there on.
            above = product_of([*fixed, *sorted(top, key=lambda factor: TIME in names_in(factor))] or [ONE])
            regrouped = Apply("/", (above, product_of(bottom))) if bottom else above
            assert isinstance(regrouped, Apply)
            return regrouped
    return tree
