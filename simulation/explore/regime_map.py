"""Theory over a grid of two parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ..language.model import INVASION, Hypotheses
from ..slices import slices
from ..system.methods import Undefined
from ..system.system import System
from ..theory.constants import Constants
from ..theory.hypotheses import hypotheses_truth
from ..theory.invasion_band import Band
from .axes import Axis
from .batches import cases_at_once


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
    band: Band | None = None  # where the invasion rate was simulated


def regime_map(
    system: System,
    fixed_values: Mapping[str, float],
    grid: MapGrid,
    theorems: Mapping[str, Hypotheses],
    with_invasion: bool = False,
    band: Band | None = None,
) -> RegimeMap:
    """`with_invasion` puts the derived invasion rate among the quantities, under its own name."""
    count = grid.points
    x, y = grid.x.points(count), grid.y.points(count)
    across, up = np.tile(x, count), np.repeat(y, count)
    quantities = {name: np.empty(count * count) for name in [*system.quantities, *[INVASION] * with_invasion]}
    truths = {id_: np.empty(count * count, np.int8) for id_ in theorems}
    undefined: dict[str, Undefined | None] = {}
    for part in slices(count * count, cases_at_once(system, len(fixed_values) + 2)):
        constants = Constants(system, {**fixed_values, grid.x.name: across[part], grid.y.name: up[part]})
        if band:
            constants = constants.with_invasion_rate(*band.at(across[part], up[part]))
        for name, values in quantities.items():
            values[part] = constants[name]
        for id_, hypotheses in theorems.items():
            truths[id_][part] = np.nan_to_num(hypotheses_truth(hypotheses, constants), nan=Truth.UNDEFINED)
        undefined |= _why_undefined(constants, [name for name in quantities if name not in undefined])
    return RegimeMap(
        x_name=grid.x.name,
        y_name=grid.y.name,
        x=x,
        y=y,
        quantities={name: values.reshape(count, count) for name, values in quantities.items()},
        hypotheses={id_: values.reshape(count, count) for id_, values in truths.items()},
        undefined={name: why for name in quantities if (why := undefined.get(name))},
        band=band,
    )


def _why_undefined(constants: Constants, names: Iterable[str]) -> dict[str, Undefined | None]:
    """For each of them that is so somewhere: at the first such point."""
    found, at_point = {}, lru_cache(4)(constants.single)  # several quantities tend to fail together
    for name in names:
        is_undefined = np.isnan(constants[name])
        if is_undefined.any():
            found[name] = at_point(int(is_undefined.argmax())).why_undefined(name)
    return found
