"""A run under way: paths that can be advanced, inspected, changed and resumed."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..lazy import cached_property
from ..system.digests import digest_of
from .blocks import aligned_zeros, in_threads
from .brownian import level_streams
from .codegen import WATCHED_ROWS, kernel_constants
from .driver import INTEGRAL, LOGARITHM, LOWEST, OBSERVED, OVERFLOW, STATE, Block, Schedule, Stepper
from .ending import ended_paths
from .ensemble import Details, Ensemble, Watched
from .extended.setup import ExtendedDriver
from .extended.state import Extras, delayed_variables, fresh_extras, noted_leaps
from .extremes import Extremes, empty_table
from .grid import Grid
from .machine_code import Kernel
from .noise import LANES
from .progress import Progress
from .run import Run, Trace
from .schemes import StepKind, steps_of


@dataclass(frozen=True)
class RunState:
    """All that changes in a run, the state of its random numbers included. `saved` and `extremes` are by path."""

    layout: str  # a digest of what gives these arrays their meaning; only a snapshot needs one
    positions: np.ndarray
    work: np.ndarray  # block, row, lane
    streams: np.ndarray
    extremes: np.ndarray
    lifts: np.ndarray
    saved: np.ndarray  # row, saved time, path
    extras: Extras | None

    def copy(self, saved: np.ndarray) -> "RunState":
        """With `saved` in place of its own."""
        work = aligned_zeros(self.work.shape)
        work[:] = self.work
        return RunState(
            layout=self.layout,
            positions=self.positions.copy(),
            work=work,
            streams=self.streams.copy(),
            extremes=self.extremes.copy(),
            lifts=self.lifts.copy(),
            saved=saved,
            extras=self.extras.copy() if self.extras else None,
        )


class RunningPaths:
    """However a run is cut into advances, it gives the numbers of one long advance. `Engine.start` makes one."""

    def __init__(
        self,
        run: Run,
        kernel: Kernel,
        driver: Callable[..., None] | ExtendedDriver,
        threads: Callable[[], Executor],
        snapshot: RunState | None,
    ) -> None:
        self.run, self._driver, self._threads = run, driver, threads
        self._kernel = kernel  # which stays loaded while it is held
        equations, grid = run.stepped, run.grid
        self._names = list(equations.variables)
        values = kernel_constants(equations, run.constants, run.observed)
        values += [*run.kept_totals.weights, *([run.watch.level] if run.watch else [])]
        constants, motions = kernel.constants(values), len(equations.motions)
        self._stepper = Stepper(kernel.address, constants, len(self._names), motions, self._left_alone())
        self._unit, self._saved_rows = 2 ** len(grid.halved_until), self._rows_to_save()
        self._schedules = [(self._schedule_for(even), until) for even, until in grid.stretches()]
        self._state = self._fresh_state() if snapshot is None else self._copy_of(snapshot)

    @property
    def steps_taken(self) -> int:
        positions = self._state.positions
        if positions.min() != positions.max():
            raise RuntimeError("An advance was cancelled with the paths at different times: advance them again first.")
        return int(positions[0]) // self._unit

    @property
    def time(self) -> float:
        grid = self.run.grid
        return grid.T if self.steps_taken == grid.steps else grid.time(self.steps_taken)

    @property
    def state(self) -> np.ndarray:
        """A copy of the values now, by variable and path."""
        return self._by_path(STATE)

    @property
    def _stepped_as_logarithms(self) -> list[str]:
        steps = steps_of(self.run.stepped, self.run.scheme)
        return [name for name, step in steps.items() if step.kind is StepKind.LOG]

    def advance(self, until: int | None = None, progress: Progress | None = None) -> None:
        """Until that many steps are taken, or to the end."""
        with self.advancing(until, progress):
            pass

    @contextmanager
    def advancing(self, until: int | None = None, progress: Progress | None = None) -> Iterator[None]:
        """As `advance`, while the caller does other work."""
        state, steps, progress = self._state, self.run.grid.steps, progress or Progress()
        until = steps if until is None else until
        if not (taken := state.positions.max() / self._unit) <= until <= steps:
            raise ValueError(f"A run of {steps} steps cannot go from step {taken:.0f} to step {until}.")
        progress.follow(state.positions, steps * self._unit)

        def advance_block(index: int) -> None:
            block = Block(
                position=state.positions[index : index + 1],
                work=state.work[index].ravel(),
                streams=state.streams[index],
                saved=state.saved,
                first_path=index * LANES,
                extremes=state.extremes,
                lifts=state.lifts[index],
            )
            stepper = self._stepper._replace(constants=self._stepper.constants.copy())
            for schedule, last in self._schedules:
                end = min(last, until) * self._unit // schedule.unit
                if block.position[0] > end * schedule.unit or progress.cancelled[0]:
                    continue
                if isinstance(self._driver, ExtendedDriver):
                    assert state.extras
                    extras, first_row = state.extras.of_block(index), self._first_input_row
                    self._driver.advance(stepper, schedule, block, first_row, extras, end, progress.cancelled)
                else:
                    self._driver(stepper, schedule, block, end, progress.cancelled)

        with in_threads(self._threads(), advance_block, self.run.blocks, progress):
            yield

    def set_variable(self, name: str, values: float | np.ndarray) -> None:
        """One value for all paths, or one for each. What was saved stays as it is, and a delay reads the same."""
        by_block = self._by_block(values)
        self._past_of(name)[:] = by_block[:, None]
        with np.errstate(all="ignore"):
            self._put(name, by_block, np.log(by_block))

    def scale_variable(self, name: str, factors: float | np.ndarray) -> None:
        """Unlike setting it to a multiple of its value, this keeps a logarithm whose value has underflowed."""
        index, work, by_block = self._names.index(name), self._state.work, self._by_block(factors)
        with np.errstate(all="ignore"):
            self._past_of(name)[:] *= by_block[:, None]
            logarithms = work[:, self._row(LOGARITHM, index)] + np.log(by_block)
            if name in self._stepped_as_logarithms:
                self._put(name, np.exp(logarithms), logarithms)
            else:
                self._put(name, work[:, self._row(STATE, index)] * by_block, logarithms)

    def set_regimes(self, states: np.ndarray) -> None:
        """By regime and path. Their clocks are wound anew."""
        for row, values in enumerate(states):
            assert self._state.extras
            self._state.work[:, self._first_input_row + row] = self._by_block(values)
            self._state.extras.clocks[:, [row, -1]] = np.nan

    def snapshot(self) -> RunState:
        """`Engine.start` goes on from it, as often as one likes, and with other constants or half steps if asked."""
        shared = self._state.saved  # a value that has been saved never changes
        return replace(self._state.copy(shared), layout=self._layout)

    def ensemble(self) -> Ensemble:
        """What has been saved so far."""
        run, size = self.run, len(self._names)
        count = np.searchsorted(run.grid.times, self.time * (1 + 1e-12), "right")
        t, saved = run.grid.times[:count], self._state.saved[:, :count]
        states, regimes, extras = saved[:size], saved[len(saved) - len(run.equations.regimes) :], self._state.extras
        return Ensemble(
            t=t,
            states=states,
            crossed_zero=self._by_path(LOWEST) < 0,
            time_average=np.where(np.isnan(states[:, -1]), np.nan, self._time_average()),
            details=self._details(saved) if run.detailed else None,
            ended=ended_paths(run, t, states),
            regimes=regimes if len(regimes) else None,
            leaps=noted_leaps(extras) if extras else None,
            watched=self._watched() if run.watch else None,
            extremes=Extremes.of_table(self._state.extremes[:count]) if run.trace else None,
        )

    def _left_alone(self) -> np.ndarray:
        """A delay's past would have to be lifted too, and a detailed run is read for where its values underflow."""
        return np.isin(self._names, self._stepped_as_logarithms) | bool(self.run.detailed or self.run.equations.delays)

    def _schedule_for(self, even: Grid) -> Schedule:
        """For one of the grid's stretches."""
        run, finer = self.run, 2 ** (even.halvings - self.run.grid.halvings)
        return Schedule(
            dt=float(even.dt),
            last_dt=float(even.last_dt),
            halvings=even.halvings,
            unit=self._unit // finer,
            parts=2 if run.half_steps else 1,
            saved_steps=even.saved_steps,
            saved_rows=self._saved_rows,
            integrate_from=run.integrate_from * finer,
            stride=run.trace.stride if run.trace else 0,
        )

    def _row(self, part: int, index: int = 0) -> int:
        return part * len(self._names) + index

    @property
    def _first_watch_row(self) -> int:
        return self._row(OBSERVED, len(self.run.observed))

    @property
    def _first_input_row(self) -> int:
        return self._first_watch_row + WATCHED_ROWS * bool(self.run.watch)

    def _watched(self) -> Watched:
        rows = self._state.work[:, self._first_watch_row : self._first_input_row]
        return Watched(*np.concatenate(list(rows), axis=1)[:, : self.run.paths])

    def _past_of(self, name: str) -> np.ndarray:
        """By block, step and lane. Without steps if no delay reads it."""
        delayed, extras = delayed_variables(self.run.constants), self._state.extras
        return extras.past[:, :, delayed.index(name)] if extras and name in delayed else self._state.work[:, :0]

    def _by_path(self, part: int) -> np.ndarray:
        rows = self._state.work[:, self._row(part) : self._row(part + 1)]
        return np.concatenate(list(rows), axis=1)[:, : self.run.paths]

    def _by_block(self, values: float | np.ndarray) -> np.ndarray:
        padded = np.ones(self.run.blocks * LANES)  # the last block can have lanes that are no path
        padded[: self.run.paths] = values
        return padded.reshape(-1, LANES)

    def _put(self, name: str, values: np.ndarray, logarithms: np.ndarray) -> None:
        index, work = self._names.index(name), self._state.work
        work[:, self._row(STATE, index)] = values
        work[:, self._row(LOGARITHM, index)] = logarithms
        work[:, self._row(LOWEST, index)] = np.fmin(work[:, self._row(LOWEST, index)], values)

    def _rows_to_save(self) -> np.ndarray:
        """The states; for a detailed run then the logarithms, the minima and the observed integrals; the regimes."""
        size = len(self._names)
        rows = [self._row(STATE) + np.arange(size)]
        if self.run.detailed:
            rows.append(self._row(LOGARITHM) + np.arange(size))
            rows.append(self._row(LOWEST) + np.arange(size))
            rows.append(self._row(OBSERVED) + np.arange(len(self.run.observed)))
        return np.concatenate([*rows, self._first_input_row + np.arange(len(self.run.equations.regimes))])

    @cached_property
    def _layout(self) -> str:
        run = self.run
        content = run.equations, run.scheme, run.grid, run.paths, run.detailed, run.observed, run.watch, run.trace
        return digest_of(content)

    def _fresh_state(self) -> RunState:
        run, saved_rows, trace = self.run, self._saved_rows, self.run.trace or Trace(0, 0)
        lowest = (run.constants.start if run.start is None else np.array(run.start))[:, None]
        start = lowest if np.all(np.abs(lowest) < OVERFLOW) else np.full_like(lowest, np.nan)  # failed at once
        work = aligned_zeros((run.blocks, self._first_input_row + len(run.stepped.inputs), LANES))
        with np.errstate(all="ignore"):
            for part, values in ((STATE, start), (LOGARITHM, np.log(start)), (LOWEST, lowest)):
                work[:, self._row(part) : self._row(part + 1)] = values
        if run.watch:
            work[:, self._first_watch_row] = sum(start[self._names.index(name)] for name in run.watch.variables)
        saved = np.empty((saved_rows.size, run.grid.saved_steps.size, run.paths))
        saved[:, 0] = work[0, saved_rows, :1]
        return RunState(
            layout="",
            positions=np.zeros(run.blocks, np.int64),
            work=work,
            streams=level_streams(
                run.seed, run.blocks, run.noise_family, run.first_block, self._schedules[0][0].halvings
            ),
            extremes=empty_table(trace.paths, 1 if trace.is_of_whole_run else saved.shape[1], len(start)),
            lifts=np.zeros((run.blocks, len(start) * LANES)),
            saved=saved,
            extras=fresh_extras(run, start[:, 0]) if isinstance(self._driver, ExtendedDriver) else None,
        )

    def _copy_of(self, snapshot: RunState) -> RunState:
        if snapshot.layout != self._layout:
            raise ValueError("This snapshot is of a run with other equations, or another scheme, grid or size.")
        return snapshot.copy(snapshot.saved.copy())

    def _time_average(self) -> np.ndarray | float:
        duration = self.time - self.run.grid.time(self.run.integrate_from)
        return self._by_path(INTEGRAL) / duration if duration > 0 else math.nan

    def _details(self, saved: np.ndarray) -> Details:
        size = len(self._names)
        _, logarithms, lowest, observed_integrals, _ = np.split(
            saved, [size, 2 * size, 3 * size, 3 * size + len(self.run.observed)]
        )
        by_name = {name: logarithms[self._names.index(name)] for name in self._stepped_as_logarithms}
        return Details(by_name, lowest, observed_integrals)
