"""Takes one block of paths through time: draws noise, calls the model's step, saves, and notices failures."""

import numpy as np
from numba import float32, types

from .intrinsics import FLUSH_DENORMALS, call, compiled, float_mode, set_float_mode
from .noise import LANES, fill_normals

# A block's work array has rows of LANES: one row per variable for each of these, then the observed integrals.
STATE, LOGARITHM, LOWEST, INTEGRAL, OBSERVED = range(5)
CHUNK = 8  # steps of noise drawn at once: a multiple of 8, and small enough for the first-level cache
OVERFLOW = 1e150  # squares of anything smaller are finite

_doubles, _integers = types.float64[::1], types.int64[::1]
# work, normals, constants, time, dt, steps
STEP_SIGNATURE = types.void(
    *map(types.CPointer, (types.float64, types.float32, types.float64)), types.float64, types.float64, types.int64
)
RUN_BLOCK_SIGNATURE = types.void(
    *(types.uintp, _doubles, _doubles, types.uint64[::1], types.uint64[::1], types.int64, types.int64),
    *(types.float64, types.float64, types.float64, _integers, types.int64),
    *(_integers, types.float64[:, :, :], _integers, _integers),
)


@compiled
def run_block(
    step: int,
    constants: np.ndarray,
    work: np.ndarray,
    streams: np.ndarray,
    bridge: np.ndarray,  # if not empty: streams that split every step in two, along the same Brownian path
    variables: int,
    motions: int,
    start_time: float,
    dt: float,
    last_dt: float,
    marks: np.ndarray,  # the steps to save, from 0 to the last
    integrate_from: int,
    rows: np.ndarray,
    saved: np.ndarray,  # row, mark, path
    done: np.ndarray,
    cancelled: np.ndarray,
) -> None:
    mode = float_mode()
    set_float_mode(mode | FLUSH_DENORMALS)
    width, parts, steps = motions * LANES, 2 if bridge.size else 1, marks[-1]
    words, normals = np.empty(CHUNK * width // 2, np.uint64), np.empty(CHUNK * width, np.float32)
    extra, halves = np.empty(CHUNK * width, np.float32), np.empty(2 * CHUNK * width, np.float32)
    now = 0
    for mark in range(marks.size):
        while now < marks[mark] and not cancelled[0]:
            offset = now % CHUNK
            if offset == 0:
                fill_normals(streams, words, normals)
                if parts == 2:
                    fill_normals(bridge, words, extra)
                    _split(normals, extra, width, halves)
            until = min(marks[mark], now - offset + CHUNK, max(steps - 1, now + 1))
            until = min(until, integrate_from) if now < integrate_from else until
            noise = halves[2 * offset * width :] if parts == 2 else normals[offset * width :]
            length = last_dt if until == steps else dt
            call(step, (work, noise, constants, start_time + now * dt, length / parts, (until - now) * parts))
            now = until
            if now == integrate_from:
                _stop_failed(work, variables)
                for index in range(INTEGRAL * variables * LANES, work.size):
                    work[index] = 0.0
        _stop_failed(work, variables)
        for row in range(rows.size):
            for i in range(saved.shape[2]):
                saved[row, mark, i] = work[rows[row] * LANES + i]
        done[0] = now
    set_float_mode(mode)


@compiled
def _split(normals: np.ndarray, extra: np.ndarray, width: int, halves: np.ndarray) -> None:
    for step in range(CHUNK):
        for i in range(width):
            whole, other = normals[step * width + i], extra[step * width + i]
            halves[2 * step * width + i] = (whole + other) * float32(0.5**0.5)
            halves[(2 * step + 1) * width + i] = (whole - other) * float32(0.5**0.5)


@compiled
def _stop_failed(work: np.ndarray, variables: int) -> None:
    """An integral remembers a value that was not finite between two saves."""
    size = variables * LANES
    for index in range(size):
        if not (abs(work[STATE * size + index]) < OVERFLOW and abs(work[INTEGRAL * size + index]) < np.inf):
            for same_path in range(index % LANES, size, LANES):
                work[STATE * size + same_path] = work[LOGARITHM * size + same_path] = np.nan
