"""The equilibria that a file declares. Where one does not hold, as after an edit, the search stands in for it."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...language.expressions import Number, names_in
from ...language.model import Equilibrium, EquilibriumKind
from ...reasons.reason import Reason
from ...system.equations import KEPT_EQUATIONS
from ...system.system import System
from ...system.terms import BrownianNoise, Drift
from ..disease_free.model import DiseaseFree
from ..dynamics.at_rest import is_equilibrium
from ..numerics.arrays import Floats
from ..values.given import GivenConstants
from ..values.written_equilibria import Points
from .search import Found, kinds_of, search_equilibria
from .trials import Trials


def with_stand_ins(
    constants: GivenConstants,
    equilibrium: Equilibrium,
    written: Points,
    trials: Trials,
    search: Callable[[], Found | Reason],
) -> Points:
    system = constants.system
    fails, is_absent = np.full(constants.cases, False), ~np.isin(np.arange(constants.cases), written.case)
    fails |= bool(equilibrium.lacks)
    fails[written.case[~is_equilibrium(constants, written.case, written.table)]] = True
    # That the file has none at these values cannot be checked there. It counts if its formulas are right elsewhere.
    is_absent &= equilibrium.name in trials.unreliable_equilibria
    if not (fails | is_absent).any():
        return written

    searched = search()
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


def search_for_stand_ins(constants: GivenConstants) -> Found | Reason:
    """A counter that an edit has added, such as the cases so far, never rests. It has no value in them."""
    system = constants.system.with_presumed_infected
    added = system.traits.counters.intersection(*(one.lacks for one in system.equilibria.values()))
    terms = tuple(term.without(added) if isinstance(term, Drift) else term for term in system.equations.terms)
    stopped = replace(system, equations=replace(system.equations, terms=terms)) if added else system
    given = GivenConstants(stopped, constants.inputs)
    found = search_equilibria(given, DiseaseFree(given))
    if isinstance(found, Reason):
        return found
    return replace(found, points=np.where(system.mask(added), np.nan, found.points))


@lru_cache(KEPT_EQUATIONS)
def read_by_drifts(system: System) -> set[str]:
    """The equilibria on which the equations without noise are built."""
    equations = system.equations
    trees = [tree for term in equations.terms if not isinstance(term, BrownianNoise) for tree in term.trees]
    names = equations.with_ingredients(set().union(*map(names_in, trees)))
    return {name.partition(".")[0] for name in names} & system.equilibria.keys()


def _stand_in_for(equilibrium: Equilibrium, searched: Found, constants: GivenConstants) -> np.ndarray:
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
    counts = system.with_presumed_infected.is_infected | (equilibrium.kind is not EquilibriumKind.ENDEMIC)
    return np.nansum(table[:, counts], axis=1)
