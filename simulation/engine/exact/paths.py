"""An exact run: sets up its blocks, gives them to the threads, and reads the result."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from ...theory.constants import Constants
from ..blocks import aligned_zeros, in_threads
from ..ensemble import Ensemble, Watched
from ..machine_code import Kernel
from ..noise import LANES, seed_streams
from ..progress import Progress
from ..run import Run
from . import rows
from .driver import GROUP, Block, Chain, Schedule
from .faults import TooManyEventsError, fault_at
from .kernel import BUSY_LANES, HORIZON, LEAST_RATE, LEVEL, EventRecipe, written

_FIRST_PLACE, _PLACES_OF_A_FLOW = 2.0**52, 2.0**46  # from here on, the bits of a double count as it does
_NEGLIGIBLE_EVENTS = 1e-6  # a rate that is this little below zero, over the whole horizon, is rounding


def recipe_of(run: Run) -> EventRecipe:
    system = run.constants.system
    return EventRecipe(
        variables=tuple(system.variables),
        rates=tuple(event.rate for event in system.events),
        changes=tuple(tuple(event.changes.get(name, 0) for name in system.variables) for event in system.events),
        watched=run.watch.variables if run.watch else (),
    )


def exact_paths(
    run: Run, kernel: Kernel, driver: Callable[..., int], pool: Executor, threads: int, progress: Progress
) -> Ensemble:
    """Raises InputError for a rate or a count that cannot be, and after more events than the run allows."""
    recipe, first_rows = recipe_of(run), _first_rows(run)
    schedule = Schedule(run.grid.times, run.grid.time(run.integrate_from), int(min(run.most_events, 2**62)))
    variables, constants = len(recipe.variables), kernel.constants(_constants(run, recipe))
    keys = seed_streams(run.seed, run.blocks, 2 * run.noise_family, run.first_block)[:, 0].ravel()[: run.paths]
    size = min(LANES, GROUP * math.ceil(run.paths / threads / GROUP))  # so that few paths use every thread too
    saved, finals = np.empty((variables, run.grid.times.size, run.paths)), np.empty((run.paths, first_rows.size))
    counts = np.zeros((math.ceil(run.paths / size), 2), np.int64)
    faulty = np.full(len(counts), -1)

    def run_block(index: int) -> None:
        if (faulty[:index] >= 0).any() or counts[:, 1].sum() > schedule.most_events:
            return
        work = aligned_zeros((first_rows.size, LANES))
        work[:] = first_rows[:, None]
        chain = Chain(kernel.address, constants.copy(), variables, len(recipe.rates), recipe.is_thinned)
        block = Block(work.ravel(), keys[index * size :][:size], saved, finals, index * size, counts[index])
        faulty[index] = driver(chain, schedule, block, progress.cancelled)

    progress.follow(counts[:, 0], schedule.times.size)
    with in_threads(pool, run_block, len(counts), progress):
        pass
    if (faulty >= 0).any():
        final = finals[faulty[faulty >= 0][0]]
        raise fault_at(run.constants, final[rows.STATE :][:variables], final[rows.TIME], _least_rate(run))
    if counts[:, 1].sum() > schedule.most_events:
        raise TooManyEventsError.beyond(run.most_events)
    return _ensemble(run, saved, finals.T, int(counts[:, 1].sum()))


def _least_rate(run: Run) -> float:
    return -_NEGLIGIBLE_EVENTS / run.grid.T


def _constants(run: Run, recipe: EventRecipe) -> list[float]:
    own = {HORIZON: run.grid.T, LEAST_RATE: _least_rate(run), LEVEL: run.watch.level if run.watch else 0, BUSY_LANES: 0}
    values = Constants(run.constants.system, {**run.constants.inputs, **{key.name: own[key] for key in own}})
    return [values.value_of(tree) for tree in written(recipe)[0]]


def _first_rows(run: Run) -> np.ndarray:
    variables, flows = len(run.constants.system.variables), len(run.constants.system.events)
    first = np.zeros(rows.places(variables, flows) + flows)
    first[[rows.FIRED, rows.WINDOW]] = -1, 1
    first[rows.STATE :][:variables] = run.constants.start if run.start is None else run.start
    first[rows.places(variables, flows) :] = _FIRST_PLACE + _PLACES_OF_A_FLOW * np.arange(flows)
    return first


def _ensemble(run: Run, saved: np.ndarray, finals: np.ndarray, events: int) -> Ensemble:
    grid, variables = run.grid, len(saved)
    integrals = finals[rows.integrals(variables) :][:variables] + saved[:, -1] * (grid.T - finals[rows.TIME])
    return Ensemble(
        t=grid.times,
        states=saved,
        crossed_zero=np.zeros((variables, run.paths), bool),
        time_average=integrals / (grid.T - grid.time(run.integrate_from)),
        watched=Watched(*finals[rows.PEAK :][:3]) if run.watch else None,
        events=events,
    )
