"""A pulse at t = 0, such as a campaign before an outbreak, changes the state from which the outbreak starts."""

import math

import numpy as np

from ...language.evaluate import as_number, evaluate
from ...language.model import NEXT_GENERATION
from ..constants import Constants
from ..numerics.arrays import Floats


@np.errstate(all="ignore")
def start_after_first_pulses(constants: Constants) -> Floats:
    """Of a single parameter set. Among individuals it is the mean."""
    equations, state = constants.system.equations, constants.start.copy()
    for pulse in equations.averaged.pulses:
        for _ in (time for time in pulse.at if constants.value_of(time) == 0):
            at = constants.at_points(state[None].copy())
            for name, change in pulse.changes.items():
                state[constants.system.variables.index(name)] += as_number(
                    evaluate(equations.without_delays(change), at)
                )
    return state


def r0_after_first_pulses(constants: Constants) -> float:
    """NaN if the equations read the start's values, since another start would then make other equations."""
    system = constants.system
    start = start_after_first_pulses(constants) if system.equations.pulses else constants.start
    if np.array_equal(start, constants.start):
        return constants.number(NEXT_GENERATION)
    if not set(system.start_names).isdisjoint(system.equations.constants):
        return math.nan
    pulsed = dict(zip(system.start_names, start.tolist(), strict=True))
    return Constants(system, {**constants.inputs, **pulsed}).number(NEXT_GENERATION)
