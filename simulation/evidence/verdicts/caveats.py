"""Reasons why a finite run may not show the limit. Each function gives its reason, or None if it does not apply."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...language.evaluate import evaluate
from ...language.expressions import Name
from ...language.numerals import listed, rounded_text, share_text
from ...reasons import no_r0
from ...reasons.codes import Code
from ...reasons.reason import Reason
from ...theory.constants import Constants
from ...theory.next_generation import start_stays
from ...theory.scattering import scattered_values
from ...theory.skeleton import Skeleton
from ...theory.structure import Structure
from ..invasion.fate import Fate
from ..sampling.rates import holds_its_level, measure_growth, measure_rate
from ..sampling.run_plan import RunPlan
from ..sampling.runs import Start
from ..sampling.sample import Sample
from .other_starts import distant_start, extinct_start, stable_starts

_ALL_BUT_FEW = 0.98


@dataclass(frozen=True)
class Doubt:
    """It stands against either verdict, until runs from the other starts agree. Without any it cannot be settled."""

    reason: Reason
    other_starts: list[Start] = field(default_factory=list)
    shields_the_claim: bool = False  # even if they agree, it is no ground to accuse a theorem


def doubts_about(sample: Sample, plan: RunPlan, fate: Fate) -> list[Doubt]:
    skeleton, structure = fate.skeleton, fate.skeleton.structure
    found = []
    if sample.has_noise and structure.noisy:
        found += [doubt for doubt in (_long_phase(sample, fate), _root_noise(sample, skeleton)) if doubt]
        infected = structure.constants.system.infected
        has_ended = fate.likely_rate < 0 and sample.share_extinct(infected) == 1
        if not has_ended and (reason := several_stable_states(skeleton)):
            found.append(Doubt(reason, stable_starts(skeleton)))
    elif doubt := _deep_trough(sample, fate):
        found.append(doubt)
    if reason := horizon_too_short(plan):
        misses_forcing = plan.forcing and (
            plan.forcing.settles_at > plan.grid.T / 4 or plan.forcing.period > plan.grid.T / 8
        )
        starts = (
            [] if misses_forcing or not skeleton.equilibria else [distant_start(structure), *stable_starts(skeleton)]
        )
        found.append(Doubt(reason, starts, shields_the_claim=True))
    elif reason := _still_drifting(sample, structure):
        found.append(Doubt(reason, [distant_start(structure)], shields_the_claim=True))
    if reason := _running_out(sample, structure):
        found.append(Doubt(reason))
    if reason := no_inflow(structure):
        found.append(Doubt(reason, [distant_start(structure)], shields_the_claim=True))
    return found


def rules_out_any_verdict(sample: Sample, structure: Structure) -> Reason | None:
    return (
        paths_failed(sample) or starts_at_zero(sample, structure) or _start_stays(structure) or _still_invading(sample)
    )


def _start_stays(structure: Structure) -> Reason | None:
    text = f"The long run depends on the past before t = 0: {no_r0.ONLY_DELAY_EMPTIES.text}."
    return Reason(Code.UNSUPPORTED_MODEL, text) if np.any(start_stays(structure.constants)) else None


def paths_failed(sample: Sample) -> Reason | None:
    if not sample.failed:
        return None
    total, rest = sample.failed + sample.paths, "; the value is of the others alone" if sample.paths > 1 else ""
    return Reason(Code.PATHS_FAILED, f"{sample.failed} of {total} paths failed at a pole or by overflow{rest}.")


def starts_at_zero(sample: Sample, structure: Structure) -> Reason | None:
    for name in structure.populations:
        if not sample.states[name].any() and name not in structure.constants.system.traits.counters:
            return Reason(
                Code.STARTS_AT_ZERO,
                f"{name} starts at 0 and stays there, and the claim is about a positive start. Raise its start.",
            )
    return None


def _still_invading(sample: Sample) -> Reason | None:
    for name in sample.constants.system.infected or sample.proportional_variables:
        growth = measure_growth(name, sample, sample.log_size(Name(name)), -math.inf, 0)
        is_tiny = np.median(sample.states[name][-1]) < 1e-6 * np.abs(sample.constants.start).sum()
        if growth.is_defined and growth.is_far_outside and is_tiny:
            return Reason(
                Code.STILL_INVADING,
                f"{name} is still growing from near zero, at the rate {rounded_text(growth.estimate.value)}. "
                "A start nearer to its long-run level could settle it.",
            )
    return None


def horizon_too_short(plan: RunPlan) -> Reason | None:
    if plan.is_long:
        return None
    if plan.needed_horizon < 1e9 * plan.grid.T:
        need = f"The long run needs a horizon of about {rounded_text(plan.needed_horizon, 2)}"
    else:
        need = "The model sits on a threshold, where no horizon is long enough"
    return Reason(
        Code.HORIZON_TOO_SHORT,
        f"{need}; the check reaches {rounded_text(plan.grid.T)}. "
        "Parameters further from a threshold, or rates that differ less, would settle it.",
    )


def _still_drifting(sample: Sample, structure: Structure) -> Reason | None:
    """The equilibria do not show every slow change. Exponential growth or decay is a long run of its own."""
    for name in sorted(set(structure.populations) - structure.constants.system.traits.counters):
        level = measure_rate("", sample, sample.accumulated(sample.states[name]), -math.inf, math.inf)
        growth, value = measure_growth("", sample, sample.log_size(Name(name)), 0, 0), level.estimate.value
        is_exponential = growth.ends_at < math.inf or growth.is_far_outside or not growth.is_defined
        if not is_exponential and level.trend > 0.002 * abs(value) + 4 * level.estimate.radius:
            text = f"{name} still moves by {rounded_text(100 * level.trend / abs(value), 2)}% in a quarter of the run."
            return Reason(Code.NOT_SETTLED, f"{text} Rates that differ less would settle it.")
    return None


def _running_out(sample: Sample, structure: Structure) -> Reason | None:
    infected = structure.constants.system.infected
    for group in structure.groups:
        if not set(group).isdisjoint(infected) and structure.only_shrinks(group):
            extinct = sample.share_extinct(set(group).intersection(infected))
            if extinct < _ALL_BUT_FEW:
                return Reason(
                    Code.LONG_PHASE,
                    f"The disease takes from {' + '.join(group)} and nothing refills it, so it must end, but later "
                    f"than the run reaches: {share_text(1 - extinct)} of the paths still have it.",
                )
    return None


def no_inflow(structure: Structure) -> Reason | None:
    """Papers take their rates to be positive; a zero can leave a variable without its source."""
    constants = structure.constants.narrowed_to_equations()
    system, equations = constants.system, constants.system.equations.averaged
    zeros = [name for name in equations.constants if constants.number(name) == 0]
    if not zeros:
        return None

    def has_inflow(name: str, changed: list[str]) -> bool:
        at = scattered_values(Constants(system, {**constants.inputs, **dict.fromkeys(changed, 1.0)}))
        at.update(dict.fromkeys([name, *(delay.name for delay in equations.delays if delay.variable == name)], 0.0))
        return bool(np.any(evaluate(equations.opened.drift[name], at) > 0))

    for name in structure.populations:
        if not has_inflow(name, []) and has_inflow(name, zeros):
            causes = [zero for zero in zeros if has_inflow(name, [zero])] or zeros
            text = f"With {listed(causes)} at 0, {name} has no inflow, a case that theorems tend to exclude."
            return Reason(Code.NO_INFLOW, text)
    return None


def several_stable_states(skeleton: Skeleton) -> Reason | None:
    count = len([point for point in skeleton.equilibria if point.stable])
    if count < 2:
        return None
    return Reason(
        Code.SEVERAL_STABLE_STATES,
        f"There are {count} stable states, and noise can take longer than any run to move between them.",
    )


def _long_phase(sample: Sample, fate: Fate) -> Doubt | None:
    """The run can sit, for longer than anyone could simulate, in a state that noise ends at last."""
    skeleton, system = fate.skeleton, sample.constants.system
    fading = [(list(system.infected), fate.likely_rate)]
    if math.isnan(fate.likely_rate):
        fading = [
            ([name], skeleton.mode_at_zero(name, point.state).rate)
            for point in skeleton.equilibria
            for name in sample.proportional_variables
            if point.state[name] == 0 and all(mode.rate <= 0 for mode in skeleton.modes_at(point))
        ]
    for names, rate in fading:
        is_shaken = not skeleton.structure.noisy.isdisjoint(system.traits.upstream_of(names))
        if rate <= 0 and is_shaken and (extinct := sample.share_extinct(names)) < _ALL_BUT_FEW:
            growth = f"grows at {rounded_text(rate)}" if rate else "neither grows nor falls measurably"
            text = (
                f"While rare, {' + '.join(names)} {growth}, so it can die out later than any run reaches: "
                f"{share_text(1 - extinct)} of the paths still have it."
            )
            return Doubt(Reason(Code.LONG_PHASE, text), [extinct_start(skeleton, names, exactly=False)])
    return _deep_trough(sample, fate)


def _deep_trough(sample: Sample, fate: Fate) -> Doubt | None:
    rate = fate.likely_rate if sample.has_noise or not fate.skeleton.structure.noisy else math.nan
    if not (rate > 0 and fate.has_one_law):
        return None
    infected = sample.constants.system.infected
    extinct = sample.share_extinct(infected)
    if extinct <= 1 - _ALL_BUT_FEW or holds_its_level(sample, sample.log_of_sum(infected)):
        return None
    text = (
        f"The invasion rate is {rounded_text(rate)}, so the disease comes back, but later than the run reaches: "
        f"{share_text(extinct)} of the paths have lost it."
    )
    return Doubt(Reason(Code.LONG_PHASE, text), stable_starts(fate.skeleton), shields_the_claim=True)


def _root_noise(sample: Sample, skeleton: Skeleton) -> Doubt | None:
    """It takes a variable that nothing else feeds to zero for good, in the end. At zero, steps err most."""
    structure, system = skeleton.structure, sample.constants.system
    rooted = [
        name for name in system.variables if system.traits.variables[name].has_root_noise and name in structure.noisy
    ]
    gone = list(system.infected) if set(rooted) & set(system.infected) else []
    for name in set(rooted) - set(system.infected):
        alone = dict.fromkeys(system.variables, 1.0) | dict.fromkeys([name] if system.infected else rooted, 0.0)
        if not evaluate(skeleton.constants.system.equations.drift[name], skeleton.constants.at(alone)) > 0:
            gone.append(name)
    if gone:
        text = f"This noise takes {listed(sorted(gone))} to zero for good, though perhaps later than any run reaches."
        return Doubt(Reason(Code.ROOT_NOISE, text), [extinct_start(skeleton, gone, exactly=True)])
    touched = np.mean(np.any([sample.crossed_zero[name][-1] for name in rooted], axis=0)) if rooted else 0
    if not touched:
        return None
    text = (
        f"This noise takes {share_text(float(touched))} of the paths to zero, where the step's error can be far "
        "larger than the interval. Less noise would settle it."
    )
    return Doubt(Reason(Code.ROOT_NOISE, text), [distant_start(structure)], shields_the_claim=True)
