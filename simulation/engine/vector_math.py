"""Functions without calls or branches, so that a loop over them vectorises. libm's are calls."""

import numpy as np
from numba import uint64

from .intrinsics import as_bits, as_float, inline

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_LN2 = 0.6931471805599453
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of sqrt(1/2)
_ONE = 0x3FF0000000000000
_TWO_TO_52 = 0x4330000000000000
_SMALLEST = 2.2250738585072014e-308


@inline
def larger(a: float, b: float) -> float:
    return a if (a > b) | (a != a) else b


@inline
def smaller(a: float, b: float) -> float:
    return a if (a < b) | (a != a) else b


@inline
def not_below_zero(x: float) -> float:
    return 0.0 if x < 0.0 else x


@inline
def square(x: float) -> float:
    return x * x


@inline
def root(x: float) -> float:
    return np.sqrt(not_below_zero(x))


@inline
def sign(x: float) -> float:
    return (x > 0.0) * 1.0 - (x < 0.0) * 1.0


@inline
def exp(x: float) -> float:
    """The relative error is below 1e-13. Results below 3e-308 are 0."""
    shifted = x * (1 / _LN2) + _ROUNDER
    r = x - (shifted - _ROUNDER) * _LN2
    z = r * r
    high = (1 / 40320 + r * (1 / 362880)) + z * (1 / 3628800 + r * (1 / 39916800))
    middle = (1 / 24 + r * (1 / 120)) + z * (1 / 720 + r * (1 / 5040))
    low = (1 + r) + z * (1 / 2 + r * (1 / 6))
    result = (low + z * z * (middle + z * z * high)) * as_float((as_bits(shifted) << uint64(52)) + uint64(_ONE))
    result = 0.0 if x < -708.0 else result
    return np.inf if x > 709.0 else result


@inline
def log(x: float) -> float:
    """The relative error is below 1e-14. Denormals read as 0."""
    bits = as_bits(x) + uint64(_ONE - _ROOT_HALF)
    mantissa = as_float((bits & uint64(2**52 - 1)) + uint64(_ROOT_HALF))
    exponent = as_float((bits >> uint64(52)) | uint64(_TWO_TO_52)) - (2.0**52 + 1023)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    w = z * z
    high = (2 / 9 + z * (2 / 11)) + w * (2 / 13 + z * (2 / 15) + w * (2 / 17))
    result = exponent * _LN2 + s * ((2 + z * (2 / 3)) + w * (2 / 5 + z * (2 / 7) + w * high))
    result = -np.inf if x < _SMALLEST else result
    result = np.nan if x < 0.0 else result
    return result if x < np.inf else x


@inline
def power(x: float, exponent: float) -> float:
    """Under a fractional exponent a negative x reads as zero."""
    whole = exponent == np.floor(exponent)
    odd = whole & (exponent * 0.5 != np.floor(exponent * 0.5))
    size = exp(exponent * log(abs(x) if whole else not_below_zero(x)))
    size = 1.0 if exponent == 0.0 else size
    return -size if odd & (x < 0.0) else size
