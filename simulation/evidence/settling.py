"""Brings the other variables to their long-run law without the disease."""

import math

import numpy as np

from ..engine.engine import Engine
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..engine.run import Run
from ..language.evaluate import changes_with_time, evaluate
from ..language.numerals import listed, rounded_text
from ..system.methods import Cause, Undefined
from ..theory.constants import Constants
from ..theory.flows import start_without_disease
from ..theory.linearisation import eigenvalues, matrices
from ..theory.resting import block, disease_free_state, infected_mask, is_at_rest
from ..theory.roots import Floats
from ..theory.skeleton import Mode, Skeleton
from .grids import finest_need, steps_in_a_period
from .plan import MOST_STEPS, PATHS, Purpose, horizon_for

_FINE_STEP, _COARSE_STEP = 0.005, 0.04  # times the fastest rate without the disease
_USUAL_STEPS = 50_000
FAILED = Undefined(Cause.PATHS_ENDED, "paths fail at a pole or by overflow")


def resting_point(skeleton: Skeleton) -> tuple[Floats, bool]:
    """The disease-free state, and whether it is one. If none is found, the start without its infected."""
    point = disease_free_state(skeleton.constants)[0]
    if np.isfinite(point).all() and is_at_rest(skeleton.constants, point[None])[0]:
        return point, True
    return start_without_disease(skeleton.constants)[0], False


def settled_states(
    engine: Engine, skeleton: Skeleton, constants: Constants, seed: int, progress: Progress
) -> Floats | Undefined:
    """By variable and path, after whole periods. The disease-free system can take far longer steps."""
    system, forcing = constants.system, skeleton.structure.forcing
    point, rests = resting_point(skeleton)
    moving = _moving_variables(skeleton, point) if rests else _felt_by_infected(skeleton)
    if not moving:
        return np.repeat(point[:, None], PATHS, axis=1)
    fastest = skeleton.fastest_rate_at(point[None], ~infected_mask(system))
    T = horizon_for(_modes(skeleton, point, moving)) if rests and fastest else math.inf
    coarsest = min(_COARSE_STEP / (fastest or 1), finest_need(forcing) if _is_forced(skeleton, point) else math.inf)
    if not T / coarsest <= MOST_STEPS:
        how_long = f"about {rounded_text(T, 2)}" if T < 1e50 else "an unknown or endless time"
        return Undefined(Cause.TOO_SLOW, f"without the disease, {listed(moving)} would need {how_long} to settle")
    dt = min(max(T / _USUAL_STEPS, _FINE_STEP / fastest), coarsest)
    if forcing and _is_forced(skeleton, point):
        T, dt = math.ceil(T / forcing.period) * forcing.period, forcing.period / steps_in_a_period(forcing, dt)
    run = Run(constants, Grid(T, dt, 1), PATHS, seed, noise_family=Purpose.SETTLING, start=tuple(point))
    states = engine.run(run, progress).states[:, -1]
    return states if np.isfinite(states).all() else FAILED


def _felt_by_infected(skeleton: Skeleton) -> list[str]:
    system = skeleton.constants.system
    upstream = system.traits.upstream_of(system.infected)
    return [name for name in system.variables if name in upstream and name not in system.infected]


def _moving_variables(skeleton: Skeleton, point: Floats) -> list[str]:
    """Those that noise or a forcing keeps away from the disease-free state, directly or through others."""
    constants, felt = skeleton.structure.constants, _felt_by_infected(skeleton)
    system, forcing = constants.system, skeleton.structure.forcing
    at, at_any_time = constants.at_points(point), constants.at_points(point, forcing.extremes if forcing else 0.0)
    moving = {
        name
        for name in felt
        if changes_with_time(system.equations.drift[name], at)
        or any(np.any(evaluate(size, at_any_time) != 0) for size in system.equations.noise[name])
    }
    slopes = matrices(skeleton.constants.system.symbolic.jacobian, skeleton.constants.at_points(point), 1)[0] != 0
    for _ in felt:
        moving |= {
            name
            for name in felt
            for other in moving
            if slopes[system.variables.index(name), system.variables.index(other)]
        }
    return [name for name in felt if name in moving]


def _is_forced(skeleton: Skeleton, point: Floats) -> bool:
    """Whether the forcing acts without the disease, and repeats."""
    constants, forcing = skeleton.structure.constants, skeleton.structure.forcing
    equations, at = constants.system.equations, constants.at_points(point)
    trees = [tree for name in _felt_by_infected(skeleton) for tree in (equations.drift[name], *equations.noise[name])]
    return bool(forcing and forcing.repeats) and any(changes_with_time(tree, at) for tree in trees)


def _modes(skeleton: Skeleton, point: Floats, moving: list[str]) -> list[Mode]:
    """A rate of 0 is a conserved total, and no mode, unless noise makes that total wander."""
    system, at = skeleton.constants.system, skeleton.constants.at_points(point)
    chosen = np.array([name in moving for name in system.variables])
    jacobian = block(matrices(system.symbolic.jacobian, at, 1), chosen, chosen)
    if not np.isfinite(jacobian).all():
        return [Mode(0.0)]
    left, singular, _ = np.linalg.svd(jacobian[0])
    totals = left.T[singular <= 1e-12 * singular[0]]
    noise = np.array([[evaluate(size, at) for size in system.equations.noise[name]] for name in moving], float)
    if np.any(np.abs(totals @ noise) > 1e-9 * np.abs(totals) @ np.abs(noise)):
        return [Mode(0.0)]
    rates = sorted(eigenvalues(jacobian)[0], key=abs)[len(totals) :]
    state = dict(zip(system.variables, point, strict=True))
    near_zero = [skeleton.mode_at_zero(name, state) for name in moving if skeleton.is_unfed(name)]
    return [Mode(rate.real) for rate in rates] + [mode for mode in near_zero if math.isfinite(mode.rate)]
