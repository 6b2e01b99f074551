"""Theory over a grid of two parameters."""

from typing import Any

import numpy as np

from ...service.scenarios.scenario import Scenario
from ...service.scenarios.view import Axis
from ..errors import InputError
from ..language.expressions import names_in
from ..language.model import Model
from ..theory.constants import Constants
from ..theory.report import hypotheses_truth

DEFAULT_POINTS = 41


def whole_axis(scenario: Scenario, name: str) -> Axis:
    """A slider's range, stretched to hold the scenario's value."""
    (low, high), value = scenario.model.inputs[name].slider, scenario.values[name]
    return Axis(name, min(low, value), max(high, value))


def leading_parameters(model: Model) -> list[str]:
    """Most telling first: the first parameter, then the noise on the infected, then the others."""
    noisy = [model.variables[name] for name in model.disease.infected] + list(model.variables.values())
    noises = [
        name for variable in noisy for formula in variable.noise.values() for name in sorted(names_in(formula.tree))
    ]
    return [name for name in dict.fromkeys([*list(model.inputs)[:1], *noises, *model.inputs]) if name in model.inputs]


def map_axes(scenario: Scenario) -> tuple[Axis, Axis]:
    x, y = scenario.view.map_x, scenario.view.map_y
    free = [name for name in leading_parameters(scenario.model) if name not in (x and x.name, y and y.name)]
    if len(scenario.model.inputs) < 2:
        raise InputError("map_y", "A map needs two parameters: add one to the model file.")
    x = x or whole_axis(scenario, free.pop(0))
    y = y or whole_axis(scenario, free.pop(0))
    if x.name == y.name:
        raise InputError("map_y", f"map_y must differ from map_x, but both are {x.name}.")
    return x, y


def regime_map(scenario: Scenario) -> dict[str, Any]:
    """Each grid has one row for each y. In `hypotheses_hold`, 1 holds, 0 fails and −1 is undefined."""
    model, axes, points = scenario.model, map_axes(scenario), scenario.view.map_n or DEFAULT_POINTS
    x, y = (axis.points(points) for axis in axes)
    varied = {axes[0].name: np.tile(x, points), axes[1].name: np.repeat(y, points)}
    constants = Constants(model, {**scenario.values, **varied})

    def rows(values: Any) -> np.ndarray:
        return np.broadcast_to(values, points * points).reshape(points, points)

    truths = {id_: hypotheses_truth(theorem, theorem.hypotheses, constants) for id_, theorem in model.theorems.items()}
    return {
        "x_name": axes[0].name,
        "y_name": axes[1].name,
        "x": x,
        "y": y,
        "quantities": {name: rows(constants[name]) for name in model.quantities},
        "hypotheses_hold": {id_: np.nan_to_num(rows(truth), nan=-1).astype(np.int8) for id_, truth in truths.items()},
    }
