"""How fast a model moves, which decides how small a step must be."""

import numpy as np

from ..engine.forms import EULER, forms_of
from ..language.model import TIME
from ..system.symbolic import equations_of
from .constants import Constants
from .linearisation import jacobian_eigenvalues, matrices

LARGE_STEP = 0.3  # dt times the fastest rate


def fastest_rate(constants: Constants, t: np.ndarray, states: np.ndarray) -> float:
    """The largest eigenvalue of the drift, or variance rate of a relative noise, over these states."""
    model = constants.model
    at = constants.at({TIME: t, **dict(zip(model.variables, states, strict=True))})
    smooth = [form.step != EULER for form in forms_of(model, "milstein")]  # a root is infinitely steep at zero
    variance = np.zeros((t.size, len(smooth)))
    with np.errstate(all="ignore"):
        for entries in equations_of(model).noise_jacobians:
            variance += np.diagonal(matrices(entries, at, t.size), axis1=1, axis2=2) ** 2
        rates = np.append(np.abs(jacobian_eigenvalues(model, at, t.size)), variance[:, smooth])
    return float(np.max(rates[np.isfinite(rates)], initial=0))
