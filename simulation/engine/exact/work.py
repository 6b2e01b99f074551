"""How many events exact runs will take, so that one that is too large can be refused before it starts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...language.evaluate import evaluate
from ...theory.time_scales import rates_of_chance
from ..engine import Engine
from ..grid import Grid
from ..progress import Progress
from ..run import Run
from .faults import TooManyEventsError

_TIMES = np.union1d(np.linspace(0, 1, 100), np.geomspace(1e-6, 1, 100))  # shares of the horizon; an outbreak is early
_TRIED_PATHS, _TRIED_EVENTS = 32, 5_000_000


def with_expected_events(engine: Engine, runs: Sequence[Run]) -> list[Run]:
    """Raises TooManyEventsError if all these together need more than the first allows."""
    events, limit = [run.paths * _events_without_noise(engine, run) for run in runs], runs[0].most_events
    for index in np.argsort(events)[::-1]:
        if sum(events) <= limit or (tried := _events_tried(engine, runs[index])) is None:
            break
        events[index] = runs[index].paths * tried
    if sum(events) > limit:
        raise TooManyEventsError.expected(sum(events), sum(run.paths for run in runs), limit)
    return [replace(run, events_per_path=count / run.paths) for run, count in zip(runs, events, strict=True)]


@np.errstate(all="ignore")
def _events_without_noise(engine: Engine, run: Run) -> float:
    """Of one path, as far as the solution can be followed."""
    constants, times = run.constants, run.grid.T * _TIMES
    solution = engine.without_noise(constants, Grid(run.grid.T, run.grid.T), times)
    at = constants.at_points(solution.T, times)
    rates = sum(np.fmax(evaluate(event.rate, at), np.zeros(times.size)) for event in constants.system.mean_events)
    return float(min(np.trapezoid(rates, times) + run.grid.T * sum(rates_of_chance(constants)), 1e300))


def _events_tried(engine: Engine, run: Run) -> float | None:
    """Of one path, if a few paths end soon. A small population can die out long before its solution would."""
    few = replace(run, paths=min(run.paths, _TRIED_PATHS), most_events=min(run.most_events, _TRIED_EVENTS), watch=None)
    try:
        return (engine.run(few, Progress()).events or 0) / few.paths
    except TooManyEventsError:
        return None
