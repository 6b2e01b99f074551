"""Claims about equilibria, which need no run."""

import math

import numpy as np

from ..language.evaluate import all_true
from ..language.model import Claim
from ..theory.constants import Constants
from ..theory.report import FoundEquilibrium
from ..theory.search import is_at_rest, search_equilibria
from . import caveats
from .estimates import exactly
from .finding import CONTRADICTED, INCONCLUSIVE, SUPPORTED, Finding
from .measurement import Gauge


def existence(claim: Claim, constants: Constants, equilibria: list[FoundEquilibrium]) -> Finding:
    """The file's own equilibria are checked, and others are searched for, so that it cannot vouch for itself."""
    variables = constants.model.variables
    declared = np.array([list(point.state.values()) for point in equilibria]).reshape(-1, len(variables))
    declared = declared[is_at_rest(constants, declared)]
    others = [
        point
        for point in search_equilibria(constants)
        if not any(np.abs(point - known).max() <= 1e-5 * np.abs(known).max() for known in declared)
    ]
    count, expected = (
        sum(bool(np.all(point > 0)) for point in [*declared, *others]),
        int(all_true(claim.exactly_when, constants)),
    )
    gauge = Gauge("number of positive equilibria", exactly(count), expected, expected)
    if count == expected:
        return Finding(SUPPORTED, "The file's equilibria zero the drift, and a numerical search finds no more.", gauge)
    if doubt := caveats.cut_off(constants) or ("The search can have missed one." if count < expected else ""):
        return Finding(INCONCLUSIVE, doubt, gauge)
    return Finding(CONTRADICTED, "Each of these points zeroes the drift.", gauge)


def stability(claim: Claim, equilibria: list[FoundEquilibrium]) -> Finding:
    rate = [math.nan, *(point.rate for point in equilibria if point.name == claim.equilibrium)][-1]
    gauge = Gauge("largest real part of an eigenvalue", exactly(rate), upper=0)
    if rate < 0:
        return Finding(SUPPORTED, "Every eigenvalue has a negative real part. That shows local stability.", gauge)
    if rate > 0:
        return Finding(CONTRADICTED, "An eigenvalue has a positive real part.", gauge)
    return Finding(INCONCLUSIVE, "The equilibrium is missing, or its linearisation does not decide.", gauge)
