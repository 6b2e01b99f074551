"""What each jump and pulse makes of a variable x: a factor times x, and a rest."""

from functools import lru_cache
from typing import NamedTuple

from .algebra import split_off_proportional
from .equations import KEPT_EQUATIONS, Equations
from .symbolic import Expression, symbolic_form, to_sympy


class LeapParts(NamedTuple):
    """In the symbols of the continuous part."""

    factor: Expression
    rest: Expression


@lru_cache(KEPT_EQUATIONS)
def leap_parts(equations: Equations) -> list[dict[str, LeapParts]]:
    """By leap, and by the variables that it changes."""
    symbols, found = symbolic_form(equations.continuous_part).symbols, []
    for leap in equations.leaps:
        splits = {x: split_off_proportional(to_sympy(tree, symbols), symbols[x]) for x, tree in leap.changes.items()}
        found.append({name: LeapParts(1 + rate, rest) for name, (rest, rate) in splits.items()})
    return found
