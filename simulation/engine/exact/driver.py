"""Takes one block of paths from event to event: winds the clocks, saves, and frees the lanes of paths that are done.

Each lane has a time of its own, so none waits for another. A path's numbers do not depend on its lane or its block.
A path leaves its lane with its next event already found, so it can go on from there as if it had not stopped.
"""

from typing import NamedTuple

import numpy as np
from numba import types, uint64

from ..extremes import EXTREMES_TYPE, HIGH, LOW, enter
from ..native.intrinsics import (
    LANES,
    align_stack,
    as_bits,
    bits_where_above,
    borrowing,
    call,
    compiled,
    highest_bit,
    inline,
)
from ..native.vector_math import log_of_ordinary
from ..noise import uniform_at
from .rows import CHOSEN, NEXT, STATE, TIME, UNIFORM, UNWOUND, WINDING

GROUP = 16  # lanes. Whole groups leave no lane to scalar code, which could round differently
_FOR_THINNING = 1 << 62  # in a stream, this far from the windings
_ROUNDS_BETWEEN_LOOKS = 256
_FIRST_EVENTS, _STRIDE = 1024, 16  # the extremes are of each of the first events, and then of one in so many
# What a block counts. A round takes each busy lane through one event, and SPENT counts a whole group for it at least.
# The last two are of the times that its paths have passed.
COUNTS = ROUNDS, EVENTS, SPENT, BUSY, PASSED, MEAN_PASSED = range(6)


class Chain(NamedTuple):
    """A model's compiled event."""

    address: int
    constants: np.ndarray  # the last is the number of busy lanes
    variables: int
    flows: int
    is_thinned: bool


class Schedule(NamedTuple):
    times: np.ndarray  # to save, up to the horizon
    averaged_from: float
    first_place: int  # of those times, among all that are saved


class Lanes(NamedTuple):
    """What the driver keeps over a pause. The first `counts[BUSY]` lanes have a path under way."""

    keys: np.ndarray  # of each one's stream
    paths: np.ndarray  # within the block
    passed: np.ndarray  # how many of the times
    due: np.ndarray  # the next time at which it needs a look
    changes: np.ndarray  # time, variable, path. NaN stands for "as before", so that a path at rest costs nothing

    @staticmethod
    def of(keys: np.ndarray, times: int, variables: int) -> "Lanes":
        all_keys, changes = np.zeros(LANES, np.uint64), np.empty((times, variables, keys.size))
        all_keys[: keys.size] = keys
        return Lanes(all_keys, np.arange(LANES), np.zeros(LANES, np.int64), np.full(LANES, -np.inf), changes)


class Block(NamedTuple):
    work: np.ndarray
    saved: np.ndarray  # variable, saved time, path: of all blocks
    finals: np.ndarray  # path, row: of all blocks. In the rows of the integrals it has those from `averaged_from`
    first_path: int
    counts: np.ndarray  # 0 at first
    extremes: np.ndarray  # of the first paths of all blocks


_doubles, _integers, _tables = types.float64[::1], types.int64[::1], types.float64[:, :, ::1]
RUN_SIGNATURE = types.int64(
    types.NamedTuple((types.int64, _doubles, types.int64, types.int64, types.boolean), Chain),
    types.NamedTuple((_doubles, types.float64, types.int64), Schedule),
    types.NamedTuple((_doubles, _tables, types.float64[:, ::1], types.int64, _integers, EXTREMES_TYPE), Block),
    types.NamedTuple((types.uint64[::1], _integers, _integers, _doubles, _tables), Lanes),
    types.int64,
    _integers,
)


