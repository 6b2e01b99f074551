"""Gives each claim its verdict."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..engine.ensemble import Engine, Run, start_of
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..language.expressions import Tree
from ..language.model import Claim, Model, Theorem
from ..language.numerals import rounded_text
from ..theory.constants import Constants
from ..theory.report import as_verdict, find_equilibria, hypotheses_truth
from . import caveats, long_run_claims
from .equilibrium_claims import existence, stability
from .estimates import UNDEFINED, Estimate
from .finding import CONTRADICTED, INCONCLUSIVE, NOT_APPLICABLE, SUPPORTED, Finding
from .measurement import RESOLUTION, Gauge
from .plan import DISTANT, FIRST, PATHS, SECOND, Plan, make_plan
from .positivity_claims import positivity
from .sample import Sample


def observed_by(model: Model) -> tuple[Tree, ...]:
    """The expressions whose integrals the kernel keeps."""
    claims = [claim for theorem in model.theorems.values() for claim in theorem.claims + theorem.corrections]
    averaged = [claim.of for claim in claims if claim.kind in ("average", "persists") and not claim.without_noise]
    return tuple(dict.fromkeys(formula.tree for formula in averaged if formula))


class Check:
    """Each run is made when a claim first needs it."""

    def __init__(self, engine: Engine, constants: Constants, seed: int, progress: Progress) -> None:
        self._engine, self._constants, self._seed, self._progress = engine, constants, seed, progress
        self._equilibria = find_equilibria(constants)
        self.plan = make_plan(constants, self._equilibria)
        self._samples: dict[tuple[Grid, int], Sample] = {}

    @property
    def sample(self) -> Sample:
        return self._run(self.plan.grid, FIRST)

    def finding(self, theorem: Theorem, claim: Claim) -> Finding:
        applies = as_verdict(hypotheses_truth(theorem, claim.hypotheses, self._constants))
        with np.errstate(all="ignore"):
            finding = self._judged(claim, applies=bool(applies))
        if applies:
            return finding
        reason = "The hypotheses do not hold" if applies is False else "The hypotheses are undefined"
        failed = f" {caveats.unusable(self.sample)}" if self.sample.failed else ""
        return replace(finding, verdict=NOT_APPLICABLE, reason=f"{reason}, so nothing is claimed.{failed}")

    def _judged(self, claim: Claim, applies: bool) -> Finding:
        if claim.kind is None:
            return Finding(INCONCLUSIVE, "Give this claim a kind in the model file to test it.", Gauge("", UNDEFINED))
        if claim.kind == "exists":
            return existence(claim, self._constants, self._equilibria)
        if claim.kind == "stable":
            return stability(claim, self._equilibria)
        if claim.kind == "positive":
            return positivity(claim, self._constants, self.plan, applies, partial(self._sample_for, claim))
        return self._long_run(claim, self.plan, applies)

    def _long_run(self, claim: Claim, plan: Plan, applies: bool) -> Finding:
        sample = self._sample_for(claim, plan.grid, FIRST)
        if sample.paths < 2:
            return Finding(INCONCLUSIVE, caveats.unusable(sample), Gauge("", UNDEFINED))
        reading = self._read(claim, sample, plan)
        gauge = reading.gauge

        def found(verdict: str, reason: str) -> Finding:
            return Finding(verdict, reason, reading.shown or gauge, plan.grid)

        if doubt := caveats.unusable(sample) or caveats.still_invading(sample):
            return found(INCONCLUSIVE, doubt)
        if not (gauge.is_defined and applies):
            return found(INCONCLUSIVE, "The value or its bound is undefined for these parameters.")
        if gauge.is_within or reading.support:
            if doubt := reading.against_support or (caveats.too_short(plan) if reading.needs_long_run else ""):
                return found(INCONCLUSIVE, doubt)
            agrees = f"The value agrees with the bound, to within {RESOLUTION:.0%}."
            inside = "The whole interval is on the claimed side of the bound." if gauge.is_clearly_within else agrees
            return found(SUPPORTED, reading.support or reading.detail or inside)
        if plan.longer != plan and not (gauge.is_far_outside and gauge.is_precise):
            return self._long_run(claim, plan.longer, applies)
        if not gauge.is_far_outside:
            too_close = (
                "The value is too close to the bound, or still moving. A longer run with more paths would settle it."
            )
            return found(INCONCLUSIVE, reading.against_support or caveats.too_short(plan) or too_close)
        if doubt := reading.against_contradiction or self._doubt_about(claim, sample, plan):
            return found(INCONCLUSIVE, doubt)
        sample = self._sample_for(claim, plan.stricter, SECOND)
        if (
            doubt := caveats.unusable(sample)
            or caveats.still_invading(sample)
            or self._doubt_about(claim, sample, plan)
        ):
            return found(INCONCLUSIVE, doubt)
        return _compared(reading, self._read(claim, sample, plan), plan)

    def _doubt_about(self, claim: Claim, sample: Sample, plan: Plan) -> str:
        phase = "" if claim.without_noise else caveats.long_phase(sample, self._equilibria)
        return phase or caveats.too_short(plan) or caveats.cut_off(self._constants)

    def _read(self, claim: Claim, sample: Sample, plan: Plan) -> long_run_claims.Reading:
        if claim.kind == "stationary":
            return long_run_claims.stationary(sample, lambda: self._run(plan.grid, DISTANT))
        return long_run_claims.READERS[claim.kind](claim, sample)

    def _sample_for(self, claim: Claim, grid: Grid, family: int) -> Sample:
        if claim.without_noise:
            return Sample.of_solution(self._constants, grid, self._engine.without_noise(self._constants, grid))
        return self._run(grid, family)

    def _run(self, grid: Grid, family: int) -> Sample:
        if (grid, family) not in self._samples:
            self._progress.next_stage(0.8 if family == SECOND else 0.25)
            observed = observed_by(self._constants.model)
            start = start_of(self._constants)[:, None] / (20 if family == DISTANT else 1)
            run = Run(
                self._constants, grid, PATHS, self._seed, family=family, detailed=True, observed=observed, start=start
            )
            self._samples[grid, family] = Sample.of_ensemble(
                self._constants, self._engine.run(run, self._progress), observed
            )
        return self._samples[grid, family]


def _compared(first: long_run_claims.Reading, stricter: long_run_claims.Reading, plan: Plan) -> Finding:
    """Shows the stricter run. What it changed is about the error that it still has, so its interval takes that in."""
    before, shown = (first.shown or first.gauge).estimate.value, stricter.shown or stricter.gauge
    value, low, high = vars(shown.estimate).values()
    shown = replace(shown, estimate=Estimate(value, low + min(value - before, 0), high + max(value - before, 0)))
    earlier = f"With twice the step and half the horizon it was {rounded_text(before, 4)}"
    if stricter.against_contradiction or not first.gauge.is_confirmed_by(stricter.gauge):
        closing = f"{earlier}, so the gap may be closing. A longer run with a smaller step would settle it."
        return Finding(INCONCLUSIVE, stricter.against_contradiction or closing, shown, plan.stricter)
    return Finding(CONTRADICTED, f"The value is far from the bound. {earlier}: the gap remains.", shown, plan.stricter)
