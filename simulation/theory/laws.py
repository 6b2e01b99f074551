"""Exact long-run densities."""

import math

import numpy as np

from ..language.evaluate import all_true, evaluate
from ..language.model import Law
from .constants import Constants, as_number


def applicable_laws(constants: Constants, disease_is_gone: bool) -> dict[str, Law]:
    """`disease_is_gone` is what a run shows. With a positive invasion rate it would be back."""
    model = constants.model
    never_came = all(constants.number(model.variables[name].start.name) == 0 for name in model.disease.infected)
    rate = model.disease.invasion_rate
    stays_gone = never_came or (disease_is_gone and (rate is None or as_number(evaluate(rate.tree, constants)) < 0))
    return {
        law.variable: law
        for law in model.laws
        if all_true(law.when, constants) and (stays_gone or not law.without_disease)
    }


def density(law: Law, constants: Constants, x: np.ndarray) -> np.ndarray:
    shape, scale = (as_number(evaluate(formula.tree, constants)) for formula in (law.shape, law.scale))
    if not (0 < shape < 1e12 and 0 < scale < math.inf):  # beyond that, rounding would shape the curve
        return np.full(x.shape, np.nan)
    with np.errstate(all="ignore"):
        y = x / scale if law.family == "gamma" else scale / x
        return np.where(x > 0, np.exp(shape * np.log(y) - y - math.lgamma(shape)) / x, np.nan)
