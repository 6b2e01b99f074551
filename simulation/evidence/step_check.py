"""Reruns the same Brownian paths at half the step."""

from dataclasses import dataclass, replace

import numpy as np

from ..engine.engine import Engine
from ..engine.progress import Progress
from ..engine.run import Run
from ..estimates import Estimate, mean_of
from .sampling.run_plan import PATHS


@dataclass(frozen=True)
class StepEffect:
    """On one variable, over the paths that fail at neither step."""

    path_difference: float  # as a share of the paths' size
    time_average: float
    change: Estimate  # of the time average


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
            )
    return StepCheck(
        dt=run.grid.dt,
        paths=run.paths,
        failed_paths=int(whole.failed.sum()),
        failed_paths_halved=int(halved.failed.sum()),
        compared_paths=int(both.sum()),
        variables=variables,
    )
