"""Claims about equilibria, which need no run."""

import math

import numpy as np

from ..language.evaluate import all_true
from ..language.model import Claim
from ..system.methods import Undefined
from ..theory.constants import Constants
from ..theory.equilibria import FoundEquilibrium, states_of
from ..theory.search import EQUILIBRIUM_SEARCH, is_at_rest, search_equilibria
from . import caveats
from .estimates import exactly
from .finding import Finding, Reason, ReasonCode, Verdict, refused
from .measurement import Measurement

_AS_CLAIMED = Reason(
    ReasonCode.EQUILIBRIA_AS_CLAIMED, "The file's equilibria zero the drift, and a numerical search finds no more."
)
_MISSED = Reason(ReasonCode.SEARCH_INCOMPLETE, "The search can have missed one.")
_MORE = Reason(ReasonCode.MORE_EQUILIBRIA, "Each of these points zeroes the drift.")
_STABLE = Reason(ReasonCode.STABLE, "Every eigenvalue has a negative real part. That shows local stability.")
_UNSTABLE = Reason(ReasonCode.UNSTABLE, "An eigenvalue has a positive real part.")
_UNDECIDED = Reason(ReasonCode.STABILITY_UNDECIDED, "The equilibrium is missing, or its linearisation does not decide.")


def existence(claim: Claim, constants: Constants, equilibria: list[FoundEquilibrium] | Undefined) -> Finding:
    """The file's own equilibria are checked, and others are searched for, so that it cannot vouch for itself."""
    if isinstance(equilibria, Undefined):
        return refused(equilibria)
    if undefined := EQUILIBRIUM_SEARCH.refusal(constants.system):
        return refused(undefined)
    declared = states_of(equilibria, constants.system)
    declared = declared[is_at_rest(constants, declared)]
    others = [
        point
        for point in search_equilibria(constants)
        if not any(np.abs(point - known).max() <= 1e-5 * np.abs(known).max() for known in declared)
    ]
    count = len([point for point in [*declared, *others] if np.all(point > 0)])
    claimed = 1 if all_true(claim.exactly_when, constants) else 0
    measurement = Measurement("number of positive equilibria", exactly(count), lower=claimed, upper=claimed)
    if count == claimed:
        return Finding(Verdict.SUPPORTED, _AS_CLAIMED, measurement)
    if caveat := caveats.no_inflow(constants):
        return Finding(Verdict.INCONCLUSIVE, caveat, measurement)
    if count < claimed:
        return Finding(Verdict.INCONCLUSIVE, _MISSED, measurement)
    return Finding(Verdict.CONTRADICTED, _MORE, measurement)


def stability(claim: Claim, equilibria: list[FoundEquilibrium] | Undefined) -> Finding:
    if isinstance(equilibria, Undefined):
        return refused(equilibria)
    roots = [point for point in equilibria if point.name == claim.equilibrium]
    if roots and roots[-1].undefined_rate:
        return refused(roots[-1].undefined_rate)
    rate = roots[-1].rate if roots else math.nan  # of the largest root, as for `star.I`
    measurement = Measurement("largest real part of an eigenvalue", exactly(rate), upper=0)
    if rate < 0:
        return Finding(Verdict.SUPPORTED, _STABLE, measurement)
    if rate > 0:
        return Finding(Verdict.CONTRADICTED, _UNSTABLE, measurement)
    return Finding(Verdict.INCONCLUSIVE, _UNDECIDED, measurement)
