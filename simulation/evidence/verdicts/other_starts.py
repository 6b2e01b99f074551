"""Starts other than the scenario's, on its level of every conserved total."""

import numpy as np

from ...theory.structure.mean_field import MeanField
from ...theory.structure.structure import Structure
from ..invasion.settling import resting_point
from ..sampling.runs import Start

DISTANCE = 20  # the distant start is this many times smaller
_TRACE = 1e-100


def distant_start(structure: Structure) -> Start:
    """What the members of a conserved total lose goes to the first of them that is not infected."""
    system, start = structure.constants.system, structure.constants.start
    distant, placed = start / DISTANCE, set[str]()
    for total in structure.conserved:
        weights = total.vector(system.variables)
        free = system.mask(total.weights.keys() - placed)
        receivers = free & ~system.is_infected
        receivers = receivers if receivers.any() else free
        if receivers.any():
            first = int(receivers.argmax())
            distant[first] += weights @ (start - distant) / weights[first]
        placed |= set(total.weights)
    return tuple(distant)


def stable_starts(mean_field: MeanField) -> list[Start]:
    """Each stable equilibrium, with a trace of whatever it lacks."""
    return [
        _with_traces(mean_field, np.array([*point.state.values()])) for point in mean_field.equilibria if point.stable
    ]


def extinct_start(mean_field: MeanField, names: list[str], exactly: bool) -> Start:
    """The state that is left once these variables are gone."""
    system = mean_field.constants.system
    point = resting_point(mean_field) if set(names) <= set(system.infected) else mean_field.constants.start
    point = np.where(system.mask(names), 0.0, point)
    return tuple(point) if exactly else _with_traces(mean_field, point)


def _with_traces(mean_field: MeanField, point: np.ndarray) -> Start:
    return tuple(np.where((point == 0) & (mean_field.constants.start > 0), _TRACE * mean_field.constants.start, point))
