"""The simulators: starts runs on a pool of threads, and solves the equations without noise."""

import contextlib
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..errors import InputError
from ..language.expressions import Tree
from ..system.equations import Equations
from ..system.methods import Method
from ..system.system import System
from ..theory.constants import Constants
from . import driver, ode
from .codegen import constants_read, driver_source, slope_source, solved_in_logarithms, step_source
from .compiler import Compiler
from .ensemble import Ensemble
from .grid import Grid
from .machine_code import Kernel
from .progress import Progress
from .run import QUICK_WORK, Run
from .running import RunningPaths, RunState
from .schemes import SIMULATORS, Scheme

_PATHS_DRIVER = driver_source(driver.advance, "driver.ADVANCE_SIGNATURE")
_SOLUTION_DRIVER = driver_source(ode.solve, "ode.SOLVE_SIGNATURE")


def require_accepted(method: Method, system: System) -> None:
    if undefined := method.refusal(system):
        raise InputError("scheme", f"The run is {undefined}.")


class Engine:
    def __init__(self, compiler: Compiler, threads: int) -> None:
        self._compiler, self._threads = compiler, threads
        self._pools: dict[tuple[int, bool], ThreadPoolExecutor] = {}

    def prepare(self, system: System) -> None:
        """Compiles now what the simulators that accept the system would compile when first used."""
        self._compiler.driver(_PATHS_DRIVER)
        self._compiler.driver(_SOLUTION_DRIVER)
        if not ode.SOLVER.refusal(system):
            self._compiler.kernel(slope_source, system.equations)
        for scheme, method in SIMULATORS.items():
            if not method.refusal(system):
                self.step_kernel(system.equations, scheme)

    def step_kernel(self, equations: Equations, scheme: Scheme, observed: tuple[Tree, ...] = ()) -> Kernel:
        return self._compiler.kernel(step_source, equations, scheme, observed)

    def start(self, run: Run, snapshot: RunState | None = None) -> RunningPaths:
        """At t = 0, or where the snapshot was taken."""
        require_accepted(SIMULATORS[run.scheme], run.constants.system)
        kernel = self.step_kernel(run.constants.system.equations, run.scheme, run.observed)
        threads = self._pool(is_long=run.work > QUICK_WORK)
        return RunningPaths(run, kernel, self._compiler.driver(_PATHS_DRIVER), threads, snapshot)

    def run(self, run: Run, progress: Progress | None = None) -> Ensemble:
        paths = self.start(run)
        paths.advance(progress=progress)
        return paths.ensemble()

    def without_noise(self, constants: Constants, grid: Grid, times: np.ndarray | None = None) -> np.ndarray:
        """By variable and saved time. NaN from where the equations are too stiff to follow, or the solution ends."""
        require_accepted(ode.SOLVER, constants.system)
        equations, start = constants.system.equations, constants.start
        kernel = self._compiler.kernel(slope_source, equations)
        in_logarithms = solved_in_logarithms(equations)
        slopes = ode.Slopes(
            address=kernel.address,
            constants=np.array([constants.number(name) for name in constants_read(equations)], float),
            is_logarithm=np.array([name in in_logarithms for name in equations.variables]),
        )
        times = grid.times if times is None else times
        solution, most_steps = np.full((start.size, times.size), np.nan), 50_000 + grid.steps
        with np.errstate(all="ignore"):
            x = np.where(slopes.is_logarithm, np.log(start), start)
            self._compiler.driver(_SOLUTION_DRIVER)(slopes, x, times, most_steps, solution)
            solution[slopes.is_logarithm] = np.exp(solution[slopes.is_logarithm])
        solution[:, 0] = start
        return solution

    def _pool(self, is_long: bool) -> ThreadPoolExecutor:
        key = os.getpid(), is_long  # a pool made before a fork has no threads after it
        if key not in self._pools:
            on_start = _lower_priority if is_long else None
            self._pools.setdefault(key, ThreadPoolExecutor(self._threads, "paths", on_start))
        return self._pools[key]


def _lower_priority() -> None:
    if sys.platform == "linux":  # elsewhere this would slow the whole process
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)
