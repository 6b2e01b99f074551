"""A run as the page and the API give it."""

from dataclasses import dataclass

from .engine import Engine
from .notices import Notice, notices_for
from .progress import Progress
from .run import Run
from .statistics import Summary, summarise
from .step_warning import step_warning


@dataclass(frozen=True)
class SummarisedRun:
    summary: Summary
    notices: list[Notice]
    better_dt: float | None  # if the step is too large


def summarised_run(engine: Engine, run: Run, extinction_level: float, progress: Progress) -> SummarisedRun:
    summary = summarise(engine.run(run, progress), engine.without_noise(run.constants, run.grid), extinction_level)
    step = step_warning(engine, run, summary, progress)
    return SummarisedRun(summary, notices_for(run, summary, step), step.better_dt if step else None)
