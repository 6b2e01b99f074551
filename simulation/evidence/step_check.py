"""Reruns the same Brownian paths at half the step."""

from dataclasses import dataclass, replace

import numpy as np

from ..engine.engine import Engine
from ..engine.progress import Progress
from ..engine.run import Run
from ..estimates import Estimate, mean_of
from .sampling.run_plan import PATHS

TOLERANCE = 0.01  # of a variable's size in the second half of the run
_LEAST_SIZE = 1e-3  # of its peak, so that a variable that dies out is not measured against next to nothing


@dataclass(frozen=True)
class StepEffect:
    """On one variable, over the paths that fail at neither step."""

    path_difference: float  # as a share of the paths' size
    time_average: float
    change: Estimate  # of the time average
    tolerance: float  # a change within this does not matter

    @property
    def is_small(self) -> bool:
        return bool(abs(self.change.value) <= self.tolerance)

    @property
    def is_surely_large(self) -> bool:
        return bool(self.change.low > self.tolerance or self.change.high < -self.tolerance)


@dataclass(frozen=True)
class StepCheck:
    dt: float
    paths: int
    failed_paths: int
    failed_paths_halved: int
    compared_paths: int  # they fail at neither step
    variables: dict[str, StepEffect]


def step_check(engine: Engine, run: Run, progress: Progress) -> StepCheck:
    run = replace(run, paths=min(run.paths, PATHS))
    progress.next_stage(1 / 3)
    whole = engine.run(run, progress)
    progress.next_stage(1)
    halved = engine.run(replace(run, half_steps=True), progress)
    both = ~(whole.failed | halved.failed)
    variables = {}
    with np.errstate(all="ignore"):
        for index, name in enumerate(run.constants.system.variables):
            before, after = whole.states[index][:, both], halved.states[index][:, both]
            changes = (halved.time_average - whole.time_average)[index, both]
            variables[name] = StepEffect(
                path_difference=np.sqrt(np.sum((after - before) ** 2) / np.sum(after**2)),
                time_average=whole.time_average[index, both].sum() / both.sum(),
                change=replace(mean_of(changes), value=changes.sum() / both.sum()),  # one path has no interval
                tolerance=_tolerance(halved.t, np.abs(after), halved.time_average[index, both]) if both.any() else 0.0,
            )
    return StepCheck(
        dt=run.grid.dt,
        paths=run.paths,
        failed_paths=int(whole.failed.sum()),
        failed_paths_halved=int(halved.failed.sum()),
        compared_paths=int(both.sum()),
        variables=variables,
    )


def _tolerance(t: np.ndarray, sizes: np.ndarray, time_averages: np.ndarray) -> float:
    """Or the standard error of the time average, if that is larger."""
    size = max(sizes[t >= t[-1] / 2].mean(), _LEAST_SIZE * sizes.max(axis=0).mean())
    return float(max(TOLERANCE * size, time_averages.std() / time_averages.size**0.5))
