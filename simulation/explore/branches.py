"""Every branch of equilibria along one parameter, with its stability."""

from typing import Any

import numpy as np

from ...service.scenarios.scenario import Scenario
from ...service.scenarios.view import Axis
from ..theory.constants import Constants
from ..theory.linearisation import jacobian_eigenvalues, leading_rate
from ..theory.report import equilibrium_points
from .regime_map import leading_parameters, whole_axis

POINTS = 401


def sweep_axis(scenario: Scenario) -> Axis:
    return scenario.view.sweep or whole_axis(scenario, leading_parameters(scenario.model)[0])


def branches(scenario: Scenario) -> list[dict[str, Any]]:
    """A branch ends where its stability changes, or where it is born or lost."""
    model, axis = scenario.model, sweep_axis(scenario)
    x = axis.points(POINTS if model.equilibria else 41)  # a numerical search is slower
    constants, found = Constants(model, {**scenario.values, axis.name: x}), []
    for points in equilibrium_points(constants).values():
        case = points.case
        sign = np.sign(leading_rate(jacobian_eigenvalues(model, constants.at(points.state, case), case.size)))
        for chain in _chains(case, np.column_stack(list(points.state.values())), np.nan_to_num(sign)):
            state, first = {name: values[chain] for name, values in points.state.items()}, sign[chain[0]]
            found.append({"x": x[case[chain]], "state": state, "stable": bool(first < 0) if abs(first) == 1 else None})
    return found


def _chains(case: np.ndarray, states: np.ndarray, sign: np.ndarray) -> list[list[int]]:
    """Joins points of neighbouring cases that have one stability, and are each other's nearest."""
    chains: dict[int, list[int]] = {point: [point] for point in range(case.size)}  # by their last point
    for number in np.unique(case):
        here, after = np.flatnonzero(case == number), np.flatnonzero(case == number + 1)
        if not after.size:
            continue
        distance = np.abs(states[here, None] - states[after]).sum(axis=2)
        distance[sign[here, None] != sign[after]] = np.inf
        for row, column in enumerate(distance.argmin(axis=1)):
            if distance[:, column].argmin() == row and distance[row, column] < np.inf:
                chains[after[column]] = [*chains.pop(here[row]), after[column]]
    return list(chains.values())
