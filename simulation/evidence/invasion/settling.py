"""Brings the other variables to their long-run law without the disease."""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...engine.engine import Engine
from ...engine.grid import Grid
from ...engine.progress import Progress
from ...engine.run import Run
from ...language.evaluate import changes_with_time, evaluate
from ...reasons import no_disease_free, no_invasion_rate
from ...reasons.reason import Reason
from ...system.forms import delayed_slopes
from ...theory.constants import Constants
from ...theory.disease_free.open_level import level_is_open
from ...theory.dynamics.linearisation import growth_rate
from ...theory.numerics.arrays import FIRST_CASE, Floats, block, eigenvalues, matrices
from ...theory.structure.mean_field import MeanField, Mode
from ...theory.values.scattering import scattered_times, with_scattered_inputs
from ..sampling.grids import finest_need, steps_in_a_period
from ..sampling.run_plan import MOST_STEPS, PATHS, NoiseFamily, horizon_for
from .tipping import why_it_can_tip

_FINE_STEP, _COARSE_STEP = 0.005, 0.04  # times the fastest rate without the disease
_USUAL_STEPS = 50_000


class Settled(NamedTuple):
    states: Floats  # by variable and path
    regimes: Floats  # by regime and path


def resting_point(mean_field: MeanField) -> tuple[Floats, bool]:
    """The disease-free state, and whether it is one. If none is found, the start without its infected."""
    rest = mean_field.rest
    return (rest.reached[0], True) if rest.is_reached[0] or rest.is_open[0] else (rest.start[0], False)


def settling_grid(mean_field: MeanField) -> Grid | Reason | None:
    """Of whole periods; the disease-free system can take far longer steps. None if nothing has to settle."""
    system, forcing = mean_field.constants.system, mean_field.structure.forcing
    point, rests = resting_point(mean_field)
    if not rests and felt_by_infected(mean_field):
        return no_disease_free.NOT_FOUND
    if _is_one_of_many(mean_field, point):
        return no_disease_free.OPEN_LEVEL
    moving = _moving_variables(mean_field, point)
    if not moving:
        return None

    fastest = mean_field.fastest_rate_at(point[None], ~system.is_infected)
    T = horizon_for(_modes(mean_field, point, moving) + mean_field.own_modes) if fastest else math.inf
    coarsest = min(_COARSE_STEP / (fastest or 1), finest_need(forcing) if _is_forced(mean_field, point) else math.inf)
    if not T / coarsest <= MOST_STEPS:
        return (no_invasion_rate.SETTLES_SLOWLY if T < 1e50 else no_invasion_rate.MAY_NEVER_SETTLE).given(
            names=moving, time=T
        )
    dt = min(max(T / _USUAL_STEPS, _FINE_STEP / fastest), coarsest)
    if forcing and _is_forced(mean_field, point):
        T, dt = math.ceil(T / forcing.period) * forcing.period, forcing.period / steps_in_a_period(forcing, dt)
    return Grid(T, dt, 1)


def settled_states(
    engine: Engine, mean_field: MeanField, constants: Constants, grid: Grid | None, seed: int, progress: Progress
) -> Settled | Reason:
    point = resting_point(mean_field)[0]
    if undefined := why_it_can_tip(engine, mean_field, point, seed, progress):
        return undefined
    if grid is None:
        return Settled(np.repeat(point[:, None], PATHS, axis=1), _drawn_regimes(constants, seed))

    start = tuple(_nudged(mean_field, point))
    ensemble = engine.run(Run(constants, grid, PATHS, seed, noise_family=NoiseFamily.SETTLING, start=start), progress)
    states, regimes = (
        ensemble.states[:, -1],
        np.empty((0, PATHS)) if ensemble.regimes is None else ensemble.regimes[:, -1],
    )
    return Settled(states, regimes) if np.isfinite(states).all() else no_invasion_rate.PATHS_FAIL


def _is_one_of_many(mean_field: MeanField, point: Floats) -> bool:
    """The mean field averages. Where more than a steady drift acts, the paths can come to rest at another level."""
    averaged, free = mean_field.constants, mean_field.structure.constants.disease_free
    if not (free.is_restless | free.is_unsure)[0, averaged.system.acts_on_infected].any():
        return bool(mean_field.rest.is_open[0])
    jacobian = matrices(averaged.system.symbolic.jacobian, averaged.at_points(point), 1)
    sources, times = free.during_change.system.equations.stoichiometries, _telling_times(mean_field)
    return bool(level_is_open(free.during_change, sources, free.start, jacobian, FIRST_CASE, times)[0])


def _telling_times(mean_field: MeanField) -> Floats:
    forcing = mean_field.structure.forcing
    return forcing.extremes if forcing else np.zeros(1)


def _drawn_regimes(constants: Constants, seed: int) -> Floats:
    random, regimes = np.random.default_rng((seed, NoiseFamily.SETTLING)), constants.system.equations.regimes
    shares = [[constants.number(name) for name in regime.shares] for regime in regimes]
    return np.reshape([random.choice(len(row), PATHS, p=row) for row in shares], (len(regimes), PATHS))


