"""Takes one block of paths through time: draws noise, calls the model's step, saves, and notices failures.

It can pause after any step, and then goes on exactly as it would have without the pause.
"""

from typing import NamedTuple

import numpy as np
from numba import float32, types

from .intrinsics import FLUSH_DENORMALS, call, compiled, float_mode, inline, set_float_mode
from .noise import LANES, fill_normals

# A block's work array has rows of LANES: one row per variable for each of these, then the observed integrals,
# what is watched, and the kernel's inputs.
STATE, LOGARITHM, LOWEST, INTEGRAL, OBSERVED = range(5)
CHUNK = 8  # steps of noise drawn at once: a multiple of 8, and small enough for the first-level cache
OVERFLOW = 1e150  # squares of anything smaller are finite


class Stepper(NamedTuple):
    """A model's compiled step."""

    address: int
    constants: np.ndarray
    variables: int
    motions: int


class Schedule(NamedTuple):
    dt: float
    last_dt: float
    parts: int  # 2 to take every step in two halves, along the same Brownian path
    saved_steps: np.ndarray  # from 0, which the caller saves, to the last step
    saved_rows: np.ndarray  # of the work array
    integrate_from: int


class Block(NamedTuple):
    """All that changes while a block advances."""

    position: np.ndarray  # one number: the steps taken
    work: np.ndarray
    streams: np.ndarray  # as they were at the start of the chunk that holds the position
    bridge_streams: np.ndarray  # for the noise within a step that is taken in halves
    saved: np.ndarray  # row, saved step, path: of all blocks
    first_path: int


_doubles, _integers, _words = types.float64[::1], types.int64[::1], types.uint64[::1]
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
    types.NamedTuple((types.int64, _doubles, types.int64, types.int64), Stepper),
    types.NamedTuple((types.float64, types.float64, types.int64, _integers, _integers, types.int64), Schedule),
    types.NamedTuple((_integers, _doubles, _words, _words, types.float64[:, :, ::1], types.int64), Block),
)
ADVANCE_SIGNATURE = types.void(*RUN_TYPES, types.int64, _integers)


@compiled
def advance(stepper: Stepper, schedule: Schedule, block: Block, until: int, cancelled: np.ndarray) -> None:
    """Until `until` steps are taken, or until another thread sets `cancelled[0]`."""
    mode = float_mode()
    set_float_mode(mode | FLUSH_DENORMALS)
    parts, saved_steps, integrate_from = schedule.parts, schedule.saved_steps, schedule.integrate_from
    work, width, steps = block.work, stepper.motions * LANES, saved_steps[-1]
    words, normals = np.empty(CHUNK * width // 2, np.uint64), np.empty(CHUNK * width, np.float32)
    extra, halves = np.empty(CHUNK * width, np.float32), np.empty(2 * CHUNK * width, np.float32)
    noise = halves if parts == 2 else normals
    saved = block.saved[:, :, block.first_path : block.first_path + LANES]

    now = block.position[0]
    next_save = np.searchsorted(saved_steps, now, "right")
    while now < until and not cancelled[0]:
        chunk_start = now - now % CHUNK
        chunk_end = min(chunk_start + CHUNK, until)
        draw_chunk(block, chunk_end - chunk_start, parts, words, normals, extra, halves)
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
            call(stepper.address, (work, its_noise, stepper.constants, start * schedule.dt, length, first, last))
            now = end
            if now == integrate_from:
                stop_failed(work, stepper.variables)
                for index in range(INTEGRAL * stepper.variables * LANES, work.size):
                    work[index] = 0.0
            if now == saved_steps[next_save]:
                stop_failed(work, stepper.variables)
                save_rows(work, schedule.saved_rows, saved, next_save)
                block.position[0] = now  # for the progress bar
                next_save += 1
    block.position[0] = now
    set_float_mode(mode)


@compiled
def save_rows(work: np.ndarray, rows: np.ndarray, saved: np.ndarray, place: int) -> None:
    for row in range(rows.size):
        for i in range(saved.shape[2]):
            saved[row, place, i] = work[rows[row] * LANES + i]


@inline
def draw_chunk(
    block: Block, steps: int, parts: int, words: np.ndarray, normals: np.ndarray, extra: np.ndarray, halves: np.ndarray
) -> None:
    """Fills `normals`, and `halves` for half steps. Of the chunk's steps, the first `steps` will be taken."""
    streams, bridge_streams = block.streams, block.bridge_streams
    if steps < CHUNK:  # a pause within the chunk: its noise is drawn again afterwards
        streams, bridge_streams = streams.copy(), bridge_streams.copy()
    fill_normals(streams, words, normals)
    if parts == 2:
        fill_normals(bridge_streams, words, extra)
        split_normals(normals, extra, normals.size // CHUNK, halves)


@compiled
def split_normals(normals: np.ndarray, extra: np.ndarray, width: int, halves: np.ndarray) -> None:
    for step in range(CHUNK):
        for i in range(width):
            whole, other = normals[step * width + i], extra[step * width + i]
            halves[2 * step * width + i] = (whole + other) * float32(0.5**0.5)
            halves[(2 * step + 1) * width + i] = (whole - other) * float32(0.5**0.5)


@compiled
def stop_failed(work: np.ndarray, variables: int) -> None:
    """An integral remembers a value that was not finite between two saves."""
    size = variables * LANES
    for index in range(size):
        if not (abs(work[STATE * size + index]) < OVERFLOW and abs(work[INTEGRAL * size + index]) < np.inf):
            for same_path in range(index % LANES, size, LANES):
                work[STATE * size + same_path] = np.nan
                work[LOGARITHM * size + same_path] = np.nan
