"""How fast the drift and the noise move a model, which decides how small a step must be."""

import numpy as np

from ..checkpoints import checkpoint
from ..slices import STACKED_NUMBERS, slices
from .constants import Constants
from .linearisation import eigenvalues, matrices

LARGE_STEP = 0.3  # dt times the fastest rate


def fastest_rate(constants: Constants, t: np.ndarray, states: np.ndarray, among: np.ndarray | None = None) -> float:
    """The largest eigenvalue of the drift, or variance rate of a relative noise.

    `states` is by variable and time. With `among`, only the equations of those variables count.
    """
    parts = slices(t.size, STACKED_NUMBERS // len(states) ** 2)
    return max(_fastest_rate(constants, t[part], states[:, part], among) for part in parts)


def _fastest_rate(constants: Constants, t: np.ndarray, states: np.ndarray, among: np.ndarray | None) -> float:
    system, at = constants.system, constants.at_points(states.T, t)
    smooth = [variable.has_smooth_noise for variable in system.traits.variables.values()]  # a root is infinitely steep
    variance, chosen = np.zeros((t.size, len(smooth))), np.full(len(smooth), True) if among is None else among
    with np.errstate(all="ignore"):
        for entries in system.symbolic.noise_jacobians:
            checkpoint()
            variance += np.diagonal(matrices(entries, at, t.size), axis1=1, axis2=2) ** 2
        jacobian = matrices(system.symbolic.jacobian, at, t.size)[:, chosen][:, :, chosen]
        rates = np.append(np.abs(eigenvalues(jacobian)), variance[:, chosen & smooth])
    return float(np.max(rates[np.isfinite(rates)], initial=0))
