"""From a scenario to a run within the server's limits, and how much of it can come at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...simulation.checkpoints import Length, supervisor
from ...simulation.engine.cost import saved_values, seconds_for
from ...simulation.engine.engine import Engine, require_meaning
from ...simulation.engine.exact.work import with_expected_events
from ...simulation.engine.extended.work import with_expected_leaps
from ...simulation.engine.noise import LANES
from ...simulation.engine.run import Run
from ..settings import Limits
from ..work.queues import Queue
from ..work.turns import length_of
from .scenario import Scenario
from .work_limits import check_work

PREVIEW_WORK, DRAG_WORK = 4_000_000, 1_000_000  # path-steps that come at once, and that keep up with a slider
PREVIEW_BLOCKS = 8  # at most
MANY_VALUES = 4_000_000  # a run that saves more is long work, of which few hold their memory at once


@dataclass(frozen=True)
class AllowedRuns:
    """Each method raises InputError for what is too much."""

    engine: Engine  # to foresee the events of exact paths
    limits: Limits

    def of(self, scenario: Scenario) -> Run:
        check_work(scenario, self.limits)
        return self._within_events([scenario.as_run()])[0]

    def at_points(self, scenario: Scenario, points: Sequence[Mapping[str, float]]) -> list[Run]:
        """Each point gives some of the scenario's values anew. The limits hold for all together."""
        check_work(scenario, self.limits, runs=len(points))
        supervisor().expect(Length.MEDIUM)  # even describing so many runs takes a while
        return self._within_events([scenario.with_values(point).as_run() for point in points])

    def first_paths(self, scenario: Scenario, dragging: bool) -> Scenario:
        affordable = (DRAG_WORK if dragging else PREVIEW_WORK) // (LANES * self.of(scenario).steps_per_path)
        blocks = int(min(max(affordable, 1), PREVIEW_BLOCKS))
        return replace(scenario, paths=min(scenario.paths, LANES * blocks))

    def _within_events(self, runs: list[Run]) -> list[Run]:
        for run in runs:
            require_meaning(run.constants)
        if not runs[0].is_exact:
            return runs if runs[0].equations.is_brownian else with_expected_leaps(runs, self.limits.events)
        return with_expected_events(self.engine, [replace(run, most_events=self.limits.events) for run in runs])


def queue_for(run: Run, times: int = 1) -> Queue:
    if saved_values(run) > MANY_VALUES:
        return Queue.LONG
    return Queue.of(length_of(times * seconds_for(run)))
