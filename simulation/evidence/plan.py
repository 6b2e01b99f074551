"""The step and the horizon of a check. They come from the model's rates, never from the scenario's settings."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..engine.grid import Grid
from ..language.evaluate import as_number, evaluate
from ..theory.constants import Constants
from ..theory.equilibria import FoundEquilibrium, states_of
from ..theory.linearisation import jacobian_eigenvalues
from ..theory.time_scales import fastest_rate

PATHS = 256
FINEST_STEP, COARSEST_STEP = 0.005, 0.08  # times the fastest rate
USUAL_STEPS, MOST_STEPS = 160_000, 320_000
RELAXATIONS = 12  # the horizon that counts as long, in units of the slowest time


class Purpose(IntEnum):
    """Each run of a check has a family of noise to itself. The scenario's own run has family 0."""

    FIRST = 1
    CONFIRMATION = 2
    DISTANT_START = 3
    INVASION = 4


@dataclass(frozen=True)
class Plan:
    grid: Grid
    slowest_time: float
    coarsest_dt: float

    @property
    def longer(self) -> "Plan":
        """The longest horizon that the budget buys, for a narrower interval; this plan, if that gains little."""
        grid = _grid(MOST_STEPS, self.coarsest_dt)
        return replace(self, grid=grid) if grid.T >= 3 * self.grid.T else self

    @property
    def is_long(self) -> bool:
        return RELAXATIONS * self.slowest_time <= self.grid.T

    @property
    def stricter(self) -> Grid:
        return Grid(2 * self.grid.T, self.grid.dt / 2)

    def until(self, T: float) -> "Plan":
        return replace(self, grid=Grid(T, self.grid.dt))


class _Mode(NamedTuple):
    """One way in which the model moves: its rate, and for a logarithm the rate at which its variance grows."""

    rate: float
    variance: float = 0.0


def make_plan(constants: Constants, equilibria: list[FoundEquilibrium], authors_grid: Grid) -> Plan:
    """`authors_grid` is that of the file's default preset."""
    traits, resting = constants.system.traits, states_of(equilibria, constants.system)
    at_start = fastest_rate(constants, np.zeros(1), constants.start[:, None])
    if equilibria:  # the transient is discarded, so its rates count for less
        at_start /= 4
    fastest = max(at_start, fastest_rate(constants, np.zeros(len(resting)), resting.T)) or 1.0

    modes = [
        _Mode(max(abs(mode.rate), 1e-100), mode.variance)
        for mode in _modes(constants, equilibria)
        if math.isfinite(mode.rate) and math.isfinite(mode.variance)
    ]
    slowest = max((1 / mode.rate for mode in modes), default=0.0)
    if not equilibria:  # nothing tells how slow the model is but the horizon that its author chose
        slowest = max(slowest, authors_grid.T / 2, 1 / fastest)
    # Near zero a logarithm is a Brownian motion with drift, and the drift wins only after variance/rate².
    wanted = max([200 * slowest, *(10 * mode.variance / mode.rate / mode.rate for mode in modes)])
    coarsest = (FINEST_STEP if traits.has_root_noise else COARSEST_STEP) / fastest
    # The equations do not show how fast a forcing is, and if no horizon is long enough a coarse step buys nothing.
    if traits.is_forced or slowest * fastest > 1e9:
        coarsest = min(coarsest, authors_grid.dt)
    dt = min(max(wanted / USUAL_STEPS, FINEST_STEP / fastest), coarsest)
    return Plan(_grid(min(max(wanted / dt, USUAL_STEPS), MOST_STEPS), dt), slowest, coarsest)


def _grid(steps: float, dt: float) -> Grid:
    """In round numbers."""
    dt = float(f"{dt:.1e}")
    return Grid(float(f"{round(steps, -4) * dt:.12g}"), dt)


def _modes(constants: Constants, equilibria: list[FoundEquilibrium]) -> list[_Mode]:
    system, modes = constants.system, []
    for point in equilibria:
        at = constants.at(point.state)
        modes += [_Mode(rate) for rate in jacobian_eigenvalues(system, at, 1)[0].real]
        for name, variable in system.traits.variables.items():
            if variable.is_proportional and point.state[name] == 0:  # the drift and variance of its logarithm
                rate = as_number(evaluate(system.symbolic.to_tree(variable.rate), at))
                sizes = [as_number(evaluate(system.symbolic.to_tree(size), at)) for size in variable.relative_noise]
                variance = sum(size * size for size in sizes)
                modes.append(_Mode(rate - variance / 2, variance))
    if system.invasion_rate is not None:
        modes.append(_Mode(constants.value_of(system.invasion_rate)))
    return modes
