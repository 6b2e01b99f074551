"""Claims about equilibria, which need no run."""

import math
from dataclasses import replace

import numpy as np

from ..language.evaluate import all_true, changes_with_time
from ..language.model import Claim
from ..system.methods import Cause, Method, Undefined
from ..system.terms import BrownianNoise, Drift
from ..theory.constants import Constants
from ..theory.equilibria import FoundEquilibrium, states_of
from ..theory.search import is_at_rest, search_equilibria
from . import caveats
from .estimates import UNDEFINED, exactly
from .finding import Finding, Reason, ReasonCode, Verdict, refused
from .measurement import Measurement

_COUNT = Method("the count of equilibria", terms=(Drift, BrownianNoise))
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
    claimed = 1 if all_true(claim.exactly_when, constants) else 0
    not_counted = Measurement("number of positive equilibria", UNDEFINED, lower=claimed, upper=claimed)
    if undefined := _COUNT.refusal(constants.system) or _forced_drift(constants):
        return refused(undefined, not_counted)
    declared = states_of([] if isinstance(equilibria, Undefined) else equilibria, constants.system)
    declared = declared[is_at_rest(constants, declared)]
    others = [
        point
        for point in search_equilibria(constants)
        if not any(np.abs(point - known).max() <= 1e-5 * np.abs(known).max() for known in declared)
    ]
    count = len([point for point in [*declared, *others] if np.all(point > 0)])
    measurement = replace(not_counted, estimate=exactly(count))
    if count == claimed:
        return Finding(Verdict.SUPPORTED, _AS_CLAIMED, measurement)
    if caveat := caveats.no_inflow(constants):
        return Finding(Verdict.INCONCLUSIVE, caveat, measurement)
    if count < claimed:
        return Finding(Verdict.INCONCLUSIVE, _MISSED, measurement)
    return Finding(Verdict.CONTRADICTED, _MORE, measurement)


def _forced_drift(constants: Constants) -> Undefined | None:
    """At these values: a forcing of size zero does not count, and nor does one in the noise."""
    anywhere = constants.at(dict.fromkeys(constants.system.variables, math.nan))
    if any(changes_with_time(drift, anywhere) for drift in constants.system.equations.drift.values()):
        return Undefined(Cause.FORCING, "equilibria can be counted only where the drift does not depend on time")
    return None


def stability(claim: Claim, equilibria: list[FoundEquilibrium] | Undefined) -> Finding:
    not_measured = Measurement("largest real part of an eigenvalue", UNDEFINED, upper=0)
    if isinstance(equilibria, Undefined):
        return refused(equilibria, not_measured)
    roots = [point for point in equilibria if point.name == claim.equilibrium]
    if roots and roots[-1].undefined_rate:
        return refused(roots[-1].undefined_rate, not_measured)
    rate = roots[-1].rate if roots else math.nan  # of the largest root, as for `star.I`
    measurement = replace(not_measured, estimate=exactly(rate))
    if rate < 0:
        return Finding(Verdict.SUPPORTED, _STABLE, measurement)
    if rate > 0:
        return Finding(Verdict.CONTRADICTED, _UNSTABLE, measurement)
    return Finding(Verdict.INCONCLUSIVE, _UNDECIDED, measurement)
