"""The random times of regimes and jumps, and what is drawn at each. Each is a source, and the regimes come first.

The nth event of a source takes its numbers from a place of its own in the path's stream. So dt does not change it.
"""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from ...language.leaps import MAX_VALUES
from ...language.model import SizeLaw
from ...language.regimes import MAX_STATES
from ...system.equations import Equations
from ...theory.constants import Constants
from ...theory.requirements import in_each_state
from ..intrinsics import borrowing, inline
from ..noise import uniform_at
from ..vector_math import cos_of_turns, log_of_ordinary

WAIT, CHOICE, SIZE, TURN = range(4)  # the numbers of one event
_LAWS = (SizeLaw.UNIFORM, SizeLaw.NORMAL, SizeLaw.EXPONENTIAL, SizeLaw.DISCRETE)
_UNIFORM, _NORMAL, _EXPONENTIAL, _DISCRETE = range(len(_LAWS))


class Sources(NamedTuple):
    switching: np.ndarray  # by regime and state: the rates to the other states, added up
    bounds: np.ndarray  # by jump: its rate in the regimes where that is highest
    laws: np.ndarray  # by jump
    sizes: np.ndarray  # by jump: a row of parameters or values, and one of weights that are added up


_tables = types.float64[:, :, ::1]
SOURCES_TYPE = types.NamedTuple((_tables, types.float64[::1], types.int64[::1], _tables), Sources)


def sources_of(equations: Equations, constants: Constants) -> Sources:
    switching = np.zeros((len(equations.regimes), MAX_STATES, MAX_STATES))
    for table, regime in zip(switching, equations.regimes, strict=True):
        table[: len(regime.rates), : len(regime.rates)] = [list(map(constants.value_of, row)) for row in regime.rates]
    sizes = np.zeros((len(equations.jumps), 2, MAX_VALUES))
    for table, size in zip(sizes, (jump.size for jump in equations.jumps), strict=True):
        rows = (
            (size.values, size.weights) if size and size.law is SizeLaw.DISCRETE else (size.parameters if size else (),)
        )
        for row, trees in zip(table, rows, strict=False):
            row[: len(trees)] = list(map(constants.value_of, trees))
    sizes[:, 1] = sizes[:, 1].cumsum(axis=1)
    return Sources(
        switching=switching.cumsum(axis=2),
        bounds=np.array([max(map(constants.value_of, in_each_state(one.rate, equations))) for one in equations.jumps]),
        laws=np.array([_LAWS.index(jump.size.law) if jump.size else _UNIFORM for jump in equations.jumps], np.int64),
        sizes=sizes,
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
