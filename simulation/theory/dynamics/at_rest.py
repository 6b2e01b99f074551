"""Whether the drift is zero at some points. Each row of points can have a parameter set of its own."""

from itertools import compress
from typing import Any

import numpy as np

from ...language.evaluate import evaluate
from ...slices import EVALUATED_NUMBERS, in_slices
from ..numerics.arrays import Cases, Floats, matrices
from ..numerics.tolerances import AT_REST
from ..values.given import GivenConstants
from .conservation import changes_by
from .passing_change import at_last

_TIMES = 10 ** np.random.default_rng(0).uniform(-1, 4, 32)


def is_at_rest(
    constants: GivenConstants,
    points: Floats,
    time: Any = 0.0,
    among: np.ndarray | None = None,
    tolerance: float = AT_REST,
    rows: Any = slice(None),
) -> Any:
    """Whether each drift is zero, relative to the size of its terms."""
    system = constants.system
    names = system.variables if among is None else list(compress(system.variables, among))
    at = constants.at_points(points, time, rows)
    drift, sizes = changes_by(system.equations.stoichiometry, names, at, (len(points),))
    return (np.isfinite(sizes) & (np.abs(drift) <= tolerance * sizes)).all(axis=1)


@np.errstate(all="ignore")
def is_equilibrium(constants: GivenConstants, cases: Cases, points: Floats, tolerance: float = AT_REST) -> np.ndarray:
    """For each point, with its parameter set: in the long run nothing moves it without noise, at any time."""
    late = at_last(constants)
    equations, times = late.system.equations, _TIMES if late.system.traits.is_forced else _TIMES[:1]
    changes = [equations.without_delays(x) for pulse in equations.averaged.pulses for x in pulse.changes.values()]

    def holds(part: slice) -> np.ndarray:
        found = np.full(cases[part].size, True)
        for time in times:
            at = late.at_points(points[part], time, cases[part])
            drift, sizes = changes_by(equations.stoichiometry, late.system.variables, at, found.shape)
            # Terms can cancel inside a function too, and only its slope shows how far rounding then moves it.
            slopes = np.nan_to_num(matrices(late.system.symbolic.jacobian, at, found.size), posinf=0, neginf=0)
            sizes += 1e-4 * (np.abs(slopes) @ np.abs(points[part, :, None]))[:, :, 0]
            found &= (np.isfinite(sizes) & (np.abs(drift) <= tolerance * sizes)).all(axis=1)
        return np.all(np.broadcast_arrays(found, *(evaluate(change, at) == 0 for change in changes)), axis=0)

    return in_slices(holds, cases.size, EVALUATED_NUMBERS // 4)
