"""Gathers what the driver needs for a run's regimes, jumps, pulses and delays."""

import numpy as np

from ...leaps.leaps import leaps_of
from ...native.intrinsics import LANES
from ...native.machine_code import Kernel
from ...parameter_sets import shared_value
from ...run import Run
from .chance import sources_of
from .state import Extras, delayed_variables
from .step import Delays, Extension


def extensions_of(run: Run, leap_kernel: Kernel | None, extras: Extras, first_input_row: int) -> list[Extension]:
    """One for each block."""
    equations, constants, delayed = run.equations, run.constants, delayed_variables(run.constants)
    sources, leaps = sources_of(equations, constants), leaps_of(equations, constants, leap_kernel, run.grid.T)
    delays = Delays(
        first_row=first_input_row + len(equations.regimes),
        lags=np.array([shared_value(constants, delay.lag) for delay in equations.delays], float),
        rings=np.array([delayed.index(delay.variable) for delay in equations.delays], np.int64),
        delayed=np.array([list(equations.variables).index(name) for name in delayed], np.int64),
    )
    return [
        Extension(delays, sources.of_block(index), leaps.of_block(index), extras.of_block(index), np.empty(LANES))
        for index in range(run.blocks)
    ]
