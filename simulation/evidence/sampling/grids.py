"""Steps and horizons that fit a forcing: whole periods, and a step that lands on its switches."""

import math

import numpy as np

from ...engine.grid import Grid
from ...slices import STACKED_NUMBERS, in_slices
from ...theory.dynamics.forcing import Forcing

INTERVALS = 200  # between saved times
PHASES = 25  # under a forcing, saved times this many apart lie whole periods apart, and those between show every phase
_STEPS_IN_A_FEATURE = 64


def finest_need(forcing: Forcing | None) -> float:
    """The largest step that still follows the forcing."""
    if forcing is None:
        return math.inf
    return min(forcing.briefest, forcing.period if forcing.repeats else math.inf) / _STEPS_IN_A_FEATURE


def steps_in_a_period(forcing: Forcing, dt: float) -> int:
    """A multiple of 2 PHASES, so that twice the step fits too; and among those the best for the switches."""
    least = math.ceil(forcing.period / dt / (2 * PHASES))
    halves = PHASES * np.arange(least, least + min(least, 400) + 1)

    def missed(part: slice) -> np.ndarray:
        places = np.outer(halves[part], (forcing.switches - forcing.late_times[0]) / forcing.period)
        return np.abs(places - np.round(places)).sum(axis=1) / halves[part]

    misses = in_slices(missed, halves.size, STACKED_NUMBERS // max(forcing.switches.size, 1))
    return 2 * int(halves[np.argmax(misses <= max(misses.min(), 1e-9))])


def grid_for(T: float, dt: float, forcing: Forcing | None) -> Grid:
    """About that horizon and step. Each eighth is whole periods, unless the horizon is too short for that."""
    if forcing and forcing.repeats and 6 * forcing.period <= T:
        per_eighth = max(round(T / forcing.period / 8), 1)
        per_eighth += per_eighth % 5 == 0  # the saved times would otherwise repeat a few phases
        return Grid(8 * per_eighth * forcing.period, forcing.period / steps_in_a_period(forcing, dt), INTERVALS)
    dt = float(f"{dt:.1e}")
    return Grid(float(f"{max(round(T / dt, -4), 10_000) * dt:.12g}"), dt, INTERVALS)


def saved_times_in_step(grid: Grid, forcing: Forcing | None) -> int:
    """How many saved times apart the forcing is the same again."""
    if forcing is None or not forcing.repeats:
        return 1
    eighths = grid.T / 8 / forcing.period
    return grid.intervals // 8 if abs(eighths - round(eighths)) < 1e-9 * eighths else 1
