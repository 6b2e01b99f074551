"""Joins the driver of such runs with one run's values."""

from collections.abc import Callable

import numpy as np

from ..driver import Block, Schedule, Stepper
from ..machine_code import Kernel
from ..run import Run
from .chance import sources_of
from .driver import Inputs
from .leaps import leaps_of
from .state import Extras, delayed_variables


class ExtendedDriver:
    def __init__(self, run: Run, leap_kernel: Kernel | None, driver: Callable[..., None]) -> None:
        equations, constants, delayed = run.equations, run.constants, delayed_variables(run.constants)
        self._driver, self._kernel = driver, leap_kernel  # which stays loaded while it is held
        self._sources = sources_of(equations, constants)
        self._leaps = leaps_of(equations, constants, leap_kernel, run.grid.T)
        self._lags = np.array([constants.value_of(delay.lag) for delay in equations.delays], float)
        self._rings = np.array([delayed.index(delay.variable) for delay in equations.delays], np.int64)
        self._delayed = np.array([list(equations.variables).index(name) for name in delayed], np.int64)

    def advance(
        self,
        stepper: Stepper,
        schedule: Schedule,
        block: Block,
        first_input_row: int,
        extras: Extras,
        until: int,
        cancelled: np.ndarray,
    ) -> None:
        inputs = Inputs(first_input_row, self._lags, self._rings, self._delayed)
        self._driver(
            stepper, schedule, block, inputs, self._sources, self._leaps.for_a_thread(), extras, until, cancelled
        )
