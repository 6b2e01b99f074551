"""The invasion rate by simulation: the growth rate of the infected while they are kept rare."""

from dataclasses import replace

import numpy as np

from ..engine.engine import Engine
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.running import RunningPaths, RunState
from ..language.evaluate import evaluate
from ..language.model import NEXT_GENERATION
from ..system.methods import Cause, Method, Undefined
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from ..theory.constants import Constants
from ..theory.linearisation import matrices
from ..theory.search import infected_mask, start_without_disease
from .estimates import Estimate, mean_of
from .plan import PATHS, Purpose

RARE = 1e-150  # far from both underflow and any effect on the others
LEAST, MOST = 1e-280, 1e-40  # what the infected may reach before they are scaled back
DISCARDED_STEPS, MEASURED_STEPS = 8_000, 40_000  # the first let the infected classes find their proportions
LONGEST_STRIDE = 500  # steps between two scalings
MOST_STRIDES = 10_000

_FAILED = Undefined(Cause.PATHS_ENDED, "paths fail at a pole or by overflow")
_NOT_LINEAR = Undefined(
    Cause.NOT_RARE,
    "while the infected are rare their drift is not proportional to them, or rounding loses a term such as 1 − exp(−I)",
)
_TOO_FAST = Undefined(Cause.NOT_RARE, "the infected grow or decay too fast to be kept rare")


def _infected_have_no_root_noise(system: System) -> Undefined | None:
    for name in system.infected:
        if system.traits.variables[name].has_root_noise:
            return Undefined(Cause.ROOT_NOISE, f"the noise on {name} has a root or a power, which can outrun its drift")
    return None


SIMULATED_INVASION = Method("the simulated invasion", (Drift, BrownianNoise), (_infected_have_no_root_noise,))


@np.errstate(all="ignore")  # what overflows is caught as not finite, or gives an infinite interval
def measured_invasion_rate(
    engine: Engine, constants: Constants, grid: Grid, seed: int, progress: Progress
) -> Estimate | Undefined:
    """The others first settle without the disease. Two steps along the same noise take out the step's error."""
    system = constants.system
    if undefined := SIMULATED_INVASION.refusal(system):
        return undefined
    no_r0 = constants.why_undefined(NEXT_GENERATION)
    if no_r0 and no_r0.cause is Cause.UNLISTED_INFECTED:  # that variable would not be scaled back with the others
        return no_r0
    settling_steps = grid.steps // 4
    run = Run(
        constants=constants,
        grid=Grid(grid.time(settling_steps + DISCARDED_STEPS + MEASURED_STEPS), grid.dt),
        paths=PATHS,
        seed=seed,
        noise_family=Purpose.INVASION,
        start=tuple(start_without_disease(constants)[0]),
    )
    progress.next_stage(0.4)
    settling = engine.start(run)
    settling.advance(settling_steps, progress)
    for name in system.infected:
        settling.set_variable(name, RARE / len(system.infected))
    if not _drift_is_linear(settling):
        return _NOT_LINEAR
    settled = settling.snapshot()

    whole = _growth_rates(engine, run, settled, progress)
    if isinstance(whole, Undefined):
        return whole
    progress.next_stage(1)
    halved = _growth_rates(engine, replace(run, half_steps=True), settled, progress)
    if isinstance(halved, Undefined):
        return halved
    found, error_left = mean_of(2 * halved - whole), abs(float(np.mean(halved - whole))) / 4
    return Estimate(found.value, found.low - error_left, found.high + error_left)


def _drift_is_linear(paths: RunningPaths) -> bool:
    """Whether the drift of the infected, as it is computed, is their Jacobian times their values on most paths."""
    constants, state = paths.run.constants, paths.state
    system, at = constants.system, constants.at_points(state.T, paths.time)
    infected = infected_mask(system)
    jacobian = matrices(system.symbolic.jacobian, at, paths.run.paths)
    negligible = 1e-9 * RARE / paths.run.grid.dt
    for name in system.infected:
        linear_terms = jacobian[:, system.variables.index(name), infected] * state[infected].T
        difference = np.abs(evaluate(system.equations.drift[name], at) - linear_terms.sum(axis=1))
        if np.mean(difference > 1e-6 * np.abs(linear_terms).sum(axis=1) + negligible) > 0.5:
            return False
    return True


def _growth_rates(engine: Engine, run: Run, settled: RunState, progress: Progress) -> np.ndarray | Undefined:
    """One for each path. After every stride the infected are scaled back to RARE.

    A heavy tail gives bursts of growth. A stride in which a path does not stay rare is taken back, and made shorter.
    """
    system, paths = run.constants.system, engine.start(run, settled)
    infected, measured_from = infected_mask(system), paths.steps_taken + DISCARDED_STEPS
    growth, stride = np.zeros(run.paths), LONGEST_STRIDE
    for _ in range(MOST_STRIDES):
        before, start = paths.snapshot(), paths.steps_taken
        paths.advance(min(start + stride, measured_from if start < measured_from else run.grid.steps), progress)
        state = paths.state
        total = np.abs(state[infected]).sum(axis=0)
        is_rare = (total > LEAST) & (total < MOST)
        if stride > 1 and not is_rare.all():
            paths, stride = engine.start(run, before), max(stride // 4, 1)
            continue
        # A single step starts from rare values, so it is right wherever it ends, unless that is the rule.
        if not np.isfinite(state).all():
            return _FAILED
        if is_rare.mean() < 0.5 or total.min() == 0:
            return _TOO_FAST
        for name in system.infected:
            paths.scale_variable(name, RARE / total)
        if start >= measured_from:
            growth += np.log(total / RARE)
        if paths.steps_taken == run.grid.steps:
            return growth / (MEASURED_STEPS * run.grid.dt)
        if np.abs(np.log(total / RARE)).max() < np.log(MOST / RARE) / 4:
            stride = min(2 * stride, LONGEST_STRIDE)
    return _TOO_FAST
