"""Verdicts on the disease's fate that follow from theory, where a run alone would take too long to give them."""

import math
from dataclasses import replace

from ...estimates import exactly
from ...language.expressions import names_in
from ...language.model import ClaimKind
from ...language.numerals import interval_text, rounded_text, share_text
from ...reasons.codes import Code
from ...reasons.reason import Reason
from ...theory.positivity import positivity
from ..claims.content import is_sum_of_infected, needs_the_disease
from ..claims.trial import Trial
from ..finding import Finding, Verdict
from ..invasion.fate import Fate
from ..measurement import Measurement
from ..sampling.run_plan import RunPlan
from . import caveats

_NAME = "invasion rate λ"


def by_sign_of_invasion(trial: Trial, fate: Fate, plan: RunPlan) -> Finding | None:
    """None where λ does not speak of the claim, or the run speaks against it."""
    needs_disease = needs_the_disease(trial.claim, trial.sample.constants)
    if needs_disease is None or (trial.claim.without_noise and trial.structure.noisy):
        return None
    rate, infected = fate.rate, trial.sample.constants.system.infected
    value, extinct = interval_text(rate.value, rate.low, rate.high, 3), trial.sample.share_extinct(infected)
    measurement = Measurement(_NAME, rate, lower=0) if needs_disease else Measurement(_NAME, rate, upper=0)

    if fate.must_persist and not (plan.is_long and extinct > 0.5) and not _delay_takes_too_many(trial):
        text = (
            f"The invasion rate is λ = {value} > 0 for the one disease-free law that attracts, so the disease persists"
        )
        if not needs_disease:
            return Finding(Verdict.CONTRADICTED, Reason(Code.DISEASE_INVADES, f"{text}."), measurement)
        if trial.claim.kind in (ClaimKind.STATIONARY, ClaimKind.PERIODIC):
            if not _all_else_lasts(trial, fate):
                return None
            text += ". Paths return from far out, so such a law exists; that it is the only one is not shown"
        return Finding(Verdict.SUPPORTED, Reason(Code.DISEASE_INVADES, f"{text}."), measurement)

    if rate.high < 0 and (fate.has_one_law or plan.is_long) and extinct > 0.5:
        text = (
            f"The invasion rate is λ = {value} < 0, so a rare disease dies out. That holds only near zero, "
            f"and {share_text(extinct)} of the paths from this start have gone there."
        )
        reason = Reason(Code.DISEASE_FADES, text)
        if needs_disease and not _may_last_elsewhere(trial, fate):
            return Finding(Verdict.CONTRADICTED, reason, measurement)
        if trial.claim.kind is ClaimKind.TENDS_TO and trial.claim.of and extinct == 1:
            return Finding(Verdict.SUPPORTED, reason, measurement)
    return None


def by_fatal_loss(trial: Trial, fate: Fate) -> Finding | None:
    """Without births a fatal disease ends, however slowly. It need not end at an exponential rate."""
    claim, system = trial.claim, trial.sample.constants.system
    needs_disease = needs_the_disease(trial.claim, trial.sample.constants)
    if not (needs_disease or (needs_disease is False and claim.kind is ClaimKind.TENDS_TO and claim.of)):
        return None
    names = names_in(claim.of.tree).intersection(system.infected) if claim.of else system.infected
    loss = min(map(fate.fatal_loss, names))
    signs = positivity(trial.sample.constants)
    if loss == 0 or isinstance(signs, Reason) or not signs.proved.issuperset(trial.structure.populations):
        return None
    text = (
        f"Nothing refills the population, and infected leave it at the rate {rounded_text(loss)}. So the disease ends."
    )
    measurement = Measurement("change of the population for each infected", exactly(-loss), lower=0)
    if needs_disease:
        return Finding(Verdict.CONTRADICTED, Reason(Code.HOSTS_RUN_OUT, text), measurement)
    return Finding(Verdict.SUPPORTED, Reason(Code.HOSTS_RUN_OUT, text), replace(measurement, lower=-math.inf, upper=0))


def by_value_of_invasion(trial: Trial, fate: Fate) -> Finding | None:
    """Once the disease is gone, it falls at the rate λ. That can be measured for longer than any path lasts."""
    claim, infected = trial.claim, trial.sample.constants.system.infected
    if (
        claim.kind is not ClaimKind.GROWTH
        or claim.without_noise
        or not is_sum_of_infected(trial.of.tree, trial.sample.constants)
    ):
        return None
    if not (
        fate.rate.high < 0 and fate.has_one_law and fate.all_classes_mix and trial.sample.share_extinct(infected) == 1
    ):
        return None
    measurement = Measurement(_NAME, fate.rate, *trial.bounds, is_strict=claim.is_strict)
    value = interval_text(fate.rate.value, fate.rate.low, fate.rate.high)
    text = f"Every path has lost the disease, which then falls at its invasion rate λ = {value}."
    if measurement.is_within or measurement.is_well_outside:
        verdict = Verdict.SUPPORTED if measurement.is_within else Verdict.CONTRADICTED
        return Finding(verdict, Reason(Code.DISEASE_FADES, text), measurement)
    return None


def _delay_takes_too_many(trial: Trial) -> bool:
    """It can take more from a class than is there. A rate while rare says nothing of paths below zero."""
    sample, system = trial.sample, trial.sample.constants.system
    acting = [name for name in system.infected if name not in system.traits.counters]
    return bool(system.equations.delays) and any(sample.crossed_zero[name][-1].any() for name in acting)


def _all_else_lasts(trial: Trial, fate: Fate) -> bool:
    """Whether the law that the persisting disease gives is positive in every population, and of the claimed kind."""
    skeleton, structure = fate.skeleton, fate.skeleton.structure
    forcing, system = structure.forcing, structure.constants.system
    if forcing and forcing.repeats and trial.claim.kind is ClaimKind.STATIONARY:
        return False
    endemic = [point for point in skeleton.equilibria if skeleton.has_disease(point)]
    lacks_a_class = any(point.state[name] == 0 for point in endemic for name in structure.populations)
    return not (
        system.traits.counters
        or lacks_a_class
        or caveats.no_inflow(structure)
        or caveats.starts_at_zero(trial.sample, structure)
    )


def _may_last_elsewhere(trial: Trial, fate: Fate) -> bool:
    """A law can exist around a second stable state or cycle, though these paths do not go there."""
    is_about_a_law = trial.claim.kind in (ClaimKind.STATIONARY, ClaimKind.PERIODIC)
    return is_about_a_law and (caveats.several_stable_states(fate.skeleton) is not None or fate.may_last_elsewhere)
