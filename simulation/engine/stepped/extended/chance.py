"""The random times of regimes and jumps, and what is drawn at each. Each is a source, and the regimes come first.

The nth event of a source takes its numbers from a place of its own in the path's stream. So dt does not change it.
"""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from ....language.leaps import MAX_VALUES
from ....language.model import SizeLaw
from ....language.regimes import MAX_STATES
from ....system.equations import Equations
from ....theory.constants import Constants
from ....theory.values.requirements import in_each_state
from ...native.intrinsics import borrowing, inline
from ...native.vector_math import cos_of_turns, log_of_ordinary
from ...noise import uniform_at
from ...parameter_sets import by_set, of_block, values_by_set

WAIT, CHOICE, SIZE, TURN = range(4)  # the numbers of one event
_LAWS = (SizeLaw.UNIFORM, SizeLaw.NORMAL, SizeLaw.EXPONENTIAL, SizeLaw.DISCRETE)
_UNIFORM, _NORMAL, _EXPONENTIAL, _DISCRETE = range(len(_LAWS))


class Sources(NamedTuple):
    """The first three are by parameter set."""

    switching: np.ndarray  # by regime and state: the rates to the other states, added up
    bounds: np.ndarray  # by jump: its rate in the regimes where that is highest
    sizes: np.ndarray  # by jump: a row of parameters or values, and one of weights that are added up
    laws: np.ndarray  # by jump

    def of_block(self, index: int) -> "Sources":
        return Sources(
            of_block(self.switching, index), of_block(self.bounds, index), of_block(self.sizes, index), self.laws
        )


_tables = types.float64[:, :, :, ::1]
SOURCES_TYPE = types.NamedTuple((_tables, types.float64[:, ::1], _tables, types.int64[::1]), Sources)


def sources_of(equations: Equations, constants: Constants) -> Sources:
    switching = np.zeros((constants.cases, len(equations.regimes), MAX_STATES, MAX_STATES))
    for place, regime in enumerate(equations.regimes):
        for state, rates in enumerate(regime.rates):
            switching[:, place, state, : len(rates)] = values_by_set(constants, rates)
    sizes = np.zeros((constants.cases, len(equations.jumps), 2, MAX_VALUES))
    for place, size in enumerate(jump.size for jump in equations.jumps):
        if size:
            rows = (size.values, size.weights) if size.law is SizeLaw.DISCRETE else (size.parameters,)
            for row, trees in enumerate(rows):
                sizes[:, place, row, : len(trees)] = values_by_set(constants, trees)
    sizes[:, :, 1] = sizes[:, :, 1].cumsum(axis=-1)
    rates_by_state = (values_by_set(constants, in_each_state(jump.rate, equations)) for jump in equations.jumps)
    return Sources(
        switching=switching.cumsum(axis=-1),
        bounds=by_set(constants, [table.max(axis=1) for table in rates_by_state]),
        sizes=sizes,
        laws=np.array([_LAWS.index(jump.size.law) if jump.size else _UNIFORM for jump in equations.jumps], np.int64),
    )


@inline
def drawn(key: int, source: int, event: int, which: int) -> float:
    return uniform_at(key, uint64((source << 56) + 4 * event + which))


@inline
def waiting_time(rate: float, key: int, source: int, event: int) -> float:
    return -log_of_ordinary(drawn(key, source, event, WAIT)) / rate if rate > 0.0 else np.inf


@borrowing
def chosen(tables: np.ndarray, table: int, row: int, uniform: float) -> int:
    """The place of a weight, in a row that has them added up."""
    place = 0
    while tables[table, row, place] < uniform * tables[table, row, -1]:
        place += 1
    return place


@borrowing
def jump_size(law: int, sizes: np.ndarray, jump: int, first: float, second: float) -> float:
    """From two uniform numbers."""
    a, b = sizes[jump, 0, 0], sizes[jump, 0, 1]
    if law == _NORMAL:
        return a + b * np.sqrt(-2.0 * log_of_ordinary(first)) * cos_of_turns(second)
    if law == _EXPONENTIAL:
        return -a * log_of_ordinary(first)
    if law == _DISCRETE:
        return sizes[jump, 0, chosen(sizes, jump, 1, first)]
    return a + (b - a) * first
