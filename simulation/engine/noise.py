"""Random numbers for each path: standard normals from a xoshiro256++ stream, and uniform ones at any place."""

import numpy as np
from numba import float32, int32, uint64

from .native.intrinsics import LANES, as_bits32, as_float, as_float32, compiled, inline

_ROOT_HALF = 0x3F3504F3  # the bits of sqrt(1/2) in single precision
_GOLDEN, _ONE = 0x9E3779B97F4A7C15, 0x3FF0000000000000
f = float32  # a bare Python constant would widen the arithmetic and halve the lanes


def seed_streams(seed: int, blocks: int, family: int | tuple[int, ...] = 0, first_block: int = 0) -> np.ndarray:
    """Shape (blocks, 4, LANES). Path n takes words 4n to 4n + 3, so more paths leave earlier ones alone."""
    generator = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=np.atleast_1d(family).tolist()))
    words = generator.advance(4 * LANES * first_block).random_raw(4 * LANES * blocks)
    return words.reshape(blocks, LANES, 4).transpose(0, 2, 1).copy()


@inline
def uniform_at(key: int, place: int) -> float:
    """That output of SplitMix64, strictly between 0 and 1. Any place can be had at once, so each source has a part."""
    word = key + place * uint64(_GOLDEN)
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    word ^= word >> uint64(31)
    return as_float((word >> uint64(12)) | uint64(_ONE)) - (1 - 2.0**-53)


@inline
def _rotate(x: int, k: int) -> int:
    return (x << uint64(k)) | (x >> uint64(64 - k))


@inline
def _advanced(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    c, d, shifted = c ^ a, d ^ b, b << uint64(17)
    return a ^ d, b ^ c, c ^ shifted, _rotate(d, 45)


@compiled
def fill_words(streams: np.ndarray, words: np.ndarray) -> None:
    """Both arrays are flat, with rows of LANES. A stream gives four words for each time that it is loaded."""
    for four in range(words.size // (4 * LANES)):
        for i in range(LANES):
            a, b, c, d = streams[i], streams[LANES + i], streams[2 * LANES + i], streams[3 * LANES + i]
            for row in range(4):
                words[uint64((4 * four + row) * LANES + i)] = _rotate(a + d, 23) + a
                a, b, c, d = _advanced(a, b, c, d)
            streams[i], streams[LANES + i], streams[2 * LANES + i], streams[3 * LANES + i] = a, b, c, d


@inline
def _radius(bits: int) -> float:
    """sqrt(−2 ln u), for u = (the low 31 bits + ½)/2³¹."""
    scaled = int32(as_bits32(f(int32(bits & 0x7FFFFFFF)) + f(0.5)) - (_ROOT_HALF + (31 << 23)))
    mantissa = as_float32(int32((scaled & 0x7FFFFF) + _ROOT_HALF))
    s = (mantissa - f(1)) / (mantissa + f(1))
    z = s * s
    return np.sqrt(f(int32(scaled >> 23)) * f(-1.38629436) - s * (f(4) + z * (f(1.333112) + z * f(0.82405824))))


@inline
def _direction(bits: int) -> tuple[float, float]:
    """The cosine and sine of 2π bits/2³², from minimax polynomials for √2 times those of half the angle."""
    x = f(bits) * f(2.0**-31)
    z = x * x
    sine = x * (f(2.2214414) + z * (f(-0.91353014) + z * (f(0.11269653) + z * (f(-0.00660753) + z * f(0.00021329)))))
    cosine = f(1.4142135) + z * (f(-1.74471275) + z * (f(0.35871634) + z * (f(-0.02943069) + z * f(0.00121367))))
    return f(1) - sine * sine, sine * cosine


@compiled
def fill_normals(streams: np.ndarray, words: np.ndarray, normals: np.ndarray) -> None:
    """Box–Muller in single precision; the tail reaches 6.6 standard deviations.

    `words` is scratch space: each word gives the same lane of two rows of `normals`.
    """
    fill_words(streams, words)
    halves = words.view(np.int32)  # a loop that loads 64 bits would get half as many lanes
    for row in range(words.size // LANES):
        for i in range(LANES):
            low, first = uint64(2 * (LANES * row + i)), uint64(2 * LANES * row + i)
            radius, (cosine, sine) = _radius(halves[low]), _direction(halves[low + uint64(1)])
            normals[first], normals[first + uint64(LANES)] = radius * cosine, radius * sine
