"""Takes one block of paths from event to event: winds the clocks, saves, and frees the lanes of paths that are done.

Each lane has a time of its own, so none waits for another. A path's numbers do not depend on its lane or its block.
"""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from ..intrinsics import as_bits, bits_where_above, call, compiled, highest_bit, inline
from ..noise import LANES, uniform_at
from ..vector_math import log_of_ordinary
from .rows import CHOSEN, NEXT, STATE, TIME, UNIFORM, WINDING

GROUP = 16  # lanes. Whole groups leave no lane to scalar code, which could round differently
_FOR_THINNING = 1 << 62  # in a stream, this far from the windings
_ROUNDS_BETWEEN_LOOKS = 256


class Chain(NamedTuple):
    """A model's compiled event."""

    address: int
    constants: np.ndarray  # the last is the number of busy lanes
    variables: int
    flows: int
    is_thinned: bool


class Schedule(NamedTuple):
    times: np.ndarray  # to save, from 0 to the horizon
    averaged_from: float
    most_events: int


class Block(NamedTuple):
    work: np.ndarray
    keys: np.ndarray  # of each path's stream
    saved: np.ndarray  # variable, saved time, path: of all blocks
    finals: np.ndarray  # path, row: of all blocks. In the rows of the integrals it has those from `averaged_from`
    first_path: int
    counts: np.ndarray  # two numbers: the times that its paths have passed on average, and its events


_doubles, _integers = types.float64[::1], types.int64[::1]
RUN_SIGNATURE = types.int64(
    types.NamedTuple((types.int64, _doubles, types.int64, types.int64, types.boolean), Chain),
    types.NamedTuple((_doubles, types.float64, types.int64), Schedule),
    types.NamedTuple(
        (_doubles, types.uint64[::1], types.float64[:, :, ::1], types.float64[:, ::1], types.int64, _integers), Block
    ),
    _integers,
)


@compiled
def run_block(chain: Chain, schedule: Schedule, block: Block, cancelled: np.ndarray) -> int:
    """Gives the path that met a fault, or −1. It stops early then, and after too many events, and when cancelled."""
    work, finals, constants, variables = block.work, block.finals, chain.constants, chain.variables
    times, half, clocks = schedule.times, schedule.averaged_from, STATE + 2 * chain.variables
    size = busy = block.keys.size
    keys, paths = np.zeros(LANES, np.uint64), np.arange(LANES)
    passed, due, no_normals = np.zeros(LANES, np.int64), np.zeros(LANES), np.empty(0, np.float32)
    # NaN stands for "as before", so that a path at rest costs nothing.
    changes = np.full((times.size, variables, size), np.nan)
    next_times, chosen = work[NEXT * LANES :], work[CHOSEN * LANES :]
    windings, uniforms = work[WINDING * LANES :], work[UNIFORM * LANES :]
    for lane in range(size):  # a slice would compile NumPy's whole error message
        keys[lane] = block.keys[lane]
    for flow in range(chain.flows):
        _draw_exponentials(keys, work[(clocks + chain.flows + flow) * LANES :], work[(clocks + flow) * LANES :], LANES)
    rounds = events = all_passed = 0
    while busy:
        lanes = (busy + GROUP - 1) // GROUP * GROUP
        constants[-1] = lanes
        call(chain.address, (work, no_normals, constants, 0.0, 0.0, 0, 1))
        _draw_exponentials(keys, chosen, windings, lanes)
        if chain.is_thinned:
            _draw_uniforms(keys, chosen, uniforms, lanes)
        flagged = bits_where_above(next_times, due) & (~uint64(0) >> uint64(LANES - busy))
        while flagged:
            lane = highest_bit(flagged)  # from the last, since a lane that is done gets the last busy one
            flagged ^= uint64(1) << uint64(lane)
            place, ends = passed[lane], next_times[lane]
            if times[place] < ends:
                for j in range(variables):
                    changes[place, j, paths[lane]] = work[(STATE + j) * LANES + lane]
            if work[TIME * LANES + lane] <= half < ends:
                _restart_integrals(work, lane, variables, half)
            if ends <= times[-1]:
                while times[place] < ends:
                    place += 1
                all_passed += place - passed[lane]
                passed[lane], due[lane] = place, min(times[place], half) if ends <= half else times[place]
                continue
            path, busy, all_passed = block.first_path + paths[lane], busy - 1, all_passed + times.size - place
            for row in range(finals.shape[1]):
                finals[path, row], work[row * LANES + lane] = work[row * LANES + lane], work[row * LANES + busy]
            if np.isnan(ends):
                return path
            keys[lane], paths[lane], passed[lane], due[lane] = keys[busy], paths[busy], passed[busy], due[busy]
        rounds, events = rounds + 1, events + busy
        if rounds % _ROUNDS_BETWEEN_LOOKS == 0 or not busy:
            block.counts[0], block.counts[1] = all_passed // size, events
            if cancelled[0] or events > schedule.most_events:
                return -1
    _fill_in(changes, block.saved, block.first_path)
    return -1


@inline
def _fill_in(changes: np.ndarray, saved: np.ndarray, first_path: int) -> None:
    places, variables, size = changes.shape
    now = np.empty(size)
    for j in range(variables):
        for place in range(places):
            for i in range(size):
                now[i] = now[i] if np.isnan(changes[place, j, i]) else changes[place, j, i]
                saved[j, place, uint64(first_path + i)] = now[i]


@inline
def _restart_integrals(work: np.ndarray, lane: int, variables: int, time: float) -> None:
    """The kernel will add all the time since the last event."""
    for j in range(variables):
        value = work[(STATE + j) * LANES + lane]
        work[(STATE + variables + j) * LANES + lane] = value * (work[TIME * LANES + lane] - time)


@inline
def _draw_exponentials(keys: np.ndarray, places: np.ndarray, drawn: np.ndarray, lanes: int) -> None:
    for i in range(lanes):
        drawn[i] = -log_of_ordinary(uniform_at(keys[i], as_bits(places[i])))


@inline
def _draw_uniforms(keys: np.ndarray, places: np.ndarray, drawn: np.ndarray, lanes: int) -> None:
    for i in range(lanes):
        drawn[i] = uniform_at(keys[i], as_bits(places[i]) + uint64(_FOR_THINNING))
