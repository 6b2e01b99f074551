"""For the Evidence tab."""

import math
from dataclasses import dataclass

from ...service.errors import BusyError
from ...service.scenarios.scenario import Scenario
from ...service.service import NO_STEP, Service
from ...service.vocabulary import (
    INVASION,
    RELATIONS,
    Claim,
    ClaimKind,
    Evidence,
    Finding,
    Invasion,
    Model,
    Rate,
    Relation,
    RunningEstimate,
    StepCheck,
    StepEffect,
    Verdict,
    interval_text,
    rounded_text,
)
from ...service.work.jobs import Task
from ...service.work.priorities import Priority

# What is measured for these is not what they state.
_BY_THE_SOLVER = "Nothing is random here, so the paths come from a solver that checks each of its own steps."
_TESTED_BY_A_CONSEQUENCE = (
    ClaimKind.POSITIVE,
    ClaimKind.STATIONARY,
    ClaimKind.PERIODIC,
    ClaimKind.BOUNDED,
    ClaimKind.STABLE,
)


@dataclass(frozen=True)
class ClaimView:
    claim: str
    corrected: bool
    verdict: Verdict
    measured: str
    reason: str
    running: RunningEstimate
    bound: float


@dataclass(frozen=True)
class TheoremView:
    id: str
    label: str
    claims: list[ClaimView]


@dataclass(frozen=True)
class EvidenceView:
    theorems: list[TheoremView]
    invasion: list[tuple[str, str]]  # what, and its value


def evidence(service: Service, scenario: Scenario) -> Task[EvidenceView]:
    def described(found: Evidence) -> EvidenceView:
        theorems = []
        for theorem in scenario.model.theorems.values():
            claims = [_claim(claim, found.findings[claim.id], corrected=False) for claim in theorem.claims]
            claims += [_claim(claim, found.findings[claim.id], corrected=True) for claim in theorem.corrections]
            theorems.append(TheoremView(theorem.id, theorem.label, claims))
        infected = " + ".join(scenario.model.symbols[name] for name in scenario.model.disease.infected)
        return EvidenceView(theorems, _invasion(scenario, found.invasion, infected) if found.invasion else [])

    return service.evidence(scenario).then(described)


def contradicted(service: Service, scenario: Scenario) -> Task[list[str]] | list[str] | None:
    """For the theorem panel: the theorems whose conclusion the evidence contradicts. None means "ask again later"."""
    theory = service.theory_so_far(scenario)
    if theory.constants.invasion_needs_simulation:
        return None
    testable = theory.claiming_theorems
    if not testable:
        return []
    try:
        task = service.evidence(scenario, Priority.SPARE)
    except BusyError:
        return None
    return task.then(lambda found: [theorem.id for theorem in testable if found.contradicts(theorem)])


def step_check(service: Service, scenario: Scenario) -> Task[list[str]] | list[str]:
    if scenario.is_exact:
        return [NO_STEP]
    return service.step_check(scenario).then(
        lambda check: _step_check_lines(scenario.model, check.found) if check.allowed.dt else [_BY_THE_SOLVER]
    )


def _claim(claim: Claim, finding: Finding, corrected: bool) -> ClaimView:
    reason = finding.reason.text
    if finding.grid:
        reason += f" (T = {rounded_text(finding.grid.T)}, dt = {rounded_text(finding.grid.dt)})"
    return ClaimView(
        claim=claim.text,
        corrected=corrected,
        verdict=finding.verdict,
        measured=_measured(claim, finding),
        reason=reason,
        running=finding.measurement.running,
        bound=finding.measurement.bound,
    )


def _measured(claim: Claim, finding: Finding) -> str:
    measurement, estimate = finding.measurement, finding.measurement.estimate
    if not measurement.name:
        return ""
    bound = "no finite bound"
    if math.isfinite(measurement.bound):
        verb = "the claim needs" if claim.kind in _TESTED_BY_A_CONSEQUENCE else "claimed"
        relation = Relation.ABOVE if claim.kind is ClaimKind.PERSISTS else measurement.relation
        bound = f"{verb} {RELATIONS[relation]} {rounded_text(measurement.bound, 4)}"
    name = measurement.name[0].upper() + measurement.name[1:]
    return f"{name}: {interval_text(estimate.value, estimate.low, estimate.high)}; {bound}"


def _invasion(scenario: Scenario, invasion: Invasion, infected: str) -> list[tuple[str, str]]:
    rows, rate = [], f"Invasion rate {scenario.model.symbols[INVASION]}"
    if math.isfinite(invasion.formula):
        rows.append((f"{rate}, from its formula", rounded_text(invasion.formula, 4)))
    if math.isfinite(derived := scenario.constants.number(INVASION)):
        rows.append((f"{rate}, derived from the equations", rounded_text(derived, 4)))
    rows.append((f"Growth rate of ln({infected}), while it is kept rare", _rate(invasion.while_rare)))
    rows.append((f"Growth rate of ln({infected}), in the long run from this start", _rate(invasion.in_run)))
    return rows


def _rate(rate: Rate) -> str:
    if rate.undefined:
        return str(rate.undefined)
    return interval_text(rate.estimate.value, rate.estimate.low, rate.estimate.high)


def _step_check_lines(model: Model, check: StepCheck) -> list[str]:
    failed = f"Of {check.paths} paths, {check.failed_paths} failed at dt and {check.failed_paths_halved} at half of it"
    if not check.compared_paths:
        return [f"{failed}, at a pole or by overflow. So none is left to compare: try a much smaller step."]
    lines = [f"{model.symbols[name]}: {_effect(effect)}." for name, effect in check.variables.items()]
    if check.compared_paths < check.paths:
        lines.append(f"{failed}. Those are left out.")
    return lines


def _effect(effect: StepEffect) -> str:
    change = effect.change
    if not all(map(math.isfinite, (effect.path_difference, effect.time_average, change.value))):
        is_zero = effect.time_average == change.value == 0
        return "it stays at 0 with both steps" if is_zero else "its values are too large or too small to compare"
    paths, average = rounded_text(100 * effect.path_difference, 2), rounded_text(effect.time_average, 4)
    by = interval_text(change.value, change.low, change.high, 2)
    return f"the paths move by {paths}% of their size, and the time average {average} by {by}"
