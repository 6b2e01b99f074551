"""Every branch of equilibria along one parameter, with its stability."""

from typing import Any

import numpy as np

from ..scenario import Scenario
from ..theory.linearisation import jacobian_eigenvalues, leading_rate
from ..theory.report import equilibrium_points
from ..theory.values import Constants
from ..view import Axis
from .regime_map import leading_parameters, whole_axis

POINTS = 401


def sweep_axis(scenario: Scenario) -> Axis:
    return scenario.view.sweep or whole_axis(scenario, leading_parameters(scenario.model)[0])


def branches(scenario: Scenario) -> list[dict[str, Any]]:
    """A branch ends where its stability changes, or the number of its siblings does."""
    model, axis = scenario.model, sweep_axis(scenario)
    x = axis.points(POINTS if model.equilibria else 41)  # a numerical search is slower
    constants, found = Constants(model, {**scenario.values, axis.name: x}), []
    for points in equilibrium_points(constants).values():
        case = points.case
        sign = np.sign(leading_rate(jacobian_eigenvalues(model, constants.at(points.state, case), case.size)))
        siblings, rank = np.bincount(case)[case], np.arange(case.size) - np.searchsorted(case, case)
        for count, place, stability in sorted(set(zip(siblings, rank, np.nan_to_num(sign), strict=True))):
            members = np.flatnonzero((siblings == count) & (rank == place) & (sign == stability))
            for piece in np.split(members, np.flatnonzero(np.diff(case[members]) > 1) + 1):
                if piece.size:
                    state = {name: values[piece] for name, values in points.state.items()}
                    found.append(
                        {"x": x[case[piece]], "state": state, "stable": None if stability == 0 else bool(stability < 0)}
                    )
    return found
