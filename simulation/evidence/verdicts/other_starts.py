"""Starts other than the scenario's, on its level of every conserved total."""

import numpy as np

from ...theory.skeleton import Skeleton
from ...theory.steady_state import infected_mask
from ...theory.structure import Structure
from ..invasion.settling import resting_point
from ..sampling.runs import Start

DISTANCE = 20  # the distant start is this many times smaller
_TRACE = 1e-100


def distant_start(structure: Structure) -> Start:
    """What the members of a conserved total lose goes to the first of them that is not infected."""
    system, start = structure.constants.system, structure.constants.start
    distant, placed = start / DISTANCE, set[str]()
    for total in structure.conserved:
        weights = np.array([total.weights.get(name, 0.0) for name in system.variables])
        free = np.array([name in total.weights and name not in placed for name in system.variables])
        receivers = free & ~infected_mask(system)
        receivers = receivers if receivers.any() else free
        if receivers.any():
            first = int(receivers.argmax())
            distant[first] += weights @ (start - distant) / weights[first]
        placed |= set(total.weights)
    return tuple(distant)


def stable_starts(skeleton: Skeleton) -> list[Start]:
    """Each stable equilibrium, with a trace of whatever it lacks."""
    return [_with_traces(skeleton, np.array([*point.state.values()])) for point in skeleton.equilibria if point.stable]


def extinct_start(skeleton: Skeleton, names: list[str], exactly: bool) -> Start:
    """The state that is left once these variables are gone."""
    system = skeleton.constants.system
    point = resting_point(skeleton)[0] if set(names) <= set(system.infected) else skeleton.constants.start
    point = np.where([name in names for name in system.variables], 0.0, point)
    return tuple(point) if exactly else _with_traces(skeleton, point)


def _with_traces(skeleton: Skeleton, point: np.ndarray) -> Start:
    return tuple(np.where((point == 0) & (skeleton.constants.start > 0), _TRACE * skeleton.constants.start, point))
