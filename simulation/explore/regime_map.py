"""Theory over a grid of two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np

from ..language.model import Hypotheses
from ..system.methods import Undefined
from ..system.system import System
from ..theory.constants import Constants
from ..theory.hypotheses import hypotheses_truth
from .axes import Axis


class Truth(IntEnum):
    UNDEFINED = -1
    FAILS = 0
    HOLDS = 1


@dataclass(frozen=True)
class MapGrid:
    x: Axis
    y: Axis
    points: int  # along each


@dataclass(frozen=True)
class RegimeMap:
    """Each grid has one row for each y."""

    x_name: str
    y_name: str
    x: np.ndarray
    y: np.ndarray
    quantities: dict[str, np.ndarray]
    hypotheses: dict[str, np.ndarray]  # by theorem, with the values of `Truth`
    undefined: dict[str, Undefined]  # for each quantity that is so somewhere: why, at the first such point


def regime_map(
    system: System, fixed_values: Mapping[str, float], grid: MapGrid, theorems: Mapping[str, Hypotheses]
) -> RegimeMap:
    count = grid.points
    x, y = grid.x.points(count), grid.y.points(count)
    constants = Constants(system, {**fixed_values, grid.x.name: np.tile(x, count), grid.y.name: np.repeat(y, count)})

    def rows(values: Any) -> np.ndarray:
        return np.broadcast_to(values, count * count).reshape(count, count)

    def truths(hypotheses: Hypotheses) -> np.ndarray:
        return np.nan_to_num(rows(hypotheses_truth(hypotheses, constants)), nan=Truth.UNDEFINED).astype(np.int8)

    return RegimeMap(
        x_name=grid.x.name,
        y_name=grid.y.name,
        x=x,
        y=y,
        quantities={name: rows(constants[name]) for name in system.quantities},
        hypotheses={id_: truths(hypotheses) for id_, hypotheses in theorems.items()},
        undefined=_why_undefined(constants),
    )


def _why_undefined(constants: Constants) -> dict[str, Undefined]:
    found, at_point = {}, cache(constants.single)  # several quantities tend to fail together
    for name in constants.system.quantities:
        is_undefined = np.isnan(constants[name])
        if is_undefined.any() and (undefined := at_point(int(is_undefined.argmax())).why_undefined(name)):
            found[name] = undefined
    return found
