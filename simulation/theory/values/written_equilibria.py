"""The equilibria as a file's formulas give them, whether or not they hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...language.evaluate import Values, evaluate
from ...language.expressions import Tree, names_in
from ...language.model import Equilibrium
from ...reasons.reason import Reason
from ...slices import EVALUATED_NUMBERS, slices
from ..numerics.arrays import Cases, Floats
from ..numerics.roots import positive_roots

At = Callable[[Values, Any], Values]  # joins a state with the constants of some cases


@dataclass(frozen=True)
class Points:
    """The solutions of one declared equilibrium: none, one or several for each parameter set."""

    case: Cases
    state: dict[str, Floats]
    in_continuum: np.ndarray | None = None  # of what a search found: the point stands for many
    is_set_aside: np.ndarray | None = None  # by case: these are the search's, and not the file's
    undefined: Reason | None = None  # why the search could not stand in

    @property
    def table(self) -> Floats:
        """One row for each."""
        return np.column_stack(list(self.state.values()))


def written_points(equilibrium: Equilibrium, variables: list[str], case: Cases, at: At) -> Points:
    """For those cases in which it applies."""
    solved = dict[str, Floats]()
    if equilibrium.equation and equilibrium.unknown:
        case, solved[equilibrium.unknown] = _roots(at, equilibrium.equation.tree, equilibrium.unknown, case)
    state = solved | {variable: np.empty(case.size) for variable in (*equilibrium.state, *equilibrium.lacks)}
    finite = np.full(case.size, True)
    for part in slices(case.size, EVALUATED_NUMBERS // 4):  # each constant that is read gets this size too
        known = {variable: values[part] for variable, values in state.items()}
        for variable, formula in equilibrium.state.items():
            known[variable][:] = evaluate(formula.tree, at(known, case[part]))
        finite[part] = np.isfinite(list(known.values())).all(axis=0)
    return Points(case[finite], {variable: state.pop(variable)[finite] for variable in variables})


def _roots(at: At, tree: Tree, unknown: str, cases: Cases) -> tuple[Cases, Floats]:
    if cases.size == 0 or unknown not in names_in(tree):
        return np.empty(0, np.intp), np.empty(0)

    def residual(x: Floats, rows: Cases) -> Floats:
        values = at({unknown: x}, cases[rows, None])
        return np.broadcast_to(evaluate(tree, values), (rows.size, x.shape[1]))

    rows, roots = positive_roots(residual, cases.size)
    return cases[rows], roots
