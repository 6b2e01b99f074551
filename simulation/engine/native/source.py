"""What the sources of all kernels share. Each depends only on its arguments, which are also its key in the cache."""

import numpy as np

from ...language.expressions import Tree, names_in
from ...language.model import TIME
from ...system.equations import Equations
from ...theory.constants import Constants
from ..noise import LANES
from ..parameter_sets import by_set

WATCHED_ROWS = 3
STEP_HEAD = "@cfunc(STEP_SIGNATURE, **OPTIONS)\ndef kernel(work, normals, constants, start, dt, first, end):"
SLOPE_HEAD = "@cfunc(SLOPE_SIGNATURE, **OPTIONS)\ndef kernel(state, constants, t, slope):"
_ENGINE = __name__.rsplit(".", 2)[0]
_HEADER = f"""\
import numpy as np
from numba import cfunc, float64
from {_ENGINE}.solved.driver import SLOPE_SIGNATURE
from {_ENGINE}.stepped.layout import STEP_SIGNATURE
from {__package__}.intrinsics import OPTIONS
from {__package__}.vector_math import *
"""


def constants_read(equations: Equations, observed: tuple[Tree, ...] = ()) -> list[str]:
    """The names whose values a kernel takes, in the order in which it takes them."""
    others = {name for tree in observed for name in names_in(tree)}
    return [*equations.constants, *sorted(others - {TIME, *equations.variables, *equations.constants})]


def kernel_constants(equations: Equations, constants: Constants, observed: tuple[Tree, ...] = ()) -> np.ndarray:
    """Their values, by parameter set. What varies gets a place too, which the kernel does not read."""
    varying = constants.system.equations.varying
    names = constants_read(equations, observed)
    return by_set(constants, [0.0 if name in varying else constants[name] for name in names])


def watching(now: str, before: str, time: str, level: str, first_row: int) -> list[str]:
    """Keeps three rows up to date, in the order of `Watched`, for a sum that has just changed."""
    peak, peak_time, last_time = (f"work[{row * LANES} + i]" for row in range(first_row, first_row + WATCHED_ROWS))
    return [
        f"watched = {now}",
        f"{peak_time} = {time} if watched > {peak} else {peak_time}",
        f"{peak} = larger(watched, {peak})",
        f"{last_time} = {last_time} if {before} < {level} else {time}",
    ]


def kernel_source(head: str, constant_count: int, body: list[str]) -> str:
    loads = [f"c{index} = constants[{index}]" for index in range(constant_count)]
    lines = [_HEADER, head, *indented(loads + body)]
    return "\n".join(lines) + "\n"


def indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]