@compiled
def run_block(chain: Chain, schedule: Schedule, block: Block, kept: Lanes, pause_at: int, cancelled: np.ndarray) -> int:
    """Gives the path that met a fault, or −1. It pauses when cancelled, and when `counts[SPENT]` passes `pause_at`."""
    align_stack()
    work, finals, constants, variables = block.work, block.finals, chain.constants, chain.variables
    times, half, counts = schedule.times, schedule.averaged_from, block.counts
    keys, paths, passed, due, changes = kept
    size, no_normals = changes.shape[2], np.empty(0, np.float32)
    next_times, chosen = work[NEXT * LANES :], work[CHOSEN * LANES :]
    windings, uniforms = work[WINDING * LANES :], work[UNIFORM * LANES :]
    if not counts[ROUNDS]:
        _begin(chain, block, kept)
        counts[BUSY] = size
    rounds, events, spent, busy = counts[ROUNDS], counts[EVENTS], counts[SPENT], counts[BUSY]
    all_passed = counts[PASSED]
    while True:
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
        if not busy:
            break
        lanes = (busy + GROUP - 1) // GROUP * GROUP
        constants[-1] = lanes
        call(chain.address, (work, no_normals, constants, 0.0, 0.0, 0, 1))
        _draw_exponentials(keys, chosen, windings, lanes)
        if chain.is_thinned:
            _draw_uniforms(keys, chosen, uniforms, lanes)
        if block.first_path < block.extremes.shape[3] and (rounds < _FIRST_EVENTS or rounds % _STRIDE == 0):
            _trace(block, kept, schedule.first_place, busy)
        rounds, events, spent = rounds + 1, events + busy, spent + max(busy, GROUP)
        if rounds % _ROUNDS_BETWEEN_LOOKS == 0:
            counts[MEAN_PASSED] = all_passed // size
            if cancelled[0] or spent > pause_at:
                break
    counts[ROUNDS], counts[EVENTS], counts[SPENT], counts[BUSY] = rounds, events, spent, busy
    counts[PASSED], counts[MEAN_PASSED] = all_passed, all_passed // size
    if not busy:
        _fill_in(changes, block.saved, schedule.first_place, block.first_path)
    return -1


@borrowing
def _trace(block: Block, kept: Lanes, first_place: int, busy: int) -> None:
    work, table = block.work, block.extremes
    for lane in range(busy):
        path, place, time = (
            block.first_path + kept.paths[lane],
            first_place + kept.passed[lane],
            work[TIME * LANES + lane],
        )
        for j in range(table.shape[2] if path < table.shape[3] else 0):
            enter(table, place, j, path, work[(STATE + j) * LANES + lane], time, HIGH)
            enter(table, place, j, path, work[(STATE + j) * LANES + lane], time, LOW)


@inline
def _begin(chain: Chain, block: Block, kept: Lanes) -> None:
    """Gives each path a lane, and winds the clocks that need it. The others go on from a pause."""
    work, size = block.work, kept.changes.shape[2]
    for lane in range(LANES):
        for row in range(block.finals.shape[1]):
            work[row * LANES + lane] = block.finals[block.first_path + min(lane, size - 1), row]
    kept.changes.fill(np.nan)
    first_clock, wound = STATE + 2 * chain.variables, np.empty(LANES)
    for row in range(first_clock, first_clock + chain.flows):
        _draw_exponentials(kept.keys, work[(row + chain.flows) * LANES :], wound, LANES)
        for i in range(LANES):
            clock = work[uint64(row * LANES + i)]
            work[uint64(row * LANES + i)] = wound[i] if clock == UNWOUND else clock


@inline
def _fill_in(changes: np.ndarray, saved: np.ndarray, first_place: int, first_path: int) -> None:
    places, variables, size = changes.shape
    now = np.empty(size)
    for j in range(variables):
        for place in range(places):
            for i in range(size):
                now[i] = now[i] if np.isnan(changes[place, j, i]) else changes[place, j, i]
                saved[j, uint64(first_place + place), uint64(first_path + i)] = now[i]


@borrowing
def _restart_integrals(work: np.ndarray, lane: int, variables: int, time: float) -> None:
    """The kernel will add all the time since the last event."""
    for j in range(variables):
        value = work[(STATE + j) * LANES + lane]
        work[(STATE + variables + j) * LANES + lane] = value * (work[TIME * LANES + lane] - time)


@borrowing
def _draw_exponentials(keys: np.ndarray, places: np.ndarray, drawn: np.ndarray, lanes: int) -> None:
    """Two short loops take a quarter less time than one."""
    for i in range(lanes):
        drawn[i] = uniform_at(keys[i], as_bits(places[i]))
    for i in range(lanes):
        drawn[i] = -log_of_ordinary(drawn[i])


@borrowing
def _draw_uniforms(keys: np.ndarray, places: np.ndarray, drawn: np.ndarray, lanes: int) -> None:
    for i in range(lanes):
        drawn[i] = uniform_at(keys[i], as_bits(places[i]) + uint64(_FOR_THINNING))
