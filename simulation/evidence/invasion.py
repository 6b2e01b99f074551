"""The invasion rate by simulation: the growth rate of the infected while they are kept rare."""

import numpy as np

from ..engine.ensemble import Engine, Run, start_of
from ..engine.forms import EULER, forms_of
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..theory.values import Constants
from .estimates import UNDEFINED, Estimate, mean_of
from .plan import PATHS

RARE = 1e-150  # far from both underflow and any effect on the others
STAGES, DISCARDED, STAGE_STEPS = 24, 4, 2000


def measured_invasion_rate(engine: Engine, constants: Constants, grid: Grid, seed: int, progress: Progress) -> Estimate:
    """The others first settle without the disease. Between stages the infected are scaled back to RARE."""
    model = constants.model
    infected = np.array([name in model.disease.infected for name in model.variables])
    if any(form.step == EULER for form, chosen in zip(forms_of(model, "positive"), infected, strict=True) if chosen):
        return UNDEFINED  # under a root's noise there is no exponential phase
    settling, stage = Grid(grid.time(grid.steps // 4), grid.dt), Grid(grid.time(STAGE_STEPS), grid.dt)
    progress.next_stage(0.5)
    start = (start_of(constants) * ~infected)[:, None]
    state = engine.run(Run(constants, settling, PATHS, seed, family=4, start=start), progress).states[:, -1]
    state[infected] = RARE / infected.sum()
    growth, duration = np.zeros(PATHS), np.zeros(PATHS)
    with np.errstate(all="ignore"):
        for index in range(STAGES):
            progress.next_stage(1 / (STAGES - index))
            time = settling.T + index * stage.T
            run = Run(constants, stage, PATHS, seed, family=5 + index, start=state, start_time=time)
            states = engine.run(run, progress).states
            # A path that would soon stop being rare ends its stage early.
            ends = np.abs(states[infected]).sum(axis=0) > 1e-40
            ends[-1] = True
            state = states[:, ends.argmax(axis=0), np.arange(PATHS)]
            factor = np.abs(state[infected]).sum(axis=0) / RARE
            state[infected] /= factor
            if index >= DISCARDED:
                growth += np.log(factor)
                duration += stage.times[ends.argmax(axis=0)]
        rate = growth.sum() / duration.sum()
        return mean_of(rate + (growth - rate * duration) / duration.mean())  # a ratio's interval, by the delta method
