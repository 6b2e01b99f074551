"""The simulators: starts runs on a pool of threads, and solves the equations without noise."""

import contextlib
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from ..checkpoints import Length, supervisor
from ..errors import InputError
from ..system.equations import Equations
from ..system.methods import Method
from ..system.system import System
from ..theory.constants import Constants
from ..theory.requirements import why_meaningless
from . import driver, ode
from .child import Allowance
from .codegen import slope_source, step_source
from .compiler import Compiler
from .ensemble import Ensemble
from .exact import driver as exact_driver
from .exact.faults import TooManyEventsError
from .exact.kernel import event_source
from .exact.paths import exact_paths, recipe_of
from .extended import driver as extended_driver
from .extended.leap_kernel import leap_source
from .extended.leaps import leaps_of
from .extended.setup import ExtendedDriver
from .grid import Grid
from .helpers import Helpers
from .interpreter import OF_SLOPES, OF_STEPS, interpreter_source
from .machine_code import Kernel
from .progress import Progress
from .run import Run
from .running import RunningPaths, RunState
from .schemes import SIMULATORS, Scheme, stepped_form
from .solution import Solution, solution_without_noise
from .solved_paths import solved_paths, usual_stops

_PATHS_DRIVER = driver.advance, driver.ADVANCE_SIGNATURE
_SOLUTION_DRIVER = ode.solve, ode.SOLVE_SIGNATURE
_EXACT_DRIVER = exact_driver.run_block, exact_driver.RUN_SIGNATURE
_EXTENDED_DRIVER = extended_driver.advance, extended_driver.ADVANCE_SIGNATURE
_MOST_INTERPRETED = 10_000_000  # steps of paths, or events, beyond which it is quicker to compile
_MOST_STEPS = 10_000_000  # for the solver without noise, since an exact run's dt has no limit
_NICENESS = {Length.QUICK: 0, Length.MEDIUM: 9, Length.LONG: 18}  # each gets a seventh of the one before


def require_accepted(method: Method, system: System) -> None:
    if undefined := method.refusal(system):
        raise InputError("scheme", f"The run is {undefined}.")


def require_meaning(constants: Constants) -> None:
    if undefined := why_meaningless(constants):
        raise InputError("model", f"At these values {undefined.because}.")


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
        self._compiler.driver(*_EXACT_DRIVER)
        self._compiler.driver(*_EXTENDED_DRIVER)

    def prepare_interpreters(self) -> None:
        for interpreter in (OF_STEPS, OF_SLOPES):
            self._compiler.kernel(interpreter_source, interpreter)

    def compile_within(self, allowance: Allowance) -> None:
        self._compiler.keep_within(allowance)

    def prepare(self, run: Run) -> None:
        """Compiles now the kernels that this run would compile when first made, under each scheme that accepts it."""
        system = run.constants.system
        if not ode.SOLVER.refusal(system):
            self._kernel_for_one_path(slope_source, stepped_form(system.equations.averaged, run.constants))
            for equations in (system.equations, system.equations.averaged):
                self._leap_kernel(equations)
        for scheme, method in SIMULATORS.items():
            if method.refusal(system):
                continue
            if scheme is Scheme.EXACT:
                self._compiler.kernel(event_source, recipe_of(run))
            else:
                self.step_kernel(replace(run, scheme=scheme))

    def step_kernel(self, run: Run) -> Kernel:
        if self._may_interpret and run.paths * run.grid.steps_with_parts <= _MOST_INTERPRETED:
            return self._compiler.kernel_at_hand(OF_STEPS, step_source, run.recipe)
        return self._compiler.kernel(step_source, run.recipe)

    def start(self, run: Run, snapshot: RunState | None = None) -> RunningPaths:
        """At t = 0, or where the snapshot was taken. Only paths that take steps can pause; `run` gives any."""
        assert run.takes_steps
        require_accepted(SIMULATORS[run.scheme], run.constants.system)
        require_meaning(run.constants)
        kernel, equations = self.step_kernel(run), run.equations
        if equations.is_brownian:
            return RunningPaths(run, kernel, self._compiler.driver(*_PATHS_DRIVER), self._pool, snapshot)
        extended = ExtendedDriver(run, self._leap_kernel(equations), self._compiler.driver(*_EXTENDED_DRIVER))
        return RunningPaths(run, kernel, extended, self._pool, snapshot)

    def run(self, run: Run, progress: Progress | None = None) -> Ensemble:
        if run.is_exact:
            return self._run_exactly(run, progress or Progress())
        if run.is_solved:
            return solved_paths(run, partial(self.solution, run))
        paths = self.start(run)
        paths.advance(progress=progress)
        return paths.ensemble()

    def without_noise(
        self, constants: Constants, grid: Grid, times: np.ndarray | None = None, start: tuple[float, ...] | None = None
    ) -> np.ndarray:
        """By variable and saved time. NaN from where the solution ends, or cannot be followed."""
        return self._solve(constants, grid, times, start, keeps_course=False).values

    def solution(self, run: Run, further_stops: np.ndarray | None = None) -> Solution:
        """Without noise, and with all its course. What the run saves changes no step, which chaos would amplify."""
        stops = np.union1d(usual_stops(run), [] if further_stops is None else further_stops)
        return self._solve(run.constants, run.grid, stops, run.start, keeps_course=True)

    def _solve(
        self,
        constants: Constants,
        grid: Grid,
        times: np.ndarray | None,
        start: tuple[float, ...] | None,
        keeps_course: bool,
    ) -> Solution:
        require_accepted(ode.SOLVER, constants.system)
        require_meaning(constants)
        averaged = constants.system.equations.averaged
        equations, leap_kernel = stepped_form(averaged, constants), self._leap_kernel(averaged)
        kernel = self._kernel_for_one_path(slope_source, equations)
        times = grid.times if times is None else times
        first, solve = constants.start if start is None else np.array(start), self._compiler.driver(*_SOLUTION_DRIVER)
        leaps = leaps_of(averaged, constants, leap_kernel, times[-1])
        return solution_without_noise(
            constants,
            equations,
            first,
            kernel,
            leaps,
            solve,
            times,
            min(grid.steps >> grid.halvings, _MOST_STEPS),
            keeps_course,
        )

    def _run_exactly(self, run: Run, progress: Progress) -> Ensemble:
        require_accepted(SIMULATORS[run.scheme], run.constants.system)
        require_meaning(run.constants)

        def on(kernel: Kernel, run: Run) -> Ensemble:
            return exact_paths(
                run, kernel, self._compiler.driver(*_EXACT_DRIVER), self._pool(), self._threads, progress
            )

        if self._may_interpret:
            kernel = self._compiler.kernel_at_hand(OF_STEPS, event_source, recipe_of(run))
            if kernel.is_interpreted and run.most_events > _MOST_INTERPRETED:
                with contextlib.suppress(TooManyEventsError):
                    return on(kernel, replace(run, most_events=_MOST_INTERPRETED))
            else:
                return on(kernel, run)
        return on(self._compiler.kernel(event_source, recipe_of(run)), run)

    def _kernel_for_one_path(self, write_source: Callable[[Equations], str], equations: Equations) -> Kernel:
        if self._may_interpret:
            return self._compiler.kernel_at_hand(OF_SLOPES, write_source, equations)
        return self._compiler.kernel(write_source, equations)

    def _leap_kernel(self, equations: Equations) -> Kernel | None:
        return self._kernel_for_one_path(leap_source, equations) if equations.leaps else None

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
