"""The public Python functions.

`model` is a model's id, or the path of a model file. The scenario has the names of a link, as a mapping or as keywords.
Results have the shape of the API's, with NumPy arrays for lists of numbers, and NaN or ±inf where JSON has null.
"""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import cache
from typing import Any

import numpy as np

from ..service.formats import answers
from ..service.scenarios.scenario import Scenario
from ..service.service import Service
from ..service.settings import Settings
from ..simulation.errors import InputError

__all__ = ["InputError", "all_paths", "evidence", "regime_map", "simulate", "sweep", "theory"]

ModelName = str | os.PathLike[str]
Values = Mapping[str, float | str] | None


def theory(model: ModelName, scenario: Values = None, /, **values: float | str) -> dict[str, Any]:
    """Quantities, equilibria, and whether each theorem's hypotheses hold."""
    return answers.theory_answer(_service().theory(_scenario(model, scenario, values)))


def simulate(model: ModelName, scenario: Values = None, /, **values: float | str) -> dict[str, Any]:
    """The statistics of a run, and its first paths."""
    return answers.simulation_answer(_service().simulate(_scenario(model, scenario, values)).result())


def all_paths(
    model: ModelName, scenario: Values = None, /, **values: float | str
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The saved times, and for each variable an array with one row for each path."""
    chosen = _scenario(model, scenario, values)
    ensemble = _service().all_paths(chosen).result()
    return ensemble.t, dict(zip(chosen.model.variables, ensemble.states.swapaxes(1, 2), strict=True))


def evidence(model: ModelName, scenario: Values = None, /, **values: float | str) -> dict[str, Any]:
    """Each claim with its verdict."""
    return _service().evidence(_scenario(model, scenario, values)).result()


def regime_map(model: ModelName, scenario: Values = None, /, **values: float | str) -> dict[str, Any]:
    """Theory over `map_x` and `map_y`."""
    return answers.map_answer(_service().regime_map(_scenario(model, scenario, values)).result())


def sweep(
    model: ModelName,
    points: Sequence[Mapping[str, float]],
    scenario: Values = None,
    /,
    *,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """Runs the scenario at each point, on the same noise. A point gives parameters or start values anew.

    The numbers are the same on any executor whose workers have this version of EpiNoise and the same processor.
    """
    chosen = _scenario(model, scenario, {})
    for name in {name for point in points for name in point} - chosen.model.inputs.keys():
        raise InputError(name, f"{name} is no parameter or start value, so a sweep cannot vary it.")
    if not points:
        raise InputError("points", "points is empty: give at least one.")
    checked = [dict(_scenario(chosen.model, scenario, point).values) for point in points]
    found = (
        _service().outcomes_on(executor, chosen, checked) if executor else _service().outcomes(chosen, checked).result()
    )
    return answers.sweep_answer(chosen, found)


@cache
def _service() -> Service:
    return Service.without_cache(Settings.from_environment())


def _scenario(model: Any, scenario: Values, values: Mapping[str, float | str]) -> Scenario:
    texts = {name: str(value) for name, value in {**(scenario or {}), **values}.items()}
    return _service().scenario(_service().model_or_file(model), texts)