def _nudged(mean_field: MeanField, point: Floats) -> Floats:
    """A delay can make the state unstable, and without noise a path would stay on it all the same."""
    system, in_totals = (
        mean_field.constants.system,
        {x for total in mean_field.structure.conserved for x in total.weights},
    )
    is_delayed = [name in _with_a_delay(mean_field, point) - in_totals for name in system.variables]
    return np.where(is_delayed, 0.9 * point, point)


def _with_a_delay(mean_field: MeanField, point: Floats) -> set[str]:
    """The healthy whose drift reads the past of the healthy, even without the disease."""
    equations, at, felt = (
        mean_field.constants.system.equations,
        mean_field.constants.at_points(point),
        felt_by_infected(mean_field),
    )
    return {
        name
        for delay, slopes in zip(equations.delays, delayed_slopes(equations) if equations.delays else (), strict=True)
        for name, slope in zip(equations.variables, slopes, strict=True)
        if {name, delay.variable} <= set(felt) and evaluate(equations.without_delays(slope), at) != 0
    }


def _shocks_at(mean_field: MeanField, point: Floats, names: list[str]) -> Floats:
    """By variable: how each source of chance acts on it there, in every regime and through a forcing."""
    constants = mean_field.structure.constants
    equations, times = constants.system.equations, scattered_times(constants.system, _telling_times(mean_field))
    at = with_scattered_inputs(constants.at_points(point, times), equations)
    at.update({delay.name: at[delay.variable] for delay in equations.delays})
    return np.array(
        [np.ravel([np.broadcast_to(evaluate(one, at), times.size) for one in equations.shocks[x]]) for x in names]
    )


def _pulsed(mean_field: MeanField, point: Floats) -> set[str]:
    constants = mean_field.structure.constants
    equations, at = constants.system.equations.averaged, constants.at_points(point)
    changes = [one for pulse in equations.pulses if pulse.every for one in pulse.changes.items()]
    return {name for name, change in changes if evaluate(equations.without_delays(change), at) != 0}


def felt_by_infected(mean_field: MeanField) -> list[str]:
    system = mean_field.constants.system
    return list(compress(system.variables, system.acts_on_infected))


def _moving_variables(mean_field: MeanField, point: Floats) -> list[str]:
    """Those that chance, a forcing or a delay can keep away from the disease-free state, directly or through others."""
    constants, felt = mean_field.structure.constants, felt_by_infected(mean_field)
    system, at = constants.system, constants.at_points(point)
    moving = {
        name
        for name, shocks in zip(felt, _shocks_at(mean_field, point, felt), strict=True)
        if changes_with_time(system.equations.drift[name], at) or np.any(shocks != 0)
    }
    moving |= (_pulsed(mean_field, point) | _with_a_delay(mean_field, point)) & set(felt)
    slopes = matrices(mean_field.constants.system.symbolic.jacobian, mean_field.constants.at_points(point), 1)[0] != 0
    for _ in felt:
        moving |= {
            name
            for name in felt
            for other in moving
            if slopes[system.variables.index(name), system.variables.index(other)]
        }
    return [name for name in felt if name in moving]


def _is_forced(mean_field: MeanField, point: Floats) -> bool:
    """Whether the forcing acts without the disease, and repeats."""
    constants, forcing = mean_field.structure.constants, mean_field.structure.forcing
    equations, at = constants.system.equations, constants.at_points(point)
    trees = [tree for name in felt_by_infected(mean_field) for tree in (equations.drift[name], *equations.noise[name])]
    acts = any(changes_with_time(tree, at) for tree in trees) or bool(_pulsed(mean_field, point))
    return bool(forcing and forcing.repeats) and acts


def _modes(mean_field: MeanField, point: Floats, moving: list[str]) -> list[Mode]:
    """A rate of 0 is a conserved total, and no mode, unless noise makes that total wander."""
    system, at = mean_field.constants.system, mean_field.constants.at_points(point)
    chosen = np.array([name in moving for name in system.variables])
    jacobian = block(matrices(system.symbolic.jacobian, at, 1), chosen, chosen)
    if not np.isfinite(jacobian).all():
        return [Mode(0.0)]
    left, singular, _ = np.linalg.svd(jacobian[0])
    totals = left.T[singular <= 1e-12 * singular[0]]
    noise = _shocks_at(mean_field, point, moving)
    if np.any(np.abs(totals @ noise) > 1e-9 * np.abs(totals) @ np.abs(noise)):
        return [Mode(0.0)]
    rates = sorted(eigenvalues(jacobian)[0], key=abs)[len(totals) :]
    if system.equations.delays and not len(totals):
        rates.append(growth_rate(system.equations, matrices(system.symbolic.jacobian, at, 1), at, chosen)[0])
    state = dict(zip(system.variables, point, strict=True))
    near_zero = [mean_field.mode_at_zero(name, state) for name in moving if mean_field.is_unfed(name)]
    return [Mode(np.nan_to_num(rate.real)) for rate in rates] + [mode for mode in near_zero if math.isfinite(mode.rate)]
