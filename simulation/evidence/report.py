"""All the evidence for one parameter set, in the shape of the API."""

import math
from typing import Any

import numpy as np

from ..engine.ensemble import Engine
from ..engine.progress import Progress
from ..language.evaluate import evaluate
from ..language.expressions import Name
from ..language.model import Claim, Theorem
from ..theory.constants import Constants, as_number
from .check import Check
from .invasion import measured_invasion_rate
from .measurement import growth_gauge
from .plan import PATHS


def gather_evidence(engine: Engine, constants: Constants, seed: int, progress: Progress) -> dict[str, Any]:
    model, check = constants.model, Check(engine, constants, seed, progress)

    def row(theorem: Theorem, claim: Claim) -> dict[str, Any]:
        finding = check.finding(theorem, claim)
        gauge, estimate = finding.gauge, finding.gauge.estimate
        return {
            "theorem": theorem.id,
            "claim": claim.text,
            "verdict": finding.verdict,
            "reason": finding.reason,
            "measure": gauge.measure,
            "measured": estimate.value,
            "low": estimate.low,
            "high": estimate.high,
            "bound": gauge.bound,
            "relation": "==" if gauge.lower == gauge.upper else ">=" if gauge.upper == math.inf else "<=",
            "T": finding.grid and finding.grid.T,
            "dt": finding.grid and finding.grid.dt,
            "running": dict(zip(("t", "value", "low", "high"), gauge.running, strict=True)),
        }

    theorems, grid = model.theorems.values(), check.plan.grid
    return {
        "claims": [row(theorem, claim) for theorem in theorems for claim in theorem.claims],
        "corrections": [row(theorem, claim) for theorem in theorems for claim in theorem.corrections],
        "invasion": _invasion(engine, constants, check, seed, progress) if model.disease.infected else None,
        "run": {"T": grid.T, "dt": grid.dt, "paths": PATHS, "seed": seed, "failed_paths": check.sample.failed},
    }


def _invasion(engine: Engine, constants: Constants, check: Check, seed: int, progress: Progress) -> dict[str, Any]:
    disease, sample = constants.model.disease, check.sample
    with np.errstate(all="ignore"):
        total = np.logaddexp.reduce([sample.log_size(Name(name)) for name in disease.infected])
        in_run = growth_gauge("", sample.t, total, -math.inf, math.inf).estimate
    return {
        "infected": " + ".join(disease.infected),
        "formula": as_number(evaluate(disease.invasion_rate.tree, constants)) if disease.invasion_rate else None,
        "while_rare": vars(measured_invasion_rate(engine, constants, check.plan.grid, seed, progress)),
        "in_run": vars(in_run),
    }
