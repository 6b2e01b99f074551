"""Claims about equilibria, which need no run."""

import math
from dataclasses import replace

import numpy as np

from ...estimates import UNDEFINED, exactly
from ...language.evaluate import all_true
from ...language.model import Claim
from ...language.numerals import listed, rounded_text
from ...reasons.codes import Code
from ...reasons.reason import Reason
from ...theory.equilibria import FoundEquilibrium, states_of
from ...theory.search import search_equilibria
from ...theory.structure import Structure
from ..finding import Finding, Verdict, refused
from ..measurement import Measurement
from . import caveats

_UNDECIDED = Reason(Code.STABILITY_UNDECIDED, "The equilibrium is missing, or its linearisation does not decide.")


def existence(claim: Claim, structure: Structure, equilibria: list[FoundEquilibrium] | Reason) -> Finding:
    """The file's own equilibria are checked, and others are searched for, so that it cannot vouch for itself."""
    constants, system = structure.constants, structure.constants.system
    claimed = 1 if all_true(claim.exactly_when, constants) else 0
    not_counted = Measurement("number of positive equilibria", UNDEFINED, lower=claimed, upper=claimed)
    searched = search_equilibria(constants)
    if isinstance(searched, Reason):
        return refused(searched, not_counted)

    declared = states_of([] if isinstance(equilibria, Reason) else equilibria, system)
    others = [
        point
        for point in searched.points
        if not any(np.abs(point - known).max() <= 1e-5 * np.abs(known).max() for known in declared)
    ]
    populations = [system.variables.index(name) for name in structure.populations]
    positive = [point for point in [*declared, *others] if np.all(point[populations] > 0)]
    count, measurement = len(positive), replace(not_counted, estimate=exactly(len(positive)))
    where = listed([f"({', '.join(rounded_text(value) for value in point)})" for point in positive[:3]])
    found = f"The drift is zero at {where}" if positive else "The file gives no positive equilibrium"
    if np.all(searched.points[searched.in_continuum][:, populations] > 0, axis=1).any():
        text = "The positive equilibria form a continuum, so there is no single one."
        return Finding(Verdict.INCONCLUSIVE, Reason(Code.SEARCH_INCOMPLETE, text), not_counted)
    if count == claimed:
        text = f"{found}, and a numerical search finds no {'other' if positive else 'such'} point."
        return Finding(Verdict.SUPPORTED, Reason(Code.EQUILIBRIA_AS_CLAIMED, text), measurement)
    if caveat := caveats.no_inflow(structure):
        return Finding(Verdict.INCONCLUSIVE, caveat, measurement)
    if count < claimed:
        text = "A numerical search finds no positive equilibrium, but it can miss one."
        return Finding(Verdict.INCONCLUSIVE, Reason(Code.SEARCH_INCOMPLETE, text), measurement)
    text = f"{found}: that is {count}, where the claim allows {claimed}."
    return Finding(Verdict.CONTRADICTED, Reason(Code.MORE_EQUILIBRIA, text), measurement)


def stability(claim: Claim, equilibria: list[FoundEquilibrium] | Reason) -> Finding:
    not_measured = Measurement("largest real part of an eigenvalue", UNDEFINED, upper=0)
    if isinstance(equilibria, Reason):
        return refused(equilibria, not_measured)
    roots = [point for point in equilibria if point.name == claim.equilibrium]
    if roots and roots[-1].undefined_rate:
        return refused(roots[-1].undefined_rate, not_measured)
    rate = roots[-1].rate if roots else math.nan  # of the largest root, as for `star.I`
    measurement = replace(not_measured, estimate=exactly(rate))
    if rate < 0:
        text = f"No eigenvalue has a real part above {rounded_text(rate)}. That shows local stability."
        return Finding(Verdict.SUPPORTED, Reason(Code.STABLE, text), measurement)
    if rate > 0:
        text = f"An eigenvalue has the real part {rounded_text(rate)}."
        return Finding(Verdict.CONTRADICTED, Reason(Code.UNSTABLE, text), measurement)
    return Finding(Verdict.INCONCLUSIVE, _UNDECIDED, measurement)
