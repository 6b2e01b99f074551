"""What a map, a sweep and a phase plane range over: what the scenario's view says, or else the default."""

import numpy as np

from ...simulation.errors import InputError
from ...simulation.explore.axes import Axis, leading_parameters, slider_axis, stretched_axis
from .scenario import Scenario


def map_axes(scenario: Scenario, on_the_page: bool) -> tuple[Axis, Axis]:
    """The page takes a range that is not given from the slider. Scripts depend on theirs, so that one stays fixed."""
    model, x, y = scenario.model, scenario.view.map_x, scenario.view.map_y
    if len(model.inputs) < 2:
        raise InputError("map_y", "A map needs two parameters: add one to the model file.")
    chosen = [axis.name for axis in (x, y) if axis]
    free = [name for name in leading_parameters(model) if name not in chosen]

    def completed(axis: Axis | None) -> Axis:
        if axis and axis.is_chosen:
            return axis
        name = axis.name if axis else free.pop(0)
        if on_the_page:
            return slider_axis(model, name, scenario.values)
        ends = model.inputs[name].map_range
        return Axis(name, *ends) if axis else stretched_axis(name, ends, scenario.values[name])

    x, y = completed(x), completed(y)
    if x.name == y.name:
        raise InputError("map_y", f"map_y must differ from map_x, but {x.name} is on both.")
    return x, y


def map_cells(scenario: Scenario, count: int) -> tuple[np.ndarray, np.ndarray, list[dict[str, float]]]:
    """The middles of count × count cells of the page's map."""
    x_axis, y_axis = map_axes(scenario, on_the_page=True)
    x, y = (allowed_points(scenario, axis, axis.cell_middles(count)) for axis in (x_axis, y_axis))
    x, y = np.tile(x, count), np.repeat(y, count)
    return x, y, [{x_axis.name: float(across), y_axis.name: float(up)} for across, up in zip(x, y, strict=True)]


def allowed_points(scenario: Scenario, axis: Axis, points: np.ndarray) -> np.ndarray:
    """Individuals start in whole numbers."""
    return np.round(points) if scenario.model.inputs[axis.name].domain.is_whole else points


def sweep_axis(scenario: Scenario) -> Axis:
    model, axis = scenario.model, scenario.view.sweep
    if axis and axis.is_chosen:
        return axis
    return slider_axis(model, axis.name if axis else leading_parameters(model)[0], scenario.values)


def solved_axis(scenario: Scenario) -> Axis | None:
    axis = scenario.view.solve
    return slider_axis(scenario.model, axis.name, scenario.values) if axis and not axis.is_chosen else axis


def phase_variables(scenario: Scenario) -> tuple[str, str]:
    names, view = list(scenario.model.variables), scenario.view
    if len(names) < 2:
        raise InputError("view_y", "A phase plane needs two variables, and this model has one.")
    across = view.x or next(name for name in names if name != view.y)
    up = view.y or next(name for name in names if name != across)
    return across, up
