"""A run under way: paths that can be advanced, inspected, changed and resumed."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..language.evaluate import evaluate
from ..language.model import TIME
from .codegen import constants_read
from .driver import INTEGRAL, LOGARITHM, LOWEST, OBSERVED, STATE, Block, Schedule, Stepper
from .ensemble import Details, Ensemble
from .machine_code import Kernel
from .noise import LANES, seed_streams
from .progress import Progress
from .run import Run
from .schemes import StepKind, steps_of

_CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class RunState:
    """All that changes in a run, the state of its random numbers included. The first four are by block."""

    positions: np.ndarray
    work: np.ndarray  # block, row, lane
    streams: np.ndarray
    bridge_streams: np.ndarray
    saved: np.ndarray  # row, saved time, path

    def copy(self) -> "RunState":
        work = _aligned_zeros(self.work.shape)
        work[:] = self.work
        return RunState(self.positions.copy(), work, self.streams.copy(), self.bridge_streams.copy(), self.saved.copy())


class RunningPaths:
    """However a run is cut into advances, it gives the numbers of one long advance. `Engine.start` makes one."""

    def __init__(
        self, run: Run, kernel: Kernel, driver: Callable[..., None], threads: Executor, snapshot: RunState | None
    ) -> None:
        self.run, self._driver, self._threads = run, driver, threads
        self._kernel = kernel  # which stays loaded while it is held
        equations, grid = run.constants.system.equations, run.grid
        self._names = list(equations.variables)
        constants = np.array([run.constants.number(name) for name in constants_read(equations, run.observed)], float)
        self._stepper = Stepper(kernel.address, constants, len(self._names), len(equations.motions))
        self._schedule = Schedule(
            dt=float(grid.dt),
            last_dt=float(grid.last_dt),
            parts=2 if run.half_steps else 1,
            saved_steps=grid.saved_steps,
            saved_rows=self._rows_to_save(),
            integrate_from=0 if run.detailed else grid.steps // 2,
        )
        self._state = self._fresh_state() if snapshot is None else self._copy_of(snapshot)

    @property
    def steps_taken(self) -> int:
        positions = self._state.positions
        if positions.min() != positions.max():
            raise RuntimeError("An advance was cancelled with the paths at different times: advance them again first.")
        return int(positions[0])

    @property
    def time(self) -> float:
        grid = self.run.grid
        return grid.T if self.steps_taken == grid.steps else grid.time(self.steps_taken)

    @property
    def state(self) -> np.ndarray:
        """A copy of the values now, by variable and path."""
        return self._by_path(STATE)

    def advance(self, until: int | None = None, progress: Progress | None = None) -> None:
        """Until that many steps are taken, or to the end."""
        state, steps, progress = self._state, self.run.grid.steps, progress or Progress()
        until = steps if until is None else until
        if not state.positions.max() <= until <= steps:
            raise ValueError(f"A run of {steps} steps cannot go from step {state.positions.max()} to step {until}.")
        progress.follow(state.positions, steps)

        def advance_block(index: int) -> None:
            block = Block(
                position=state.positions[index : index + 1],
                work=state.work[index].ravel(),
                streams=state.streams[index].ravel(),
                bridge_streams=state.bridge_streams[index].ravel(),
                saved=state.saved,
                first_path=index * LANES,
            )
            self._driver(self._stepper, self._schedule, block, until, progress.cancelled)

        for future in [self._threads.submit(advance_block, index) for index in range(self.run.blocks)]:
            future.result()
        progress.check()

    def set_variable(self, name: str, values: float | np.ndarray) -> None:
        """One value for all paths, or one for each. What was saved stays as it is."""
        index, work = self._names.index(name), self._state.work
        of_each_path = np.broadcast_to(values, self.run.paths)
        unused_lanes = self.run.blocks * LANES - self.run.paths
        by_block = np.pad(of_each_path, (0, unused_lanes), "edge").reshape(-1, LANES)
        work[:, self._row(STATE, index)] = by_block
        work[:, self._row(LOWEST, index)] = np.fmin(work[:, self._row(LOWEST, index)], by_block)
        with np.errstate(all="ignore"):
            work[:, self._row(LOGARITHM, index)] = np.log(by_block)

    def snapshot(self) -> RunState:
        """`Engine.start` goes on from it, as often as one likes and in any process."""
        return self._state.copy()

    def ensemble(self) -> Ensemble:
        """What has been saved so far."""
        run, size = self.run, len(self._names)
        count = np.searchsorted(run.grid.saved_steps, self.steps_taken, "right")
        t, saved = run.grid.times[:count], self._state.saved[:, :count]
        if self.steps_taken == 0:
            self.advance(0)  # saves the start
        states = saved[:size]
        return Ensemble(
            t=t,
            states=states,
            crossed_zero=self._by_path(LOWEST) < 0,
            time_average=np.where(np.isnan(states[:, -1]), np.nan, self._time_average()),
            details=self._details(saved) if run.detailed else None,
            ended=self._ended(t, states),
        )

    def _row(self, part: int, index: int = 0) -> int:
        return part * len(self._names) + index

    def _by_path(self, part: int) -> np.ndarray:
        rows = self._state.work[:, self._row(part) : self._row(part + 1)]
        return np.concatenate(list(rows), axis=1)[:, : self.run.paths]

    def _rows_to_save(self) -> np.ndarray:
        if not self.run.detailed:
            return np.arange(len(self._names))
        observed = np.arange(self._row(OBSERVED), self._row(OBSERVED, len(self.run.observed)))
        return np.concatenate([np.arange(self._row(INTEGRAL)), observed])

    def _fresh_state(self) -> RunState:
        run = self.run
        start = (run.constants.start if run.start is None else np.array(run.start))[:, None]
        work = _aligned_zeros(self._work_shape())
        with np.errstate(all="ignore"):
            for part, values in ((STATE, start), (LOGARITHM, np.log(start)), (LOWEST, start)):
                work[:, self._row(part) : self._row(part + 1)] = values
        return RunState(
            positions=np.zeros(run.blocks, np.int64),
            work=work,
            streams=seed_streams(run.seed, run.blocks, 2 * run.noise_family),
            bridge_streams=seed_streams(run.seed, run.blocks, 2 * run.noise_family + 1),
            saved=np.empty(self._saved_shape()),
        )

    def _copy_of(self, snapshot: RunState) -> RunState:
        # Compiled code checks no bounds.
        fits = snapshot.work.shape == self._work_shape() and snapshot.saved.shape == self._saved_shape()
        if not fits or snapshot.positions.max() > self.run.grid.steps:
            raise ValueError("This snapshot is of a run with other variables, paths or steps.")
        return snapshot.copy()

    def _work_shape(self) -> tuple[int, int, int]:
        return self.run.blocks, self._row(OBSERVED, len(self.run.observed)), LANES

    def _saved_shape(self) -> tuple[int, int, int]:
        return self._schedule.saved_rows.size, self._schedule.saved_steps.size, self.run.paths

    def _time_average(self) -> np.ndarray | float:
        duration = self.time - self.run.grid.time(self._schedule.integrate_from)
        return self._by_path(INTEGRAL) / duration if duration > 0 else math.nan

    def _details(self, saved: np.ndarray) -> Details:
        steps = steps_of(self.run.constants.system.equations, self.run.scheme)
        return Details(
            logarithms={
                name: saved[self._row(LOGARITHM, index)]
                for index, name in enumerate(self._names)
                if steps[name].kind is StepKind.LOG
            },
            lowest=saved[self._row(LOWEST) : self._row(LOWEST + 1)],
            observed_integrals=saved[self._row(LOWEST + 1) :],
        )

    def _ended(self, t: np.ndarray, states: np.ndarray) -> np.ndarray | None:
        """In the shape of `states`: where a value that the equations read as zero has no inflow to lift it."""
        constants = self.run.constants
        equations = constants.system.equations
        overshooting = [name for name, step in steps_of(equations, self.run.scheme).items() if step.overshoots]
        if not overshooting:
            return None
        values = dict(zip(self._names, states, strict=True))
        as_read = values | {name: np.maximum(values[name], 0) for name in overshooting}
        at, ended = constants.at({TIME: t[:, None], **as_read}), np.zeros(states.shape, bool)
        for name in overshooting:
            ended[self._names.index(name)] = (values[name] < 0) & (evaluate(equations.drift[name], at) == 0)
        return ended


def _aligned_zeros(shape: tuple[int, ...]) -> np.ndarray:
    """So that no vector straddles two cache lines."""
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE // 8)
    skipped = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skipped : skipped + size].reshape(shape)
