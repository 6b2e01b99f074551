"""Takes one block of paths through time: draws noise, calls the model's step, saves, and notices failures.

It can pause after any step, and then goes on exactly as it would have without the pause.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from .brownian import CHUNK, chunk_of_normals, no_pieces_yet, pause
from .extremes import EXTREMES_TYPE, enter_seen, nothing_seen, see
from .intrinsics import FLUSH_DENORMALS, call, compiled, float_mode, set_float_mode
from .noise import LANES
from .underflow import STEPS_BETWEEN_LOOKS, is_any_lifted, keep_in_range, unlifted

# A block's work array has rows of LANES: one row per variable for each of these, then the observed integrals,
# what is watched, and the kernel's inputs.
STATE, LOGARITHM, LOWEST, INTEGRAL, OBSERVED = range(5)
OVERFLOW = 1e150  # squares of anything smaller are finite


class Stepper(NamedTuple):
    """A model's compiled step."""

    address: int
    constants: np.ndarray
    variables: int
    motions: int
    is_left_alone: np.ndarray  # by variable: it is never lifted out of underflow


class Schedule(NamedTuple):
    dt: float
    last_dt: float
    halvings: int  # of the longest step, down to dt
    unit: int  # how far a step moves the position
    parts: int  # 2 to take every step in two halves, along the same Brownian path
    saved_steps: np.ndarray  # from 0, which the caller saves, to the last step
    saved_rows: np.ndarray  # of the work array
    integrate_from: int
    stride: int  # steps between two looks at the extremes


class Block(NamedTuple):
    """All that changes while a block advances."""

    position: np.ndarray  # one number: how far it is, in the run's shortest steps
    work: np.ndarray
    streams: np.ndarray  # by level of the Brownian paths
    saved: np.ndarray  # row, saved step, path: of all blocks
    first_path: int
    extremes: np.ndarray  # of the first paths of all blocks
    lifts: np.ndarray  # by variable and lane


_doubles, _integers, _words = types.float64[::1], types.int64[::1], types.uint64[:, ::1]
# The steps from `first` up to `end` are taken, where step 0 has the time `start` and the first of the normals.
STEP_SIGNATURE = types.void(
    types.CPointer(types.float64),  # work
    types.CPointer(types.float32),  # normals
    types.CPointer(types.float64),  # constants
    types.float64,  # start
    types.float64,  # dt
    types.int64,  # first
    types.int64,  # end
)
# The types of the fields above, in their order.
RUN_TYPES = (
    types.NamedTuple((types.int64, _doubles, types.int64, types.int64, types.boolean[::1]), Stepper),
    types.NamedTuple(
        (types.float64, types.float64, *[types.int64] * 3, _integers, _integers, types.int64, types.int64), Schedule
    ),
    types.NamedTuple(
        (_integers, _doubles, _words, types.float64[:, :, ::1], types.int64, EXTREMES_TYPE, _doubles), Block
    ),
)
ADVANCE_SIGNATURE = types.void(*RUN_TYPES, types.int64, _integers)


@compiled
def advance(stepper: Stepper, schedule: Schedule, block: Block, until: int, cancelled: np.ndarray) -> None:
    """Until `until` steps are taken, or until another thread sets `cancelled[0]`."""
    mode = float_mode()
    set_float_mode(mode | FLUSH_DENORMALS)
    parts, saved_steps, integrate_from = schedule.parts, schedule.saved_steps, schedule.integrate_from
    work, width, steps = block.work, stepper.motions * LANES, saved_steps[-1]
    pieces, seen = (
        no_pieces_yet(schedule.halvings, parts, stepper.motions),
        nothing_seen(block.extremes, block.first_path),
    )
    saved = block.saved[:, :, block.first_path : block.first_path + LANES]

    now = resumed_at = block.position[0] // schedule.unit
    next_save = np.searchsorted(saved_steps, now, "right")
    while now < until and not cancelled[0]:
        chunk_start = now - now % CHUNK
        chunk_end = min(chunk_start + CHUNK, until)
        noise = chunk_of_normals(block.streams, pieces, chunk_start, chunk_end, now == resumed_at)
        while now < chunk_end:
            # One call takes a stretch of steps with nothing to do between them. Times count from the stretch's
            # start even after a pause within it, so that they round alike.
            start, end = max(chunk_start, saved_steps[next_save - 1]), min(chunk_end, saved_steps[next_save])
            for boundary in (integrate_from, steps - 1):
                if boundary <= now:
                    start = max(start, boundary)
                else:
                    end = min(end, boundary)
            length = (schedule.last_dt if end == steps else schedule.dt) / parts
            first, last = (now - start) * parts, (end - start) * parts
            its_noise = noise[(start - chunk_start) * parts * width :]
            time, stride = start * schedule.dt, schedule.stride if seen.size else last - first
            for step in range(first, last, stride):
                reached = min(step + stride, last)
                call(stepper.address, (work, its_noise, stepper.constants, time, length, step, reached))
                see(work, seen, time + reached * length)
            now = end
            if now == integrate_from:
                stop_failed(work, stepper.variables)
                for index in range(INTEGRAL * stepper.variables * LANES, work.size):
                    work[index] = 0.0
            if now == saved_steps[next_save]:
                stop_failed(work, stepper.variables)
                save_rows(work, block.lifts, schedule.saved_rows, saved, next_save)
                enter_seen(seen, block.extremes, next_save, block.first_path)
                block.position[0] = now * schedule.unit  # for the progress bar
                next_save += 1
        if now % STEPS_BETWEEN_LOOKS == 0:
            keep_in_range(work, block.lifts, stepper.is_left_alone)
    if now > resumed_at:
        pause(block.streams, pieces, now)
        enter_seen(seen, block.extremes, next_save, block.first_path)
    block.position[0] = now * schedule.unit
    set_float_mode(mode)


@compiled
def save_rows(work: np.ndarray, lifts: np.ndarray, rows: np.ndarray, saved: np.ndarray, place: int) -> None:
    """The first rows are the variables."""
    for row in range(rows.size):
        for i in range(saved.shape[2]):
            saved[row, place, i] = work[rows[row] * LANES + i]
    for row in range(lifts.size // LANES if is_any_lifted(lifts) else 0):
        for i in range(saved.shape[2]):
            saved[row, place, i] = unlifted(saved[row, place, i], lifts[row * LANES + i])


@compiled
def stop_failed(work: np.ndarray, variables: int) -> None:
    """An integral remembers a value that was not finite between two saves."""
    size = variables * LANES
    for index in range(size):
        if not (abs(work[STATE * size + index]) < OVERFLOW and abs(work[INTEGRAL * size + index]) < np.inf):
            for same_path in range(index % LANES, size, LANES):
                work[STATE * size + same_path] = np.nan
                work[LOGARITHM * size + same_path] = np.nan
