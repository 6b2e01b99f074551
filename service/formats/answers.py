"""The public shape of results, which the API, the command line and the Python functions share."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...simulation.engine import statistics
from ...simulation.theory.report import CheckedCondition
from ..catalogue import Catalogue
from ..scenarios.scenario import Scenario
from ..scenarios.view import LONG_RUN
from ..service import Simulation, Theory

Answer = dict[str, Any]


def models_answer(catalogue: Catalogue) -> Answer:
    return {
        "models": [
            {
                "id": model.id,
                "title": model.title,
                "variables": list(model.variables),
                "parameters": list(model.parameters),
                "presets": list(model.presets),
                "default_preset": model.default_preset,
                "citation": model.citation,
            }
            for model in catalogue.models.values()
        ]
    }


def scenario_answer(scenario: Scenario) -> Answer:
    return {"preset": scenario.preset, **scenario.run}


def theory_answer(theory: Theory) -> Answer:
    def condition(checked: CheckedCondition) -> Answer:
        return {"text": checked.condition.text, "left": checked.left, "right": checked.right, "holds": checked.holds}

    model = theory.scenario.model
    return {
        "parameters": {name: theory.scenario.values[name] for name in model.parameters},
        "quantities": {name: theory.constants.number(name) for name in model.quantities},
        "equilibria": [
            {"kind": point.kind, "state": point.state, "stable": point.stable} for point in theory.equilibria
        ],
        "theorems": [
            {
                "id": checked.theorem.id,
                "title": checked.theorem.title,
                "hypotheses_hold": checked.holds,
                "conditions": [*map(condition, checked.conditions)],
                "shows": [*map(condition, checked.shows)],
            }
            for checked in theory.theorems
        ],
        "summary": theory.headline,
        "remarks": theory.remarks,
    }


def map_answer(grids: Answer) -> Answer:
    verdicts = np.array([False, True, None])
    return grids | {"hypotheses_hold": {id_: verdicts[rows].tolist() for id_, rows in grids["hypotheses_hold"].items()}}


def sweep_answer(scenario: Scenario, outcomes: Answer) -> Answer:
    by_variable = ("time_average", "low", "high", "share_extinct")
    return {
        "failed_paths": outcomes["failed_paths"],
        "step_too_large": outcomes["step_too_large"],
        "variables": {
            name: {key: outcomes[key][:, index] for key in by_variable}
            for index, name in enumerate(scenario.model.variables)
        },
    }


def histogram_slot(summary: statistics.Summary, time: float | str | None) -> int:
    if time == LONG_RUN:
        return statistics.LONG_RUN
    return summary.nearest_time(summary.t[-1] if time is None else float(time))


def simulation_answer(simulation: Simulation) -> Answer:
    scenario, summary = simulation.scenario, simulation.summary
    slot = histogram_slot(summary, scenario.view.time)
    time = None if slot == statistics.LONG_RUN else summary.t[slot]
    return {
        "scenario": scenario_answer(scenario),
        "t": summary.t,
        "failed_paths": summary.failed_paths,
        "warnings": [notice.text for notice in simulation.notices],
        "variables": {
            name: {
                "mean": summary.mean[index],
                "sd": summary.sd[index],
                "quantiles": dict(zip(map(str, statistics.QUANTILES), summary.quantiles[index], strict=True)),
                "paths": summary.paths[index],
                "deterministic": summary.deterministic[index],
                "histogram": {"time": time, **asdict(summary.histogram(index, slot))},
                "time_average": float(summary.time_average[index]),
                "crossed_zero": int(summary.crossed_zero[index]),
                "extinction": {
                    "level": scenario.view.extinct,
                    "share": summary.share_extinct(index),
                    "times": summary.extinctions[index],
                },
            }
            for index, name in enumerate(scenario.model.variables)
        },
    }
