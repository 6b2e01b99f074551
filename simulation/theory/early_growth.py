"""An outbreak can come first, though the threshold says that the disease dies out."""

import numpy as np

from ..language.model import INVASION, NEXT_GENERATION, Model
from ..language.numerals import rounded_text
from ..system.methods import Cause
from .constants import Constants
from .flows import start_without_disease
from .linearisation import eigenvalues, leading_rate, matrices
from .resting import block, infected_mask


@np.errstate(all="ignore")
def early_growth(model: Model, constants: Constants) -> str | None:
    """As before a lockdown, or before vaccination has reached everybody. A file with a summary has its own words."""
    system, infected = constants.system, infected_mask(constants.system)
    if model.summary or not constants.start[infected].any() or not system.equations.is_brownian:
        return None
    undefined = constants.why_undefined(NEXT_GENERATION)
    is_forced = undefined is not None and undefined.cause is Cause.FORCING and not model.motions
    if not (constants.number(NEXT_GENERATION) < 1 or (is_forced and constants.number(INVASION) < 0)):
        return None
    jacobian = matrices(system.symbolic.jacobian, constants.at_points(start_without_disease(constants)), 1)
    rate = float(leading_rate(eigenvalues(block(jacobian, infected, infected)))[0])
    text = f"That is about the long run. At the start, a few cases still grow at the rate {rounded_text(rate)}."
    return text if rate > 1e-9 * np.abs(jacobian).max() else None
