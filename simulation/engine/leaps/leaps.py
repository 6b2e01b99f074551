"""A model's compiled jumps and pulses, and the times of the pulses, for the paths and for the solver alike."""

from typing import NamedTuple

import numpy as np
from numba import types

from ...errors import quoted
from ...system.equations import Equations
from ...theory.constants import Constants
from ...theory.dynamics.forcing import acting_pulses
from ..native.intrinsics import inline
from ..native.machine_code import Kernel
from ..native.vector_math import log
from ..parameter_sets import kernel_constants, of_block, shared_value
from .limits import MOST_PULSES, BeyondReachError

SAME_TIME = 1e-12  # times that differ by this share are one, as 3 × 0.1 and 0.3 are


class Leaps(NamedTuple):
    address: int
    constants: np.ndarray  # by parameter set
    given: np.ndarray  # for the kernel to read
    found: np.ndarray  # by leap, for it to write
    pulse_times: np.ndarray  # in order, and then ∞
    pulses: np.ndarray  # the place of each among the leaps

    def of_block(self, index: int) -> "Leaps":
        """With its own copy of all that is written to."""
        constants = of_block(self.constants, index).copy()
        return self._replace(constants=constants, given=self.given.copy(), found=self.found.copy())


_doubles, _table = types.float64[::1], types.float64[:, ::1]
LEAPS_TYPE = types.NamedTuple((types.int64, _table, _doubles, _table, _doubles, types.int64[::1]), Leaps)


def leaps_of(equations: Equations, constants: Constants, kernel: Kernel | None, T: float) -> Leaps:
    """There is no kernel where there are no leaps."""
    count, (times, pulses) = len(equations.variables), pulse_times(constants, T)
    found = np.zeros((len(equations.leaps), 2 * count + 1))
    found[:, :count] = 1  # the kernel writes only what a leap changes
    return Leaps(
        address=kernel.address if kernel else 0,
        constants=kernel.constants(kernel_constants(equations.continuous_part, constants))
        if kernel
        else np.empty((1, 0)),
        given=np.zeros(count + len(equations.continuous_part.inputs) + 1),
        found=found,
        pulse_times=np.append(times, np.inf),
        pulses=pulses + len(equations.jumps),
    )


def pulse_times(constants: Constants, T: float) -> tuple[np.ndarray, np.ndarray]:
    """Up to T, with the place of each among the pulses. At one time they act in the file's order."""
    end, found = T * (1 + SAME_TIME), [np.empty(0)]
    pulses = constants.system.equations.pulses
    acting = acting_pulses(constants) if constants.cases == 1 else pulses
    for pulse in acting:
        period = shared_value(constants, pulse.every) if pulse.every else np.inf
        if sum(map(len, found)) + end / period > MOST_PULSES + 1:
            text = f"The pulse {quoted(pulse.name)} comes too often: a run can have {MOST_PULSES:,} pulses."
            raise BeyondReachError("T", f"{text} Lower T, or lengthen its period.")
        times = np.append(
            period * np.arange(1, end // period + 1), [shared_value(constants, time) for time in pulse.at]
        )
        found.append(np.array([float(f"{time:.14g}") for time in times[times <= end]]))
    times, places = np.concatenate(found), np.repeat([-1, *map(pulses.index, acting)], list(map(len, found)))
    order = np.argsort(times, kind="stable")
    return times[order], places[order]


@inline
def after_leap(x: float, logarithm: float, factor: float, rest: float) -> tuple[float, float]:
    """The value and its logarithm, which keeps a value that has underflowed."""
    after = factor * x + rest
    return after, logarithm + log(factor) if rest == 0.0 and factor >= 0.0 else log(after)
