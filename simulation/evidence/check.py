"""Gives each claim its verdict."""

from dataclasses import replace

import numpy as np

from ..language.model import Claim, ClaimKind
from ..language.notation import PlainText
from ..language.numerals import rounded_text
from ..system.methods import Undefined
from ..theory.constants import Constants
from ..theory.equilibria import FoundEquilibrium
from ..theory.hypotheses import hypotheses_hold
from . import caveats
from .equilibrium_claims import existence, stability
from .estimates import Estimate
from .finding import Finding, Reason, ReasonCode, Verdict
from .long_run_claims import ASSESSMENTS, Assessment, Trial
from .measurement import RESOLUTION
from .plan import Plan, Purpose
from .positivity_claims import stays_positive
from .runs import Runs
from .sample import Sample

_NO_KIND = Reason(ReasonCode.NO_KIND, "Give this claim a kind in the model file to test it.")
_UNDEFINED = Reason(ReasonCode.VALUE_UNDEFINED, "The value or its bound is undefined for these parameters.")
_WITHIN = Reason(ReasonCode.WITHIN_BOUND, "The whole interval is on the claimed side of the bound.")
_AGREES = Reason(ReasonCode.AGREES_WITH_BOUND, f"The value agrees with the bound, to within {RESOLUTION:.0%}.")
_TOO_CLOSE = Reason(
    ReasonCode.TOO_CLOSE,
    "The value is too close to the bound, or still moving. A longer run with more paths would settle it.",
)


def not_applicable(finding: Finding, hypotheses: bool | None, remark: Reason | None = None) -> Finding:
    """The measurement stays, since it is shown all the same."""
    if hypotheses is None:
        code, text = ReasonCode.HYPOTHESES_UNDEFINED, "The hypotheses are undefined, so nothing is claimed."
    else:
        code, text = ReasonCode.HYPOTHESES_FAIL, "The hypotheses do not hold, so nothing is claimed."
    if remark:
        text += f" {remark.sentence}"
    return replace(finding, verdict=Verdict.NOT_APPLICABLE, reason=Reason(code, text))


class Check:
    def __init__(
        self,
        constants: Constants,
        equilibria: list[FoundEquilibrium] | Undefined,
        plan: Plan,
        runs: Runs,
        notation: PlainText,
    ) -> None:
        self._constants, self._equilibria = constants, equilibria
        self._plan, self._runs, self._notation = plan, runs, notation

    def finding(self, claim: Claim) -> Finding:
        hypotheses = hypotheses_hold(claim.hypotheses, self._constants)
        with np.errstate(all="ignore"):
            finding = self._judged(claim, applies=hypotheses is True)
        if hypotheses:
            return finding
        failures = caveats.paths_failed(self._runs.with_noise(self._plan.grid, Purpose.FIRST))
        return not_applicable(finding, hypotheses, failures)

    def _judged(self, claim: Claim, applies: bool) -> Finding:
        """A claim that does not apply is measured, but gets no further runs."""
        match claim.kind:
            case None:
                return Finding(Verdict.INCONCLUSIVE, _NO_KIND)
            case ClaimKind.EXISTS:
                return existence(claim, self._constants, self._equilibria)
            case ClaimKind.STABLE:
                return stability(claim, self._equilibria)
            case ClaimKind.POSITIVE:
                return stays_positive(claim, self._constants, self._plan, self._runs, applies)
        return self._long_run(claim, self._plan, applies)

    def _long_run(self, claim: Claim, plan: Plan, applies: bool) -> Finding:
        sample = self._runs.for_claim(claim, plan.grid, Purpose.FIRST)
        if sample.paths < 2:
            return Finding(Verdict.INCONCLUSIVE, caveats.paths_failed(sample) or _UNDEFINED)
        first = self._assess(claim, sample, plan)
        measured = first.deciding

        def found(verdict: Verdict, reason: Reason) -> Finding:
            return Finding(verdict, reason, first.shown, plan.grid, deciding=measured)

        if caveat := caveats.rules_out_any_verdict(sample):
            return found(Verdict.INCONCLUSIVE, caveat)
        if not (measured.is_defined and applies):
            return found(Verdict.INCONCLUSIVE, _UNDEFINED)

        too_short = caveats.horizon_too_short(plan)
        if measured.is_within or first.other_support:
            if first.against_support:
                return found(Verdict.INCONCLUSIVE, first.against_support)
            if first.needs_long_run and too_short:
                return found(Verdict.INCONCLUSIVE, too_short)
            return found(Verdict.SUPPORTED, _grounds_of_support(first))
        if plan.longer != plan and not (measured.is_far_outside and measured.is_precise):
            return self._long_run(claim, plan.longer, applies)
        if not measured.is_far_outside:
            return found(Verdict.INCONCLUSIVE, first.against_support or too_short or _TOO_CLOSE)

        if caveat := first.against_contradiction or self._against_contradiction(sample, plan):
            return found(Verdict.INCONCLUSIVE, caveat)
        stricter = self._runs.for_claim(claim, plan.stricter, Purpose.CONFIRMATION)
        if caveat := caveats.rules_out_any_verdict(stricter) or self._against_contradiction(stricter, plan):
            return found(Verdict.INCONCLUSIVE, caveat)
        return _compared(first, self._assess(claim, stricter, plan), plan)

    def _against_contradiction(self, sample: Sample, plan: Plan) -> Reason | None:
        if sample.has_noise:
            equilibria = [] if isinstance(self._equilibria, Undefined) else self._equilibria
            caveat = (
                caveats.long_phase(sample)
                or caveats.several_stable_states(equilibria)
                or caveats.root_noise(self._constants)
            )
            if caveat:
                return caveat
        return caveats.horizon_too_short(plan) or caveats.no_inflow(self._constants)

    def _assess(self, claim: Claim, sample: Sample, plan: Plan) -> Assessment:
        def run_from_distant_start() -> Sample:
            return self._runs.with_noise(plan.grid, Purpose.DISTANT_START)

        assert claim.kind
        return ASSESSMENTS[claim.kind](Trial(claim, sample, self._notation, run_from_distant_start))


def _grounds_of_support(assessment: Assessment) -> Reason:
    if assessment.other_support:
        return assessment.other_support
    usual = _WITHIN if assessment.shown.is_clearly_within else _AGREES
    return Reason(usual.code, assessment.when_supported or usual.sentence)


def _compared(first: Assessment, stricter: Assessment, plan: Plan) -> Finding:
    """Shows the stricter run. What it changed is about the error that it still has, so its interval takes that in."""
    before, now = first.shown.estimate.value, stricter.shown.estimate
    change = now.value - before
    shown = replace(stricter.shown, estimate=Estimate(now.value, now.low + min(change, 0), now.high + max(change, 0)))
    earlier = f"With twice the step and half the horizon it was {rounded_text(before, 4)}"
    if stricter.against_contradiction:
        verdict, reason = Verdict.INCONCLUSIVE, stricter.against_contradiction
    elif first.deciding.is_confirmed_by(stricter.deciding):
        text = f"The value is far from the bound. {earlier}: the gap remains."
        verdict, reason = Verdict.CONTRADICTED, Reason(ReasonCode.GAP_REMAINS, text)
    else:
        text = f"{earlier}, so the gap may be closing. A longer run with a smaller step would settle it."
        verdict, reason = Verdict.INCONCLUSIVE, Reason(ReasonCode.GAP_MAY_CLOSE, text)
    return Finding(verdict, reason, shown, plan.stricter, deciding=stricter.deciding)
