"""The invasion rate by simulation: the growth rate of the infected while they are kept rare."""

from dataclasses import replace

import numpy as np

from ..engine.engine import Engine
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.running import RunningPaths
from ..language.model import NEXT_GENERATION
from ..system.methods import Cause, Method, Undefined
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from ..theory.constants import Constants
from ..theory.search import infected_mask, start_without_disease
from .estimates import Estimate, mean_of
from .plan import PATHS, Purpose

RARE = 1e-150  # far from both underflow and any effect on the others
LEAST, MOST = 1e-280, 1e-40  # what the infected may reach before they are scaled back
DISCARDED_STEPS, MEASURED_STEPS = 8_000, 40_000  # the first let the infected classes find their proportions
USUAL_STRIDE, SHORT_STRIDE = 250, 10  # steps between two scalings; the second is for rates that outrun the first

_FAILED = Undefined(Cause.PATHS_ENDED, "paths fail at a pole or by overflow")
_NOT_RARE = Undefined(Cause.NOT_RARE, "the infected do not grow or decay exponentially while they are rare")


def _infected_have_no_root_noise(system: System) -> Undefined | None:
    for name in system.infected:
        if system.traits.variables[name].has_root_noise:
            return Undefined(Cause.ROOT_NOISE, f"the noise on {name} outruns its drift near zero")
    return None


SIMULATED_INVASION = Method("the simulated invasion", (Drift, BrownianNoise), (_infected_have_no_root_noise,))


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
    settled = settling.snapshot()

    def growth_rates(half_steps: bool) -> np.ndarray | Undefined:
        its_run = replace(run, half_steps=half_steps)
        rates = _growth_rates(engine.start(its_run, settled), USUAL_STRIDE, progress)
        if isinstance(rates, Undefined):
            return _growth_rates(engine.start(its_run, settled), SHORT_STRIDE, progress)
        return rates

    whole = growth_rates(half_steps=False)
    if isinstance(whole, Undefined):
        return whole
    progress.next_stage(1)
    halved = growth_rates(half_steps=True)
    if isinstance(halved, Undefined):
        return halved
    with np.errstate(all="ignore"):  # the variance of an absurd rate overflows, and its interval is then infinite
        found, error_left = mean_of(2 * halved - whole), abs(float(np.mean(halved - whole))) / 4
    return Estimate(found.value, found.low - error_left, found.high + error_left)


def _growth_rates(paths: RunningPaths, stride: int, progress: Progress) -> np.ndarray | Undefined:
    """One for each path. After every stride the infected are scaled back to RARE."""
    system, grid = paths.run.constants.system, paths.run.grid
    infected, measured_from = infected_mask(system), paths.steps_taken + DISCARDED_STEPS
    growth = np.zeros(paths.run.paths)
    while paths.steps_taken < grid.steps:
        paths.advance(paths.steps_taken + stride, progress)
        state = paths.state
        if not np.isfinite(state).all():
            return _FAILED
        total = np.abs(state[infected]).sum(axis=0)
        if total.min() < LEAST or total.max() > MOST:
            return _NOT_RARE
        factor = total / RARE
        for name in system.infected:
            paths.scale_variable(name, 1 / factor)
        if paths.steps_taken > measured_from:
            growth += np.log(factor)
    return growth / (MEASURED_STEPS * grid.dt)
