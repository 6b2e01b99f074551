"""For the map and the sweep."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.work.jobs import Task
from ...simulation.explore.branches import sweep_axis
from ...simulation.explore.regime_map import map_axes
from ...simulation.language.model import Model
from ...simulation.language.numerals import exact_text, rounded_text

MAP_POINTS, OUTCOME_POINTS, SWEEP_POINTS = 101, 11, 25
FEW_PATHS = 64  # at each point of a simulated map or sweep


def regime_map(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    model, points = scenario.model, scenario.view.map_n or min(MAP_POINTS, service.limits.map)

    def regions(grids: dict[str, Any]) -> dict[str, Any]:
        holds = {id_: rows == 1 for id_, rows in grids["hypotheses_hold"].items()}
        shown = [id_ for id_, rows in holds.items() if model.theorems[id_].threshold or rows.any() != rows.all()]
        table = np.array([holds[id_].ravel() for id_ in shown], bool).reshape(len(shown), points * points)
        combinations, region = np.unique(table.T, axis=0, return_inverse=True)
        thresholds = {
            name: quantity.threshold for name, quantity in model.quantities.items() if quantity.threshold is not None
        }
        return {
            **{key: grids[key] for key in ("x_name", "y_name", "x", "y")},
            "region": region.reshape(points, points).astype(np.int32),
            "regions": [
                _region(model, [id_ for id_, held in zip(shown, row, strict=True) if held]) for row in combinations
            ],
            "everywhere": [model.theorems[id_].label for id_, rows in holds.items() if id_ not in shown and rows.all()],
            "missing": "" if thresholds else "Give a quantity a threshold in the model file to see its line here.",
            "lines": [
                {"text": f"{model.symbols[name]} = {exact_text(level)}", "level": level, "z": grids["quantities"][name]}
                for name, level in thresholds.items()
            ],
        }

    return service.regime_map(replace(scenario, view=replace(scenario.view, map_n=points))).then(regions)


def map_outcome(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    axes, model = map_axes(scenario), scenario.model
    x, y = (axis.points(2 * OUTCOME_POINTS + 1)[1::2] for axis in axes)  # the middles of the cells
    points = [{axes[0].name: float(across), axes[1].name: float(up)} for up in y for across in x]
    name = (model.disease.infected or tuple(model.variables))[-1]
    extinct, symbol = scenario.view.map_outcome != "mean", model.symbols[name]
    what = (
        f"share of paths with {symbol} below {rounded_text(scenario.view.extinct)} at T"
        if extinct
        else f"time average of {symbol}"
    )

    def dots(found: dict[str, Any]) -> dict[str, Any]:
        values = found["share_extinct" if extinct else "time_average"][:, list(model.variables).index(name)]
        largest = 1.0 if extinct else np.max(np.abs(values[np.isfinite(values)]), initial=0) or 1.0
        full = "100%" if extinct else rounded_text(largest)
        return {
            "x": np.tile(x, y.size),
            "y": np.repeat(y, x.size),
            "area": np.abs(values) / largest,
            "texts": [rounded_text(value) for value in values],
            "caption": f"A dot's area is the {what}; a full ring is {full}. {_about(scenario, found)}",
        }

    return service.outcomes(_with_few_paths(scenario), points).then(dots)


def branches(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    return service.branches(scenario).then(lambda found: {**vars(sweep_axis(scenario)), "branches": found})


def sweep_band(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    axis = sweep_axis(scenario)
    x = axis.points(SWEEP_POINTS)

    def band(found: dict[str, Any]) -> dict[str, Any]:
        return {
            "x": x,
            "caption": _about(scenario, found),
            **{key: found[key].T for key in ("low", "high", "time_average")},
        }

    return service.outcomes(_with_few_paths(scenario), [{axis.name: float(value)} for value in x]).then(band)


def _with_few_paths(scenario: Scenario) -> Scenario:
    return replace(scenario, paths=FEW_PATHS)


def _about(scenario: Scenario, found: dict[str, Any]) -> str:
    text = f"Each point has {FEW_PATHS} paths, to T = {exact_text(scenario.T)}."
    for count, what in (
        (found["failed_paths"], "some paths failed"),
        (found["step_too_large"], "the step is too large"),
    ):
        if count.any():
            text += f" At {np.count_nonzero(count)} of {count.size} points {what}."
    return text


def _region(model: Model, holding: list[str]) -> dict[str, Any]:
    has_threshold = any(theorem.threshold for theorem in model.theorems.values())
    silent = not any(model.theorems[id_].threshold or not has_threshold for id_ in holding)
    labels = [model.theorems[id_].label for id_ in holding]
    short = [label.replace("Theorem ", "").replace("Corollary", "Cor.") for label in labels]
    none = ["no threshold theorem" if has_threshold else "no theorem"] * silent
    return {"silent": silent, "short": " + ".join(short) or none[0], "text": ", ".join(labels + none)}
