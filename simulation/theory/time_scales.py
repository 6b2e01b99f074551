"""How fast the drift and the noise move a model, which decides how small a step must be."""

import numpy as np

from .constants import Constants
from .linearisation import jacobian_eigenvalues, matrices

LARGE_STEP = 0.3  # dt times the fastest rate


def fastest_rate(constants: Constants, t: np.ndarray, states: np.ndarray) -> float:
    """The largest eigenvalue of the drift, or variance rate of a relative noise. `states` is by variable and time."""
    system, at = constants.system, constants.at_points(states.T, t)
    smooth = [variable.has_smooth_noise for variable in system.traits.variables.values()]  # a root is infinitely steep
    variance = np.zeros((t.size, len(smooth)))
    with np.errstate(all="ignore"):
        for entries in system.symbolic.noise_jacobians:
            variance += np.diagonal(matrices(entries, at, t.size), axis1=1, axis2=2) ** 2
        rates = np.append(np.abs(jacobian_eigenvalues(system, at, t.size)), variance[:, smooth])
    return float(np.max(rates[np.isfinite(rates)], initial=0))
