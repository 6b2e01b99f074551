"""A run as the page and the API give it."""

from contextlib import nullcontext
from dataclasses import dataclass

from .engine import Engine
from .notices import Notice, notices_for
from .progress import Progress
from .run import Run
from .statistics import Summary, extinction_levels, summarise
from .step_warning import step_warning


@dataclass(frozen=True)
class SummarisedRun:
    summary: Summary
    notices: list[Notice]
    better_dt: float | None  # if the step is too large


def summarised_run(
    engine: Engine, run: Run, extinction_level: float, is_preview: bool, progress: Progress
) -> SummarisedRun:
    """A preview leaves the compiling and the path without noise to the whole run, which follows it."""
    engine = engine.in_a_hurry() if is_preview else engine
    ensemble = engine.run(run, progress)
    quiet = None if is_preview or run.is_exact else engine.start(run.without_noise)
    levels = extinction_levels(run.constants.system, extinction_level)
    with quiet.advancing(progress=progress.aside()) if quiet else nullcontext():
        summary = summarise(ensemble, engine.without_noise(run.constants, run.grid), levels)
    step = None if run.is_exact else step_warning(engine, run, summary, quiet.ensemble() if quiet else None, progress)
    return SummarisedRun(summary, notices_for(run, summary, step), step.better_dt if step else None)
