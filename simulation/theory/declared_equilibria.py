"""The equilibria that a file declares. Where one does not hold, as after an edit, the search stands in for it."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..language.evaluate import all_true, evaluate
from ..language.expressions import Number, Tree, names_in
from ..language.model import Equilibrium, EquilibriumKind
from ..reasons.reason import Reason
from ..slices import EVALUATED_NUMBERS, slices
from ..system.equations import KEPT_EQUATIONS
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from .roots import Cases, Floats, positive_roots
from .search import Found, kinds_of, search_equilibria
from .steady_state import infected_mask, is_equilibrium
from .trials import trials_of

if TYPE_CHECKING:
    from .constants import Constants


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


def declared_points(constants: "Constants", equilibrium: Equilibrium) -> Points:
    system, written = constants.system, _solved(constants, equilibrium)
    if system.trusts_equilibria or equilibrium.name in trials_of(constants).sure_equilibria:
        return written
    fails, is_absent = np.full(constants.cases, False), ~np.isin(np.arange(constants.cases), written.case)
    fails |= bool(equilibrium.lacks)
    fails[written.case[~is_equilibrium(constants, written.case, written.table)]] = True
    # That the file has none at these values cannot be checked there. It counts if its formulas are right elsewhere.
    is_absent &= equilibrium.name in trials_of(constants).unreliable_equilibria
    if not (fails | is_absent).any():
        return written

    searched = constants.searched_equilibria
    if isinstance(searched, Reason):
        kept = ~fails[written.case]
        state = {name: values[kept] for name, values in written.state.items()}
        return Points(written.case[kept], state, None, fails, searched)
    is_mine = (fails | is_absent)[searched.case] & _stand_in_for(equilibrium, searched, constants)
    kept, is_replaced = ~fails[written.case], fails | np.isin(np.arange(constants.cases), searched.case[is_mine])
    case = np.concatenate([written.case[kept], searched.case[is_mine]])
    table = np.vstack([written.table[kept], searched.points[is_mine]])
    in_continuum = np.concatenate([np.full(kept.sum(), False), searched.in_continuum[is_mine]])
    order = np.lexsort((_size_of(table, equilibrium, system), case))
    state = dict(zip(system.variables, table[order].T, strict=True))
    return Points(case[order], state, in_continuum[order], is_replaced)


def is_set_aside(constants: "Constants", name: str) -> bool:
    """For any of the parameter sets."""
    return name not in trials_of(constants).sure_equilibria and bool(np.any(constants.points(name).is_set_aside))


def search_for_stand_ins(constants: "Constants") -> Found | Reason:
    """A counter that an edit has added, such as the cases so far, never rests. It has no value in them."""
    system = constants.system.with_presumed_infected.as_written
    added = system.traits.counters.intersection(*(one.lacks for one in system.equilibria.values()))
    terms = tuple(term.without(added) if isinstance(term, Drift) else term for term in system.equations.terms)
    stopped = replace(system, equations=replace(system.equations, terms=terms)) if added else system
    found = search_equilibria(constants.of_another(stopped, constants.inputs))
    if isinstance(found, Reason):
        return found
    return replace(found, points=np.where(np.isin(system.variables, list(added)), np.nan, found.points))


@lru_cache(KEPT_EQUATIONS)
def read_by_drifts(system: System) -> set[str]:
    """The equilibria on which the equations without noise are built."""
    equations = system.equations
    trees = [tree for term in equations.terms if not isinstance(term, BrownianNoise) for tree in term.trees]
    names = set().union(*map(names_in, trees))
    names = names.union(*(equations.ingredients.get(name, ()) for name in names))
    return {name.partition(".")[0] for name in names} & system.equilibria.keys()


def _stand_in_for(equilibrium: Equilibrium, searched: Found, constants: "Constants") -> np.ndarray:
    """For each point that was found. Of several declared ones of its kind, it goes to the one with its own zeros."""
    system = constants.system.with_presumed_infected
    alike = [one for one in system.equilibria.values() if one.kind is equilibrium.kind]
    zeros = np.array([[x in one.state and one.state[x].tree == Number(0.0) for x in system.variables] for one in alike])
    misses = (zeros[:, None] != (searched.points == 0)).sum(axis=2)
    is_of_its_kind = kinds_of(system, np.nan_to_num(searched.points)) == equilibrium.kind
    return is_of_its_kind & (misses.argmin(axis=0) == alike.index(equilibrium))


def _size_of(table: Floats, equilibrium: Equilibrium, system: System) -> Floats:
    """What makes one of several points the largest."""
    if equilibrium.unknown:
        return table[:, system.variables.index(equilibrium.unknown)]
    counts = infected_mask(system.with_presumed_infected) | (equilibrium.kind is not EquilibriumKind.ENDEMIC)
    return np.nansum(table[:, counts], axis=1)


def _solved(constants: "Constants", equilibrium: Equilibrium) -> Points:
    applies = all_true(equilibrium.when, constants) & (not equilibrium.lacks)
    case, solved = np.flatnonzero(np.broadcast_to(applies, constants.cases)), dict[str, Floats]()
    if equilibrium.equation and equilibrium.unknown:
        case, solved[equilibrium.unknown] = _roots(constants, equilibrium.equation.tree, equilibrium.unknown, case)
    state = solved | {variable: np.empty(case.size) for variable in (*equilibrium.state, *equilibrium.lacks)}
    finite = np.full(case.size, True)
    for part in slices(case.size, EVALUATED_NUMBERS // 4):  # each constant that is read gets this size too
        known = {variable: values[part] for variable, values in state.items()}
        for variable, formula in equilibrium.state.items():
            known[variable][:] = evaluate(formula.tree, constants.at(known, case[part]))
        finite[part] = np.isfinite(list(known.values())).all(axis=0)
    return Points(case[finite], {variable: state.pop(variable)[finite] for variable in constants.system.variables})


def _roots(constants: "Constants", tree: Tree, unknown: str, cases: Cases) -> tuple[Cases, Floats]:
    if cases.size == 0 or unknown not in names_in(tree):
        return np.empty(0, np.intp), np.empty(0)

    def residual(x: Floats, rows: Cases) -> Floats:
        values = constants.at({unknown: x}, cases[rows, None])
        return np.broadcast_to(evaluate(tree, values), (rows.size, x.shape[1]))

    rows, roots = positive_roots(residual, cases.size)
    return cases[rows], roots
