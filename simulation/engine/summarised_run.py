"""A run as the page and the API give it."""

from dataclasses import dataclass

from .engine import Engine
from .notices import Notice, notices_for
from .progress import Progress
from .run import Run
from .statistics import Summary, summarise


@dataclass(frozen=True)
class SummarisedRun:
    summary: Summary
    notices: list[Notice]


def summarised_run(engine: Engine, run: Run, extinction_level: float, progress: Progress) -> SummarisedRun:
    summary = summarise(engine.run(run, progress), engine.without_noise(run.constants, run.grid), extinction_level)
    return SummarisedRun(summary, notices_for(run, summary))
