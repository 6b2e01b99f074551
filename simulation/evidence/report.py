"""All the evidence for one parameter set."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..engine.engine import Engine
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..language.expressions import Name
from ..language.model import Claim, Model
from ..language.notation import PlainText
from ..system.from_model import system_of
from ..system.methods import Cause, Method, Undefined
from ..system.terms import BrownianNoise, Drift
from ..theory.constants import Constants
from ..theory.equilibria import find_equilibria
from ..theory.hypotheses import hypotheses_hold
from .check import Check, not_applicable
from .estimates import UNDEFINED, Estimate
from .finding import Finding, refused
from .invasion import measured_invasion_rate
from .measurement import measure_growth
from .plan import Purpose, make_plan
from .runs import Runs, observed_by
from .sample import Sample

EVIDENCE = Method("the check of claims", terms=(Drift, BrownianNoise))


@dataclass(frozen=True)
class Inquiry:
    """All that the evidence depends on. It chooses its own step, horizon, paths and scheme."""

    constants: Constants
    claims: tuple[Claim, ...]
    seed: int
    authors_grid: Grid
    symbols: dict[str, str]  # to name what is measured

    @staticmethod
    def of(model: Model, values: Mapping[str, float], seed: int) -> "Inquiry":
        preset = model.presets[model.default_preset]
        return Inquiry(
            constants=Constants(system_of(model), values),
            claims=tuple(replace(claim, text="") for claim in model.claims),  # their wording decides nothing
            seed=seed,
            authors_grid=Grid(preset.T, preset.dt),
            symbols=model.symbols,
        )


@dataclass(frozen=True)
class GrowthRate:
    """Of the logarithm of all the infected together."""

    estimate: Estimate
    undefined: Undefined | None = None

    @staticmethod
    def of(found: Estimate | Undefined) -> "GrowthRate":
        return GrowthRate(UNDEFINED, found) if isinstance(found, Undefined) else GrowthRate(found)


@dataclass(frozen=True)
class Invasion:
    formula: float  # the file's own; NaN without one
    while_rare: GrowthRate
    in_run: GrowthRate  # in the long run, from the scenario's start


@dataclass(frozen=True)
class Evidence:
    findings: dict[str, Finding]  # by the claim's id
    invasion: Invasion | None  # if the file names its infected
    grid: Grid | None  # of the first run; None if the system was refused
    failed_paths: int


def gather_evidence(engine: Engine, inquiry: Inquiry, progress: Progress) -> Evidence:
    constants, system = inquiry.constants, inquiry.constants.system
    if undefined := EVIDENCE.refusal(system):
        return _refused(inquiry, undefined)
    equilibria = find_equilibria(constants)
    plan = make_plan(constants, [] if isinstance(equilibria, Undefined) else equilibria, inquiry.authors_grid)
    runs = Runs(engine, constants, observed_by(inquiry.claims), inquiry.seed, progress)
    check = Check(constants, equilibria, plan, runs, PlainText(inquiry.symbols))
    findings = {claim.id: check.finding(claim) for claim in inquiry.claims}
    sample, invasion = runs.with_noise(plan.grid, Purpose.FIRST), None
    if system.infected:
        invasion = Invasion(
            formula=_formula(constants),
            while_rare=GrowthRate.of(measured_invasion_rate(engine, constants, plan.grid, inquiry.seed, progress)),
            in_run=GrowthRate.of(_growth_in(sample)),
        )
    return Evidence(findings, invasion, plan.grid, sample.failed)


def _refused(inquiry: Inquiry, undefined: Undefined) -> Evidence:
    findings = {}
    for claim in inquiry.claims:
        hypotheses = hypotheses_hold(claim.hypotheses, inquiry.constants)
        findings[claim.id] = refused(undefined) if hypotheses else not_applicable(refused(undefined), hypotheses)
    invasion = None
    if inquiry.constants.system.infected:
        invasion = Invasion(_formula(inquiry.constants), GrowthRate.of(undefined), GrowthRate.of(undefined))
    return Evidence(findings, invasion, grid=None, failed_paths=0)


def _formula(constants: Constants) -> float:
    tree = constants.system.invasion_rate
    return math.nan if tree is None else constants.value_of(tree)


def _growth_in(sample: Sample) -> Estimate | Undefined:
    with np.errstate(all="ignore"):
        total = np.logaddexp.reduce([sample.log_size(Name(name)) for name in sample.constants.system.infected])
        estimate = measure_growth("", sample.t, total, -math.inf, math.inf).estimate
    if not math.isfinite(estimate.value):
        return Undefined(Cause.PATHS_ENDED, "paths reach zero or fail, so there is no exponential phase")
    return estimate
