"""The normals of a block's steps. A step that is halved keeps its Brownian path, by Lévy's construction.

Level 0 has the normals of the longest step. Each further level splits those of the one before in two, by a Brownian
bridge with a stream of its own. A level is drawn a piece at a time, which comes from CHUNK rows of its stream.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import float32, uint64

from ..native.intrinsics import LANES, borrowing, compiled, inline
from ..noise import fill_normals, seed_streams

CHUNK = 8  # steps of noise drawn at once: a multiple of 8, and small enough for the first-level cache
_FEW_BLOCKS = 8
_kept_streams = lru_cache(128)(seed_streams)  # a slider asks for the same ones again and again


class Pieces(NamedTuple):
    """The present piece of each level, and room to draw the next."""

    halvings: int  # of the longest step, down to the run's
    normals: np.ndarray  # by level
    streams_before: np.ndarray  # by level: as they were before its piece was drawn
    words: np.ndarray
    fresh: np.ndarray


def level_streams(seed: int, blocks: int, family: int, first_block: int, halvings: int) -> np.ndarray:
    """By block and level. The last level is for a run that takes each step in two halves."""
    keys: list[int | tuple[int, ...]] = [
        2 * family,
        2 * family + 1,
        *((family, 3, level) for level in range(2, halvings + 2)),
    ]
    streams_of = _kept_streams if blocks <= _FEW_BLOCKS else seed_streams
    return np.stack([streams_of(seed, blocks, key, first_block).reshape(blocks, -1) for key in keys], axis=1)


@inline
def no_pieces_yet(halvings: int, parts: int, motions: int) -> Pieces:
    size, levels = CHUNK * motions * LANES, halvings + parts
    return Pieces(
        halvings,
        np.empty((levels, 2 * size), np.float32),
        np.empty((levels, 4 * LANES), np.uint64),
        np.empty(size // 2, np.uint64),
        np.empty(size, np.float32),
    )


@inline
def chunk_of_normals(pieces: Pieces, first_step: int) -> np.ndarray:
    """For the CHUNK steps from `first_step`, or their halves, once the pieces are drawn."""
    last = len(pieces.normals) - 1
    has_two_chunks = 0 < last == pieces.halvings
    return pieces.normals[last, first_step // CHUNK % 2 * pieces.fresh.size * has_two_chunks :]


@borrowing
def draw_pieces(streams: np.ndarray, pieces: Pieces, first_step: int, end: int, is_resumed: bool) -> None:
    """For a chunk, whose steps before `end` will be taken. Chunks come in order."""
    normals, size = pieces.normals, pieces.fresh.size
    for level in range(len(normals)):
        span = _steps_in_a_piece(pieces, level)
        if is_resumed or first_step % span == 0:
            if end % span:  # the run can pause within this piece
                _copy_row(streams, pieces.streams_before, level)
            fill_normals(streams[level], pieces.words, pieces.fresh if level else normals[0, :size])
            if level:
                half = first_step // span % 2 if level > 1 else 0
                _split(normals[level - 1, half * size :], pieces.fresh, normals[level])


@compiled
def pause(streams: np.ndarray, pieces: Pieces, step: int) -> None:
    """A piece that is not used up is drawn again when the run goes on."""
    for level in range(len(pieces.normals)):
        if step % _steps_in_a_piece(pieces, level):
            _copy_row(pieces.streams_before, streams, level)


@borrowing
def _steps_in_a_piece(pieces: Pieces, level: int) -> int:
    return CHUNK << (pieces.halvings - max(level - 1, 0))


@borrowing
def _copy_row(source: np.ndarray, target: np.ndarray, row: int) -> None:
    for i in range(4 * LANES):
        target[row, uint64(i)] = source[row, uint64(i)]


@compiled
def _split(wholes: np.ndarray, fresh: np.ndarray, halves: np.ndarray) -> None:
    width = fresh.size // CHUNK
    for step in range(CHUNK):
        given, first, second = uint64(step * width), uint64(2 * step * width), uint64((2 * step + 1) * width)
        for i in range(uint64(width)):
            whole, other = wholes[given + i], fresh[given + i]
            halves[first + i] = (whole + other) * float32(0.5**0.5)
            halves[second + i] = (whole - other) * float32(0.5**0.5)
