"""An outbreak can come first, though the threshold says that the disease dies out."""

import numpy as np

from ..system.methods import Method
from ..system.terms import CHANCE, Delay, Drift, Event, Pulses
from .constants import Constants
from .linearisation import growth_rate, matrices
from .steady_state import infected_mask

_EARLY_GROWTH = Method("the growth at the start", (Drift, *CHANCE, Pulses, Delay, Event))


@np.errstate(all="ignore")
def early_growth(constants: Constants) -> float:
    """The rate of a few cases at t = 0, as before a lockdown, or before vaccination has reached everybody.

    It is 0 where they do not grow, or nobody is infected then.
    """
    system, infected = constants.system, infected_mask(constants.system)
    if _EARLY_GROWTH.refusal(system) or not constants.start[infected].any():
        return 0.0
    at = constants.at_points(constants.disease_free.start)
    jacobian = matrices(system.symbolic.jacobian, at, 1)
    for slopes in () if system.events or system.equations.is_stratonovich else system.symbolic.noise_jacobians:
        jacobian -= np.diag(np.diagonal(matrices(slopes, at, 1)[0]) ** 2 / 2)  # Itô's correction
    rate = float(growth_rate(system.equations, jacobian, at, infected)[0])
    return rate if rate > 1e-9 * np.abs(jacobian[0, infected]).max() else 0.0
