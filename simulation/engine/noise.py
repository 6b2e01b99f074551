"""Standard normals, from one xoshiro256++ stream per path."""

import numpy as np
from numba import float32, int32, uint64

from .intrinsics import as_bits32, as_float32, compiled, inline

LANES = 64  # paths in a block
_ROOT_HALF = 0x3F3504F3  # the bits of sqrt(1/2) in single precision
f = float32  # a bare Python constant would widen the arithmetic and halve the lanes


def seed_streams(seed: int, blocks: int, family: int = 0) -> np.ndarray:
    """Shape (blocks, 4, LANES). Path n takes words 4n to 4n + 3, so more paths leave earlier ones alone."""
    words = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(family,))).random_raw(4 * LANES * blocks)
    return words.reshape(blocks, LANES, 4).transpose(0, 2, 1).copy()


@inline
def _rotate(x: int, k: int) -> int:
    return (x << uint64(k)) | (x >> uint64(64 - k))


@inline
def _log32(x: float) -> float:
    """For normal, positive x."""
    bits = int32(as_bits32(x) - _ROOT_HALF)
    m = as_float32(int32((bits & 0x7FFFFF) + _ROOT_HALF))
    s = (m - f(1)) / (m + f(1))
    z = s * s
    return f(int32(bits >> 23)) * f(0.69314718) + s * (f(2) + z * (f(2 / 3) + z * (f(2 / 5) + z * f(2 / 7))))


@compiled
def fill_words(streams: np.ndarray, words: np.ndarray) -> None:
    """Each 64-bit word fills the same lane of two rows. Both arrays are flat, with rows of LANES."""
    for pair in range(words.size // (2 * LANES)):
        for i in range(LANES):
            a, b, c, d = streams[i], streams[LANES + i], streams[2 * LANES + i], streams[3 * LANES + i]
            word, low = _rotate(a + d, 23) + a, uint64(2 * LANES * pair + i)
            words[low], words[low + uint64(LANES)] = int32(word), int32(word >> uint64(32))
            c, d = c ^ a, d ^ b
            streams[i], streams[LANES + i] = a ^ d, b ^ c
            streams[2 * LANES + i], streams[3 * LANES + i] = c ^ (b << uint64(17)), _rotate(d, 45)


@compiled
def fill_normals(streams: np.ndarray, words: np.ndarray, normals: np.ndarray) -> None:
    """Box–Muller in single precision; the tail reaches 6.6 standard deviations. `words` is scratch space."""
    fill_words(streams, words)
    for pair in range(words.size // (2 * LANES)):
        for i in range(LANES):
            first = uint64(2 * LANES * pair + i)
            second = first + uint64(LANES)
            u = (f(int32(words[first] & 0x7FFFFFFF)) + f(0.5)) * f(2.0**-31)
            radius = np.sqrt(abs(f(-2) * _log32(u)))
            x = f(words[second]) * f(np.pi * 2.0**-32)  # half the angle
            z = x * x
            w = z * z
            sine = x * (f(1) - z * f(1 / 6) + w * (f(1 / 120) - z * f(1 / 5040) + w * (f(1 / 362880) - z * f(2.46e-8))))
            cosine = f(1) - z * f(1 / 2) + w * (f(1 / 24) - z * f(1 / 720) + w * (f(1 / 40320) - z * f(2.705e-7)))
            normals[first], normals[second] = radius * (f(1) - f(2) * sine * sine), radius * f(2) * sine * cosine
