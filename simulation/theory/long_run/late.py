"""The equations once every passing change, such as a lockdown, is over."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...language.evaluate import evaluate
from ...language.expressions import Apply, Name, Tree, names_in, parts_of
from ...language.model import TIME
from ...system.equations import KEPT_EQUATIONS, Equations

if TYPE_CHECKING:
    from ..constants import Constants

_CYCLES = ("sin()", "cos()", "mod()")
_LATE, _LATER = 1e30, 1e60


@dataclass(frozen=True)
class LateForm:
    """Each part in t alone that does not repeat is a constant here."""

    equations: Equations
    tree: Tree | None  # a further expression, rewritten alike
    trends: tuple[tuple[str, Tree], ...]  # those constants, with the parts that they stand for


@lru_cache(4 * KEPT_EQUATIONS)
def late_form(equations: Equations, tree: Tree | None = None) -> LateForm:
    trends: dict[Tree, str] = {}

    def late(part: Tree) -> Tree:
        names = names_in(part)
        if TIME not in names or (isinstance(part, Apply) and part.operation in _CYCLES):
            return part
        if names.isdisjoint(equations.varying):
            operations = {one.operation for one in parts_of(part) if isinstance(one, Apply) and TIME in names_in(one)}
            if "floor()" in operations:  # it can repeat, as t − floor(t) does
                return part
            if operations.isdisjoint(_CYCLES):
                return Name(trends.setdefault(part, f"trend {len(trends)}"))
        assert isinstance(part, Apply)
        return Apply(part.operation, tuple(map(late, part.arguments)))

    rewritten = replace(equations, terms=tuple(term.rewritten(late) for term in equations.terms))
    late_tree = late(tree) if tree else None
    return LateForm(rewritten, late_tree, tuple((name, part) for part, name in trends.items()))


def limit_of(trend: Tree, constants: "Constants") -> Any:
    """NaN where it has none."""
    late, later = (evaluate(trend, constants.at({TIME: time})) for time in (_LATE, _LATER))
    with np.errstate(all="ignore"):
        settled = np.where(np.abs(later - late) <= 1e-9 * np.abs(late), later, np.nan)
        return np.where(np.abs(later) < 1e-9 * np.abs(late), 0.0, settled)
