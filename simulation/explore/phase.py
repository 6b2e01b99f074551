"""The joint density of two variables."""

from typing import Any

import numpy as np

from ...service.scenarios.scenario import Scenario
from ..engine.ensemble import Ensemble
from ..engine.statistics import central_range
from ..errors import InputError

BINS = 36


def phase_variables(scenario: Scenario) -> tuple[int, int]:
    names = list(scenario.model.variables)
    if len(names) < 2:
        raise InputError("view_y", "A phase plane needs two variables, and this model has one.")
    x = scenario.view.x or next(name for name in names if name != scenario.view.y)
    y = scenario.view.y or next(name for name in names if name != x)
    return names.index(x), names.index(y)


def joint_density(ensemble: Ensemble, variables: tuple[int, int]) -> dict[str, Any]:
    """Over the second half of the horizon. It integrates to `shown`, the share of the values inside its edges."""
    values = ensemble.states[list(variables)][:, ensemble.t >= ensemble.t[-1] / 2].reshape(2, -1)
    alive = values[:, ~np.isnan(values[0])]
    ranges = np.transpose(central_range(np.sort(values), np.full(2, alive.shape[1])))
    counts, x, y = np.histogram2d(alive[0], alive[1], BINS, ranges)
    with np.errstate(all="ignore"):
        density = counts.T / values.shape[1] / (x[1] - x[0]) / (y[1] - y[0])
    return {"x_edges": x, "y_edges": y, "density": density, "shown": counts.sum() / values.shape[1]}
