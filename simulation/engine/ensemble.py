"""Runs a model's paths, block by block on a pool of threads."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ..language.expressions import Tree
from ..language.model import Model
from ..system.symbolic import equations_of
from ..theory.constants import Constants
from ..theory.positivity import ended_at_zero
from . import driver, ode
from .codegen import entry_source, slope_source, step_source
from .compiler import Compiler
from .driver import INTEGRAL, LOGARITHM, LOWEST, OBSERVED, STATE
from .forms import SCHEMES, forms_of
from .grid import Grid
from .noise import LANES, seed_streams
from .progress import Progress

QUICK_WORK = 20_000_000  # path-steps; longer runs get threads of their own, and yield to these


@dataclass(frozen=True)
class Run:
    constants: Constants
    grid: Grid
    paths: int
    seed: int
    scheme: str = "positive"
    family: int = 0  # another family is independent noise from the same seed
    halve: bool = False  # takes each step in two halves, along the same Brownian paths
    detailed: bool = False  # also saves logarithms and integrals
    observed: tuple[Tree, ...] = ()
    start: np.ndarray | None = None  # by variable and path, in place of the constants' start values
    start_time: float = 0.0


@dataclass(frozen=True)
class Ensemble:
    """Arrays are by variable, then saved time, then path. A path is NaN once it has failed."""

    t: np.ndarray
    states: np.ndarray
    crossed_zero: np.ndarray  # variable, path
    time_average: np.ndarray  # variable, path: over the second half
    logarithms: dict[str, np.ndarray]  # of a detailed run, for variables with a log step: exact where x underflows
    lowest: np.ndarray  # of a detailed run: so far, for variables that can go below zero
    observed_integrals: np.ndarray  # of a detailed run: from t = 0
    ended: np.ndarray | None = None  # under a root's noise: where a step overshot zero, and nothing lifts the path

    @property
    def failed(self) -> np.ndarray:
        return np.isnan(self.states[0, -1])

    @property
    def settled(self) -> np.ndarray:
        """The states, with an ended path at zero as the exact one is: for what counts extinctions."""
        return self.states if self.ended is None else np.where(self.ended, 0.0, self.states)


def work_of(paths: int, steps: float) -> float:
    """In path-steps. A block costs the same however few of its lanes are used."""
    return -(-paths // LANES) * LANES * steps


class Engine:
    def __init__(self, compiler: Compiler, threads: int) -> None:
        self._compiler, self._threads = compiler, threads
        self._pools: dict[tuple[int, bool], ThreadPoolExecutor] = {}

    def prepare(self, model: Model) -> None:
        self._block_driver()
        self._ode_driver()
        self._slope(model)
        for scheme in SCHEMES:
            self.step(model, scheme)

    def step(self, model: Model, scheme: str, observed: tuple[Tree, ...] = ()) -> ModuleType:
        return self._compiler.module(
            f"{model.digest} {scheme} {observed}", lambda: step_source(model, scheme, observed)
        )

    def run(self, run: Run, progress: Progress | None = None) -> Ensemble:
        model, grid, progress = run.constants.model, run.grid, progress or Progress()
        step, run_block = self.step(model, run.scheme, run.observed), self._block_driver()
        constants, size, blocks = _constants(step, run.constants), len(model.variables), -(-run.paths // LANES)
        work = _fresh_work(
            start_of(run.constants)[:, None] if run.start is None else run.start, len(run.observed), blocks
        )
        streams = seed_streams(run.seed, blocks, 2 * run.family).reshape(blocks, -1)
        bridge = seed_streams(run.seed, blocks, 2 * run.family + 1).reshape(blocks, -1) if run.halve else streams[:, :0]
        rows = np.r_[: INTEGRAL * size, OBSERVED * size : work.shape[1]] if run.detailed else np.arange(size)
        saved = np.empty((rows.size, grid.marks.size, run.paths))
        integrate_from = 0 if run.detailed else grid.steps // 2
        done = progress.counters(blocks, grid.steps)

        def advance(block: int) -> None:
            progress.check()
            run_block(
                *(step.kernel.address, constants, work[block].ravel(), streams[block], bridge[block]),
                *(size, len(model.motions), run.start_time, grid.dt, grid.last_dt, grid.marks, integrate_from, rows),
                *(saved[:, :, block * LANES : (block + 1) * LANES], done[block:], progress.cancelled),
            )

        list(self._pool(work_of(run.paths, grid.steps) > QUICK_WORK).map(advance, range(blocks)))
        progress.check()

        def final(part: int) -> np.ndarray:
            return np.hstack(list(work[:, part * size : (part + 1) * size]))[:, : run.paths]

        states = saved[:size]
        candidates = zip(model.variables, saved[size:], step.IS_LOGARITHM, strict=False)
        logarithms = {name: values for name, values, is_logarithm in candidates if is_logarithm}
        average = np.where(np.isnan(states[:, -1]), np.nan, final(INTEGRAL) / (grid.T - grid.time(integrate_from)))
        overshooting = [index for index, form in enumerate(forms_of(model, run.scheme)) if form.overshoots]
        return Ensemble(
            grid.times,
            states,
            final(LOWEST) < 0,
            average,
            logarithms,
            saved[LOWEST * size : INTEGRAL * size],
            saved[INTEGRAL * size :],
            ended_at_zero(run.constants, run.start_time + grid.times, states, overshooting) if overshooting else None,
        )

    def without_noise(self, constants: Constants, grid: Grid, times: np.ndarray | None = None) -> np.ndarray:
        """By variable and saved time. NaN from where the equations are too stiff to follow, or the solution ends."""
        slope, start = self._slope(constants.model), start_of(constants)
        is_logarithm = np.array(slope.IS_LOGARITHM)
        times = grid.times if times is None else times
        solution = np.full((start.size, times.size), np.nan)
        with np.errstate(all="ignore"):
            x, budget = np.where(is_logarithm, np.log(start), start), 50_000 + grid.steps
            self._ode_driver()(
                slope.kernel.address, _constants(slope, constants), x, is_logarithm, times, budget, solution
            )
            solution[is_logarithm] = np.exp(solution[is_logarithm])
        solution[:, 0] = start
        return solution

    def _slope(self, model: Model) -> ModuleType:
        return self._compiler.module(f"{model.digest} slope", lambda: slope_source(model))

    def _block_driver(self) -> Callable[..., None]:
        return self._compiler.module("run", lambda: entry_source(driver.run_block, "driver.RUN_BLOCK_SIGNATURE")).kernel

    def _ode_driver(self) -> Callable[..., None]:
        return self._compiler.module("solve", lambda: entry_source(ode.solve, "ode.SOLVE_SIGNATURE")).kernel

    def _pool(self, long: bool) -> ThreadPoolExecutor:
        key = os.getpid(), long  # a pool made before a fork has no threads after it
        if key not in self._pools:
            self._pools.setdefault(key, ThreadPoolExecutor(self._threads, "paths", _lower_priority if long else None))
        return self._pools[key]


def _lower_priority() -> None:
    if sys.platform == "linux":  # elsewhere this would slow the whole process
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


def _constants(kernel: ModuleType, constants: Constants) -> np.ndarray:
    names = equations_of(constants.model).constants
    return np.array([constants.number(names[index]) for index in kernel.CONSTANTS], float)


def start_of(constants: Constants) -> np.ndarray:
    return np.array([constants.number(variable.start.name) for variable in constants.model.variables.values()])


def _fresh_work(start: np.ndarray, observed: int, blocks: int) -> np.ndarray:
    size = len(start)
    start = np.pad(start, ((0, 0), (0, blocks * LANES - start.shape[1])), "edge")
    start = start.reshape(size, blocks, LANES).swapaxes(0, 1)
    shape = blocks, OBSERVED * size + observed, LANES
    memory = np.zeros(np.prod(shape) + 8)
    work = memory[-memory.ctypes.data % 64 // 8 :][: np.prod(shape)].reshape(shape)  # no vector straddles a cache line
    with np.errstate(all="ignore"):
        for part, values in ((STATE, start), (LOGARITHM, np.log(start)), (LOWEST, start)):
            work[:, part * size : (part + 1) * size] = values
    return work
