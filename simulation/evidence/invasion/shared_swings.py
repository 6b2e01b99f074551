"""Hosts that cycle by themselves do so in every path at once. The spread between paths does not show that error."""

import math

import numpy as np

from ...theory.numerics.arrays import Floats

_PARTS = 24
_GOLDEN = (math.sqrt(5) - 1) / 2
_BEYOND_CHANCE = 4.5  # standard errors
_RANGES = 3  # chaotic hosts give a random walk, whose end lies within so many times the range of its bridge


def uneven_marks(length: int) -> np.ndarray:
    """Whole numbers from 0 to `length`. Even ones could all meet a cycle in one phase."""
    places = np.arange(_PARTS)
    shares = (places + 0.8 * (places * _GOLDEN % 1)) / _PARTS
    return np.unique([*np.round(length * shares).astype(int), length])


def shared_error(times: Floats, growth: Floats) -> float:
    """Of the mean rate. `growth` is the logarithm of the infected, by time and path, and 0 at the first time."""
    duration = times[-1] - times[0]
    swings = growth - np.outer((times - times[0]) / duration, growth[-1])
    increments = np.diff(swings, axis=0)
    by_chance = _BEYOND_CHANCE * increments.std(axis=1, ddof=1) / math.sqrt(increments.shape[1])
    if not (np.abs(increments.mean(axis=1)) > by_chance).any():
        return 0.0
    return _RANGES * float(np.ptp(swings.mean(axis=1))) / duration
