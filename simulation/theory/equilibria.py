"""The states at which nothing changes without noise, and whether they are stable."""

from dataclasses import dataclass

import numpy as np

from ..checkpoints import checkpoint
from ..language.model import EquilibriumKind
from ..system.methods import Cause, Method, Undefined
from ..system.system import System
from ..system.terms import CHANCE, Delay, Drift, Event
from .constants import Constants, Points
from .linearisation import is_stable, stability_rate
from .search import EQUILIBRIUM_SEARCH, search_equilibria

DECLARED_EQUILIBRIA = Method("the check of a declared equilibrium", terms=(Drift, *CHANCE, Delay, Event))
_MOST_POINTS, _FURTHER_POINTS = 5000, 100  # of the declared equilibria: in any case, and for each parameter set


@dataclass(frozen=True)
class FoundEquilibrium:
    name: str  # empty unless the file declares it
    kind: EquilibriumKind
    state: dict[str, float]
    rate: float  # the largest real part of the Jacobian's eigenvalues, on the level of the conserved totals
    undefined_rate: Undefined | None
    in_continuum: bool  # it stands for a line or a surface of equilibria

    @property
    def stable(self) -> bool | None:
        return is_stable(self.rate)


def equilibrium_points(constants: Constants) -> dict[str, Points] | Undefined:
    """For many parameter sets: the declared ones by name, or else what a search finds."""
    system = constants.system
    method = DECLARED_EQUILIBRIA if system.equilibria else EQUILIBRIUM_SEARCH
    if undefined := method.refusal(system):
        return undefined
    if system.equilibria:
        return _declared_points(constants)
    by_case = search_equilibria(constants)
    if isinstance(by_case, Undefined):
        return by_case
    case = np.repeat(np.arange(constants.cases), [len(found.points) for found in by_case])
    states = np.concatenate([found.points for found in by_case])
    in_continuum = np.concatenate([found.in_continuum for found in by_case])
    return {"": Points(case, dict(zip(system.variables, states.T, strict=True)), in_continuum)}


def _declared_points(constants: Constants) -> dict[str, Points] | Undefined:
    """An equation such as sin(1000 I) = 0 has more roots than can be listed or drawn."""
    found, count, most = {}, 0, _MOST_POINTS + _FURTHER_POINTS * constants.cases
    for name in constants.system.equilibria:
        found[name] = constants.points(name)
        count += found[name].case.size
        if count > most:
            return Undefined(Cause.TOO_SLOW, f"the file's equilibria have more than {most:,} solutions here")
    return found


def find_equilibria(constants: Constants) -> list[FoundEquilibrium] | Undefined:
    system, by_name = constants.system, equilibrium_points(constants)
    if isinstance(by_name, Undefined):
        return by_name
    found = []
    for name, points in by_name.items():
        rates = stability_rate(constants, points.state, points.case)
        for index, rate in enumerate(rates.values):
            checkpoint()
            state = {variable: float(values[index]) for variable, values in points.state.items()}
            kind = system.equilibria[name].kind if name else _kind_of(system, state)
            in_continuum = points.in_continuum is not None and bool(points.in_continuum[index])
            undefined = rates.undefined if np.isnan(rate) else None
            found.append(FoundEquilibrium(name, kind, state, float(rate), undefined, in_continuum))
    return found


def states_of(equilibria: list[FoundEquilibrium], system: System) -> np.ndarray:
    """One row for each."""
    return np.array([list(point.state.values()) for point in equilibria]).reshape(-1, len(system.variables))


def _kind_of(system: System, state: dict[str, float]) -> EquilibriumKind:
    state = {name: value for name, value in state.items() if name not in system.environment}
    if not any(state.values()):
        return EquilibriumKind.ORIGIN
    if system.infected:
        is_disease_free = all(state[name] == 0 for name in system.infected)
    else:  # any variable could be the infected one
        is_disease_free = any(value == 0 for value in state.values())
    return EquilibriumKind.DISEASE_FREE if is_disease_free else EquilibriumKind.ENDEMIC
