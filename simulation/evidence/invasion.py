"""The invasion rate by simulation: the growth rate of the infected while they are kept rare."""

from dataclasses import replace

import numpy as np

from ..engine.ensemble import Engine, Run
from ..engine.forms import EULER, forms_of
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..theory.constants import Constants
from ..theory.search import without_disease
from .estimates import UNDEFINED, Estimate, mean_of
from .plan import PATHS

RARE = 1e-150  # far from both underflow and any effect on the others
STAGES, DISCARDED, STAGE_STEPS = 24, 4, 2000


def measured_invasion_rate(engine: Engine, constants: Constants, grid: Grid, seed: int, progress: Progress) -> Estimate:
    """The others first settle without the disease. Two steps along the same noise take out the step's error."""
    model = constants.model
    infected = np.array([name in model.disease.infected for name in model.variables])
    if any(form.step == EULER for form, chosen in zip(forms_of(model, "positive"), infected, strict=True) if chosen):
        return UNDEFINED  # under a root's noise there is no exponential phase
    settling = Grid(grid.time(grid.steps // 4), grid.dt)
    progress.next_stage(0.2)
    start = without_disease(constants).T
    state = engine.run(Run(constants, settling, PATHS, seed, family=4, start=start), progress).states[:, -1]
    state[infected] = RARE / infected.sum()
    first = Run(
        constants, Grid(grid.time(STAGE_STEPS), grid.dt), PATHS, seed, family=5, start=state, start_time=settling.T
    )
    with np.errstate(all="ignore"):
        whole, halved = (_rates(engine, replace(first, halve=halve), infected, progress) for halve in (False, True))
        found, left_over = mean_of(2 * halved - whole), abs(float(np.mean(halved - whole))) / 4
    return Estimate(found.value, found.low - left_over, found.high + left_over)


def _rates(engine: Engine, run: Run, infected: np.ndarray, progress: Progress) -> np.ndarray:
    """One for each path. Between stages the infected are scaled back to RARE."""
    growth, duration = np.zeros(PATHS), np.zeros(PATHS)
    for index in range(STAGES):
        progress.next_stage(1 / STAGES)
        states = engine.run(run, progress).states
        ends = np.abs(states[infected]).sum(axis=0) > 1e-40  # a path that would soon not be rare ends its stage early
        ends[-1] = True
        state = states[:, ends.argmax(axis=0), np.arange(PATHS)]
        factor = np.abs(state[infected]).sum(axis=0) / RARE
        state[infected] /= factor
        if index >= DISCARDED:
            growth += np.log(factor)
            duration += run.grid.times[ends.argmax(axis=0)]
        run = replace(run, family=run.family + 1, start=state, start_time=run.start_time + run.grid.T)
    rate = growth.sum() / duration.sum()
    return rate + (growth - rate * duration) / duration.mean()  # these spread as the ratio does, by the delta method
