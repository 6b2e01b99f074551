"""Reruns the same Brownian paths at half the step."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.ensemble import Engine, Run
from ..engine.progress import Progress
from .estimates import mean_of
from .plan import PATHS


def step_check(engine: Engine, run: Run, progress: Progress) -> dict[str, Any]:
    run = replace(run, paths=min(run.paths, PATHS))
    progress.next_stage(1 / 3)
    whole = engine.run(run, progress)
    progress.next_stage(1)
    halved = engine.run(replace(run, halve=True), progress)
    both = ~(whole.failed | halved.failed)
    variables = {}
    with np.errstate(all="ignore"):
        for index, name in enumerate(run.constants.model.variables):
            before, after = whole.states[index][:, both], halved.states[index][:, both]
            changes = (halved.time_average - whole.time_average)[index, both]
            change = mean_of(changes)
            variables[name] = {
                "path_difference": np.sqrt(np.sum((after - before) ** 2) / np.sum(after**2)),
                "time_average": whole.time_average[index, both].sum() / both.sum(),
                "change": changes.sum() / both.sum(),
                "low": change.low,
                "high": change.high,
            }
    failed = {"failed_paths": whole.failed.sum(), "failed_paths_halved": halved.failed.sum()}
    return {"dt": run.grid.dt, "paths": run.paths, **failed, "variables": variables}
