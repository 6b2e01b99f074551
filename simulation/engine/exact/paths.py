"""An exact run: sets up its blocks, gives them to the threads, and reads the result."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from ...language.expressions import Number
from ...language.picks import pick
from ...system.terms import Pulses
from ...theory.constants import Constants
from ..blocks import aligned_zeros, in_threads
from ..codegen import WATCHED_ROWS
from ..ensemble import Ensemble, Watched
from ..extended.leaps import SAME_TIME, pulse_times
from ..machine_code import Kernel
from ..noise import LANES, seed_streams
from ..progress import Progress
from ..run import Run
from . import rows
from .driver import GROUP, Block, Chain, Schedule
from .faults import TooManyEventsError, fault_at
from .kernel import BUSY_LANES, HORIZON, LEAST_RATE, LEVEL, EventRecipe, written
from .pulses import after_pulse

_NEVER = Number(0.0)
_FIRST_PLACE, _PLACES_OF_A_FLOW = 2.0**52, 2.0**46  # from here on, the bits of a double count as it does
_NEGLIGIBLE_EVENTS = 1e-6  # a rate that is this little below zero, over the whole horizon, is rounding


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
    """Raises InputError for a rate or a count that cannot be, and after more events than the run allows."""
    paths, times, start = _Paths(run, kernel, driver, pool, threads), run.grid.times, 0.0
    pulses, parts = list(zip(*pulse_times(run.constants, run.grid.T), strict=True)), []
    for number, (time, pulse) in enumerate(pulses):
        progress.follow(np.array([number]), len(pulses) + 1)
        before, time = np.searchsorted(times, time * (1 - SAME_TIME)), min(time, run.grid.T)
        if time > start:
            parts.append(paths.advance(np.append(times[:before], time), progress.aside())[:, :-1])
        paths.pulse(run.equations.pulses[pulse], number, time)
        times, start = np.maximum(times[before:], time), time
    parts.append(paths.advance(times, progress))
    return paths.ensemble(np.concatenate(parts, axis=1) if pulses else parts[0])


class _Paths:
    """A chain forgets its past, so after a pulse it can start anew with fresh clocks."""

    def __init__(self, run: Run, kernel: Kernel, driver: Callable[..., int], pool: Executor, threads: int) -> None:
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

    def advance(self, times: np.ndarray, progress: Progress) -> np.ndarray:
        """To the last of these, and gives the states at each."""
        run, recipe, size, finals = self._run, self._recipe, self._size, self._rows
        schedule = Schedule(times, run.grid.time(run.integrate_from), int(min(run.most_events, 2**62)) - self._events)
        constants = self._kernel.constants(
            np.where([one == HORIZON for one in written(recipe)[0]], times[-1], self._constants).tolist()
        )
        saved = np.empty((self._variables, times.size, run.paths))
        counts = np.zeros((math.ceil(run.paths / size), 2), np.int64)
        faulty = np.full(len(counts), -1)

        def run_block(index: int) -> None:
            if (faulty[:index] >= 0).any() or counts[:, 1].sum() > schedule.most_events:
                return
            work, keys = aligned_zeros((finals.shape[1], LANES)), self._keys[index * size :][:size]
            work[:] = finals[index * size, :, None]
            work[:, : keys.size] = finals[index * size :][:size].T
            chain = Chain(self._kernel.address, constants.copy(), self._variables, len(recipe.rates), recipe.is_thinned)
            block = Block(work.ravel(), keys, saved, finals, index * size, counts[index])
            faulty[index] = self._driver(chain, schedule, block, progress.cancelled)

        progress.follow(counts[:, 0], times.size)
        with in_threads(self._pool, run_block, len(counts), progress):
            pass
        if (faulty >= 0).any():
            path = faulty[faulty >= 0][0]
            raise fault_at(run.constants, self._state[:, path], finals[path, rows.TIME], _least_rate(run))
        if counts[:, 1].sum() > schedule.most_events:
            raise TooManyEventsError.beyond(run.most_events)
        self._events += int(counts[:, 1].sum())
        self._integrals[:] += self._state * (times[-1] - finals[:, rows.TIME])
        finals[:, [rows.TIME, rows.NEXT, rows.FIRED]] = times[-1], times[-1], -1
        finals[:, rows.places(self._variables, len(recipe.rates)) :] += 1
        return saved

    def pulse(self, pulse: Pulses, number: int, time: float) -> None:
        if watch := self._run.watch:
            watched = self._state[np.isin(self._recipe.variables, watch.variables)].sum(axis=0)
            self._rows[watched >= watch.level, rows.LAST_TIME] = time
        self._state[:] = after_pulse(self._run, pulse, number, time, self._state)

    def ensemble(self, saved: np.ndarray) -> Ensemble:
        run, grid, count = self._run, self._run.grid, len(self._run.constants.system.variables)
        return Ensemble(
            t=grid.times,
            states=saved[:count],
            crossed_zero=np.zeros((count, run.paths), bool),
            time_average=self._integrals[:count] / (grid.T - grid.time(run.integrate_from)),
            watched=Watched(*self._rows.T[rows.PEAK :][:WATCHED_ROWS]) if run.watch else None,
            events=self._events,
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
