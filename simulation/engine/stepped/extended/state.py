"""What such a run keeps besides its variables."""

import math
from typing import NamedTuple

import numpy as np
from numba import types

from ....language.numerals import rounded_text
from ....theory.constants import Constants
from ...blocks import reorder_lanes
from ...grid import Grid
from ...leaps.limits import MOST_REMEMBERED, BeyondReachError
from ...native.intrinsics import LANES
from ...noise import seed_streams
from ...parameter_sets import shared_value
from ...run import Run

NOTED_LEAPS = 120  # of each traced path, for drawing


class Extras(NamedTuple):
    """Each array is by block, until `of_block` takes one."""

    keys: np.ndarray  # of each path's stream
    clocks: np.ndarray  # the next time of each source, and then the soonest; NaN until it is drawn
    events: np.ndarray  # of each source, so far
    next_pulse: np.ndarray  # one number
    cut_streams: np.ndarray  # for the noise within a step that a pulse cuts
    past: np.ndarray  # a ring of the last steps, and then the time before 0; by delayed variable
    notes: np.ndarray  # by path and leap: its time, and the variables before and after. Only the first block has any
    noted: np.ndarray  # how many leaps each of those paths has had

    def of_block(self, index: int) -> "Extras":
        paths = slice(None if index == 0 else 0)
        keys, clocks, events, next_pulse, cut_streams, past = (array[index] for array in self[:-2])
        return Extras(keys, clocks, events, next_pulse, cut_streams.ravel(), past, self.notes[paths], self.noted[paths])

    def reorder(self, ancestors: np.ndarray) -> None:
        """A path that becomes a copy winds its clocks anew, so that it switches and jumps at times of its own."""
        reorder_lanes(self.past, ancestors)
        if self.events.size:
            block, lane = np.divmod(np.flatnonzero(ancestors != np.arange(ancestors.size)), LANES)
            self.clocks[block, :, lane] = np.nan

    def copy(self) -> "Extras":
        return Extras(*(array.copy() for array in self))


_words, _integers = types.uint64[::1], types.int64[::1]
_tables = types.float64[:, :, ::1]
EXTRAS_TYPE = types.NamedTuple(
    (_words, types.float64[:, ::1], types.int64[:, ::1], _integers, _words, _tables, _tables, _integers), Extras
)


def delayed_variables(constants: Constants) -> list[str]:
    return list(dict.fromkeys(delay.variable for delay in constants.system.equations.delays))


def remembered_values(constants: Constants, grid: Grid, paths: int) -> float:
    return _remembered_steps(constants, grid) * len(delayed_variables(constants)) * math.ceil(paths / LANES) * LANES


def check_memory(run: Run) -> None:
    if (values := remembered_values(run.constants, run.grid, run.paths)) > MOST_REMEMBERED:
        raise BeyondReachError(
            "dt",
            f"The delays need {rounded_text(values / 1e6)} million past values, one for each step, path and delayed "
            f"variable, and the limit is {MOST_REMEMBERED // 10**6} million. Raise dt, or lower paths or the delay.",
        )


def fresh_extras(run: Run, start: np.ndarray) -> Extras:
    """`start` is by block, variable and lane."""
    check_memory(run)
    equations, names, delayed = run.equations, list(run.equations.variables), delayed_variables(run.constants)
    sources, noted = len(equations.regimes) + len(equations.jumps), min(run.trace.paths, LANES) if run.trace else 0
    past = np.empty((run.blocks, int(_remembered_steps(run.constants, run.grid)), len(delayed), LANES))
    past[:] = start[:, None, [names.index(name) for name in delayed]]
    keys, cut_streams = (seed_streams(run.seed, run.blocks, (run.noise_family, k), run.first_block) for k in (1, 2))
    return Extras(
        keys=keys[:, 0].copy(),
        clocks=np.full((run.blocks, sources + 1, LANES), np.nan if sources else np.inf),
        events=np.zeros((run.blocks, sources, LANES), np.int64),
        next_pulse=np.zeros((run.blocks, 1), np.int64),
        cut_streams=cut_streams,
        past=past,
        notes=np.full((noted, NOTED_LEAPS, 1 + 2 * len(names)), np.nan),
        noted=np.zeros(noted, np.int64),
    )


def noted_leaps(extras: Extras) -> np.ndarray:
    """By path and leap, with NaN after the last. A path that has more than were noted has none."""
    is_whole = extras.noted <= NOTED_LEAPS
    return np.where(is_whole[:, None, None], extras.notes, np.nan)[:, : extras.noted[is_whole].max(initial=0)]


def _remembered_steps(constants: Constants, grid: Grid) -> float:
    longest = max((shared_value(constants, delay.lag) for delay in constants.system.equations.delays), default=0)
    return float(np.ceil(min(longest, grid.T) / grid.dt)) + 3
