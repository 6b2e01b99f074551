"""A run as the page and the API give it."""

from dataclasses import dataclass, replace

import numpy as np

from ..engine import Engine
from ..progress import Progress
from ..run import Run
from .drawing import Drawing, Window, columns_in, drawing_of, times_to_draw, trace_for
from .long_run import all_paths_beside, denser_run, long_run_times
from .notices import Notice, notices_for
from .statistics import Summary, extinction_levels, summarise


@dataclass(frozen=True)
class SummarisedRun:
    summary: Summary
    notices: list[Notice]
    drawing: Drawing | None


def summarised_run(
    engine: Engine, run: Run, extinction_level: float, window: Window | None, is_preview: bool, progress: Progress
) -> SummarisedRun:
    """With a window it is also drawn. A preview leaves the compiling to the whole run, which follows it."""
    engine, saved = engine.interpreting() if is_preview else engine, run.grid.times
    columns = columns_in(run, window) if window else saved
    solution = engine.solution(run)
    late, drawn = long_run_times(run, solution), times_to_draw(run, solution, columns) if window else saved
    first = denser_run(replace(run, trace=trace_for(run) if window else None), np.union1d(late, drawn))
    denser = engine.run(first, progress if first.paths == run.paths else progress.aside())
    ensemble = all_paths_beside(denser, engine, run, progress)
    levels = extinction_levels(run.constants.system, extinction_level)
    summary = summarise(ensemble, saved, denser.at(late), solution.at(saved), levels)
    if not window:
        return SummarisedRun(summary, notices_for(run, summary), None)
    drawing = drawing_of(run, summary, denser, solution, columns, drawn)
    # The drawing has the paths, which are most of what a cache must write.
    return SummarisedRun(replace(summary, paths=summary.paths[:, :0]), notices_for(run, summary), drawing)
