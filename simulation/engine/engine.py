"""The simulators: starts runs on a pool of threads, and solves the equations without noise."""

import contextlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace

import numpy as np

from ..checkpoints import Length, supervisor
from ..errors import InputError
from ..system.equations import Equations
from ..system.methods import Method
from ..system.system import System
from ..theory.constants import Constants
from . import driver, ode
from .child import Allowance
from .codegen import slope_source, step_source
from .compiler import Compiler
from .ensemble import Ensemble
from .grid import Grid
from .helpers import Helpers
from .interpreter import OF_SLOPES, OF_STEPS, interpreter_source
from .machine_code import Kernel
from .progress import Progress
from .run import Run
from .running import RunningPaths, RunState
from .schemes import SIMULATORS
from .solution import solution_without_noise

_PATHS_DRIVER = driver.advance, driver.ADVANCE_SIGNATURE
_SOLUTION_DRIVER = ode.solve, ode.SOLVE_SIGNATURE
_MOST_INTERPRETED = 10_000_000  # steps of paths, beyond which it is quicker to compile
_NICENESS = {Length.QUICK: 0, Length.MEDIUM: 9, Length.LONG: 18}  # each gets a seventh of the one before


def require_accepted(method: Method, system: System) -> None:
    if undefined := method.refusal(system):
        raise InputError("scheme", f"The run is {undefined}.")


class Engine:
    def __init__(self, compiler: Compiler, threads: int) -> None:
        self._compiler, self._threads = compiler, threads
        self._pools: dict[tuple[int, Length], ThreadPoolExecutor] = {}
        self._may_interpret = False

    def in_a_hurry(self) -> "Engine":
        """One that does not wait for a kernel to be compiled. Its numbers can differ by rounding."""
        hurried = copy(self)
        hurried._may_interpret = True
        return hurried

    @property
    def helpers(self) -> Helpers:
        """The processes that compile. They can take other work that cannot be interrupted."""
        return self._compiler.helpers

    def prepare_drivers(self) -> None:
        self._compiler.driver(*_PATHS_DRIVER)
        self._compiler.driver(*_SOLUTION_DRIVER)

    def prepare_interpreters(self) -> None:
        for interpreter in (OF_STEPS, OF_SLOPES):
            self._compiler.kernel(interpreter_source, interpreter)

    def compile_within(self, allowance: Allowance) -> None:
        self._compiler.keep_within(allowance)

    def prepare(self, run: Run) -> None:
        """Compiles now the kernels that this run would compile when first made, under each scheme that accepts it."""
        system = run.constants.system
        if not ode.SOLVER.refusal(system):
            self._compiler.kernel(slope_source, system.equations)
        for scheme, method in SIMULATORS.items():
            if not method.refusal(system):
                self.step_kernel(replace(run, scheme=scheme))
                self.step_kernel(replace(run, scheme=scheme).without_noise)

    def step_kernel(self, run: Run) -> Kernel:
        if self._may_interpret and run.has_noise and run.paths * run.grid.steps <= _MOST_INTERPRETED:
            return self._compiler.kernel_at_hand(OF_STEPS, step_source, run.recipe)
        return self._compiler.kernel(step_source, run.recipe)

    def start(self, run: Run, snapshot: RunState | None = None) -> RunningPaths:
        """At t = 0, or where the snapshot was taken."""
        require_accepted(SIMULATORS[run.scheme], run.constants.system)
        kernel = self.step_kernel(run)
        return RunningPaths(run, kernel, self._compiler.driver(*_PATHS_DRIVER), self._pool, snapshot)

    def run(self, run: Run, progress: Progress | None = None) -> Ensemble:
        paths = self.start(run)
        paths.advance(progress=progress)
        return paths.ensemble()

    def without_noise(
        self, constants: Constants, grid: Grid, times: np.ndarray | None = None, start: tuple[float, ...] | None = None
    ) -> np.ndarray:
        """By variable and saved time. NaN from where the solution ends, or cannot be followed."""
        require_accepted(ode.SOLVER, constants.system)
        kernel = self._slope_kernel(constants.system.equations)
        times = grid.times if times is None else times
        first, solve = constants.start if start is None else np.array(start), self._compiler.driver(*_SOLUTION_DRIVER)
        return solution_without_noise(constants, first, kernel, solve, times, grid.steps)

    def _slope_kernel(self, equations: Equations) -> Kernel:
        if self._may_interpret:
            return self._compiler.kernel_at_hand(OF_SLOPES, slope_source, equations)
        return self._compiler.kernel(slope_source, equations)

    def _pool(self) -> ThreadPoolExecutor:
        """For work as long as the caller's."""
        length = supervisor().length
        key = os.getpid(), length  # a pool made before a fork has no threads after it
        if key not in self._pools:
            self._pools.setdefault(key, ThreadPoolExecutor(self._threads, "paths", _be_nicer, (_NICENESS[length],)))
        return self._pools[key]


def _be_nicer(amount: int) -> None:
    if sys.platform == "linux":  # elsewhere this would slow the whole process
        with contextlib.suppress(OSError):
            os.nice(amount)
