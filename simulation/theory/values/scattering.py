"""States far and wide, at which the equations are tried. What holds at all of them is taken to hold everywhere."""

from typing import Any

import numpy as np

from ...language.evaluate import evaluate
from ...language.model import TIME
from ...system.equations import Equations
from ...system.system import System
from ..numerics.arrays import FIRST_CASE, Cases, Floats
from .given import GivenConstants
from .jump_sizes import sizes_across

FAR_OUT = 1e6  # a `stretch`: so many times as far as a run meets a jump's size


def generic_state_near(system: System, points: Floats) -> Floats:
    """Near these points and without the disease, but where no term of the healthy is zero by chance."""
    return np.where(system.is_infected, 0.0, 0.93 * points + 0.0137)


def scattered_times(system: System, telling: Floats | None = None) -> Floats:
    """One for each state. There are more than twice as many as variables, and enough to meet each side of a switch.

    `telling` are times that show all that a forcing does.
    """
    count = 32 + 2 * len(system.variables)
    if telling is None:
        return 10 ** np.random.default_rng(2).uniform(-2, 4, count)
    return np.resize(telling, count + 2 * telling.size)


def scattered_values(
    constants: GivenConstants,
    cases: Cases = FIRST_CASE,
    times: Floats | None = None,
    empty: np.ndarray | None = None,
    stretch: float = 1,
) -> dict[str, Any]:
    """By case and time: states from a thousandth to a hundred times the start's size.

    Regimes, delayed values and jumps' sizes are scattered too. What is `empty`, by case and variable, is 0.
    """
    system, random = constants.system, np.random.default_rng(0)
    times = scattered_times(system) if times is None else times
    starts = constants.starts[cases].T[:, :, None]
    size = np.abs(starts).sum(axis=0)
    # Every second state goes by the variable's own start, in case its unit differs.
    is_own = (starts != 0) & (np.arange(times.size) % 2 == 1)
    states = np.where(is_own, np.abs(starts), np.where(size > 0, size, 1.0))
    states *= 10 ** random.uniform(-3, 2, (len(starts), 1, times.size))
    for name in sorted(system.traits.environment):  # a rate, or its logarithm, has nothing of a population's size
        start = starts[system.variables.index(name)]
        spread = np.where(start == 0, 1, np.minimum(np.abs(start), 1))
        states[system.variables.index(name)] = start + spread * random.uniform(-1, 2, times.size)
    if empty is not None:
        states[np.broadcast_to(empty, (cases.size, len(starts))).T] = 0
    at = constants.at({TIME: times, **dict(zip(system.variables, states, strict=True))}, cases[:, None])
    return with_scattered_inputs(at, system.equations, stretch)


def with_scattered_inputs(at: dict[str, Any], equations: Equations, stretch: float = 1) -> dict[str, Any]:
    """Adds all that the terms read besides. `at` has a time and a state for each point, along its last axis."""
    random, points = np.random.default_rng(1), np.shape(at[TIME])[-1]
    for regime in equations.regimes:
        at[regime.state] = random.permutation(points) % len(regime.rates) + 0.0
    for delay in equations.delays:
        other = at[delay.variable] * random.uniform(0.2, 5, points)
        at[delay.name] = np.where(evaluate(delay.lag, at) == 0, at[delay.variable], other)
    for jump in equations.jumps:
        if jump.size:  # each end comes up often, since that is where a sign changes
            places = np.clip(random.permutation(np.linspace(-0.25, 1.25, points)), 0, 1)
            at[jump.name] = sizes_across(jump.size, at, places, stretch)
    return at
