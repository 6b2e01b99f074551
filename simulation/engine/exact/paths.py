"""An exact run: sets up its blocks, gives them to the threads, and reads the result."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...language.expressions import Number
from ...language.picks import pick
from ...system.terms import Pulses
from ...theory.constants import Constants
from ..blocks import aligned_zeros, in_threads
from ..codegen import WATCHED_ROWS
from ..ensemble import Ensemble, Watched
from ..extended.leaps import SAME_TIME, pulse_times
from ..extremes import Extremes, empty_table
from ..machine_code import Kernel
from ..noise import LANES, seed_streams
from ..progress import Progress
from ..run import Run
from . import rows
from .driver import BUSY, COUNTS, EVENTS, GROUP, MEAN_PASSED, ROUNDS, SPENT, Block, Chain, Lanes, Schedule
from .explosion import explosion_time
from .faults import TooManyEventsError, explosion, fault_at
from .kernel import BUSY_LANES, HORIZON, LEAST_RATE, LEVEL, EventRecipe, written
from .prices import event_price, pulse_price
from .pulses import after_pulse

_NEVER = Number(0.0)
_FIRST_PLACE, _PLACES_OF_A_FLOW = 2.0**52, 2.0**46  # from here on, the bits of a double count as it does
_NEGLIGIBLE_EVENTS = 1e-6  # a rate that is this little below zero, over the whole horizon, is rounding
_BETWEEN_PAUSES = 2**23  # events of a block, which take about a twentieth of a second
_PULSED_AT_ONCE = 32 * LANES  # paths, since a pulse holds a share for each of them and each pair of variables


def recipe_of(run: Run) -> EventRecipe:
    """The state of each regime is one more variable, and each of its switches one more flow."""
    system = run.constants.system
    variables = (*system.variables, *system.equations.opened.inputs)
    events = [(event.rate, event.changes) for event in system.events]
    for regime in system.equations.regimes:
        for state, row in enumerate(regime.rates):
            for target, rate in enumerate(row):
                only_there = [rate if other == state else _NEVER for other in range(len(row))]
                events += [(pick(regime.name, only_there), {regime.state: target - state})] * (rate != _NEVER)
    return EventRecipe(
        variables=variables,
        rates=tuple(rate for rate, _ in events),
        changes=tuple(tuple(changes.get(name, 0) for name in variables) for _, changes in events),
        watched=run.watch.variables if run.watch else (),
    )


def exact_paths(
    run: Run, kernel: Kernel, driver: Callable[..., int], pool: Executor, threads: int, progress: Progress
) -> Ensemble:
    """Raises InputError for a rate or a count that cannot be, for an explosion, and for more work than is allowed."""
    times, T = run.grid.times, run.grid.T
    pulses = list(zip(*pulse_times(run.constants, T), strict=True))
    paths, start, place = _Paths(run, kernel, driver, pool, threads, progress), 0.0, 0
    for number, (time, pulse) in enumerate(pulses):
        progress.follow(np.array([number]), len(pulses) + 1)
        before, time = max(place, int(np.searchsorted(times, time * (1 - SAME_TIME)))), min(time, T)
        if time > start:  # the state before the pulse is saved too, in a place that the next stretch writes anew
            paths.advance(np.append(np.maximum(times[place:before], start), time), place, progress.aside())
        paths.pulse(run.equations.pulses[pulse], number, time)
        start, place = time, before
    paths.advance(np.maximum(times[place:], start), place, progress)
    return paths.ensemble()


class _Paths:
    """A chain forgets its past, so after a pulse it can start anew with fresh clocks."""

    def __init__(
        self, run: Run, kernel: Kernel, driver: Callable[..., int], pool: Executor, threads: int, progress: Progress
    ) -> None:
        self._run, self._recipe, self._kernel, self._driver, self._pool = run, recipe_of(run), kernel, driver, pool
        self._keys = seed_streams(run.seed, run.blocks, 2 * run.noise_family, run.first_block)[:, 0].ravel()[
            : run.paths
        ]
        self._size = min(
            LANES, GROUP * math.ceil(run.paths / threads / GROUP)
        )  # so that few paths use every thread too
        self._rows = np.tile(_first_rows(run, self._recipe), (run.paths, 1))  # by path
        self._variables, self._events = len(self._recipe.variables), 0
        self._constants = np.array(_constants(run, self._recipe))
        self._is_horizon = np.array([one == HORIZON for one in written(self._recipe)[0]])
        self._saved = np.empty((self._variables, run.grid.times.size, run.paths))
        self._extremes = empty_table(run.trace.paths if run.trace else 0, run.grid.times.size, len(run.constants.start))
        self._progress, self._event_price = progress, event_price(self._recipe)

    def advance(self, times: np.ndarray, first_place: int, progress: Progress) -> None:
        """To the last of these, and saves the states at each."""
        run, finals = self._run, self._rows
        schedule = Schedule(times, run.grid.time(run.integrate_from), first_place)
        counts = np.zeros((math.ceil(run.paths / self._size), len(COUNTS)), np.int64)
        faults: list[InputError | None] = [None] * len(counts)

        def run_block(index: int) -> None:
            faults[index] = self._run_block(index, schedule, counts, lambda: any(faults[:index]))

        progress.follow(counts[:, MEAN_PASSED], times.size)
        with in_threads(self._pool, run_block, len(counts), progress):
            pass
        if fault := next(filter(None, faults), None):
            raise fault
        events, spent = int(counts[:, EVENTS].sum()), int(counts[:, SPENT].sum())
        self._spend(spent * self._event_price, has_few_paths=spent > 2 * events)
        self._events += events
        self._integrals[:] += self._state * (times[-1] - finals[:, rows.TIME])
        finals[:, [rows.TIME, rows.NEXT, rows.FIRED]] = times[-1], times[-1], -1
        finals[:, rows.places(self._variables, len(self._recipe.rates)) :] += 1

    def pulse(self, pulse: Pulses, number: int, time: float) -> None:
        run, state = self._run, self._state
        if watch := run.watch:
            watched = state[np.isin(self._recipe.variables, watch.variables)].sum(axis=0)
            self._rows[watched >= watch.level, rows.LAST_TIME] = time
        for first in range(0, run.paths, _PULSED_AT_ONCE):
            self._progress.check()
            before = state[:, first : first + _PULSED_AT_ONCE]
            part = replace(run, first_block=run.first_block + first // LANES, paths=before.shape[1])
            self._spend(pulse_price(pulse, run.constants.system.variables, part.paths, before), has_few_paths=False)
            before[:] = after_pulse(part, pulse, number, time, before)

    def _run_block(
        self, index: int, schedule: Schedule, counts: np.ndarray, is_needless: Callable[[], bool]
    ) -> InputError | None:
        """Until its paths are done or one has a fault, or until all blocks together have spent too much."""
        recipe, cancelled, own = self._recipe, self._progress.cancelled, counts[index]
        allowed = (self._run.most_events - self._progress.events_spent) / self._event_price
        paths = slice(index * self._size, (index + 1) * self._size)
        keys, work = self._keys[paths], aligned_zeros((self._rows.shape[1], LANES))
        work[:] = self._rows[paths.start, :, None]
        work[:, : keys.size] = self._rows[paths].T
        constants = self._kernel.constants(np.where(self._is_horizon, schedule.times[-1], self._constants).tolist())
        chain = Chain(self._kernel.address, constants, self._variables, len(recipe.rates), recipe.is_thinned)
        block = Block(work.ravel(), self._saved, self._rows, paths.start, own, self._extremes)
        lanes, next_look = Lanes.of(keys, schedule.times.size, self._variables), 0
        while (left := allowed - counts[:, SPENT].sum()) >= 0 and not (cancelled[0] or is_needless()):
            pause_at = own[SPENT] + int(min(left, _BETWEEN_PAUSES))
            if (path := self._driver(chain, schedule, block, lanes, pause_at, cancelled)) >= 0:
                time = self._rows[path, rows.TIME]
                return fault_at(self._run.constants, self._state[:, path], time, _least_rate(self._run))
            if not own[BUSY]:
                break
            if own[ROUNDS] >= next_look:
                next_look, starts = 2 * own[ROUNDS], self._state[:, paths.start + lanes.paths[: own[BUSY]]]
                if fault := self._explosion(starts, work[:, : own[BUSY]], int(own[ROUNDS]), schedule.times[-1]):
                    return fault
        return None

    def _explosion(self, starts: np.ndarray, work: np.ndarray, events: int, until: float) -> InputError | None:
        """Of the lane that has grown most. Both arrays end with the lane."""
        states = work[rows.STATE :][: self._variables]
        lane = (states - starts).max(axis=0).argmax()
        when = explosion_time(
            self._run.constants, starts[:, lane], states[:, lane], events, work[rows.TIME, lane], until
        )
        return None if when is None else explosion(when)

    def _spend(self, events: float, has_few_paths: bool) -> None:
        run = self._run
        self._progress.events_spent += events
        if self._progress.events_spent > run.most_events:
            has_pulses = bool(run.equations.pulses)
            raise TooManyEventsError.beyond(run.most_events, run.paths, has_few_paths, self._event_price, has_pulses)

    def ensemble(self) -> Ensemble:
        saved = self._saved
        run, grid, count = self._run, self._run.grid, len(self._run.constants.system.variables)
        return Ensemble(
            t=grid.times,
            states=saved[:count],
            crossed_zero=np.zeros((count, run.paths), bool),
            time_average=self._integrals[:count] / (grid.T - grid.time(run.integrate_from)),
            watched=Watched(*self._rows.T[rows.PEAK :][:WATCHED_ROWS]) if run.watch else None,
            events=self._events,
            extremes=Extremes.of_table(self._extremes) if run.trace else None,
            regimes=saved[count:] if count < len(saved) else None,
        )

    @property
    def _state(self) -> np.ndarray:
        return self._rows.T[rows.STATE :][: self._variables]

    @property
    def _integrals(self) -> np.ndarray:
        return self._rows.T[rows.integrals(self._variables) :][: self._variables]


def _least_rate(run: Run) -> float:
    return -_NEGLIGIBLE_EVENTS / run.grid.T


def _constants(run: Run, recipe: EventRecipe) -> list[float]:
    own = {HORIZON: run.grid.T, LEAST_RATE: _least_rate(run), LEVEL: run.watch.level if run.watch else 0, BUSY_LANES: 0}
    values = Constants(run.constants.system, {**run.constants.inputs, **{key.name: own[key] for key in own}})
    return [values.value_of(tree) for tree in written(recipe)[0]]


def _first_rows(run: Run, recipe: EventRecipe) -> np.ndarray:
    variables, flows, start = len(recipe.variables), len(recipe.rates), run.start or run.constants.start
    first = np.zeros(rows.places(variables, flows) + flows)
    first[[rows.FIRED, rows.WINDOW]] = -1, 1
    first[rows.STATE :][: len(start)] = start
    first[rows.places(variables, flows) :] = _FIRST_PLACE + _PLACES_OF_A_FLOW * np.arange(flows)
    return first
