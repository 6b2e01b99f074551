"""A passing change, such as a campaign, can leave it to chance in which of their stable states the healthy end."""

import math

import numpy as np

from ...engine.engine import Engine
from ...engine.grid import Grid
from ...engine.progress import Progress
from ...engine.run import Run
from ...reasons import no_invasion_rate
from ...reasons.reason import Reason
from ...theory.linearisation import matrices
from ...theory.open_level import felt_mask
from ...theory.rest import Rest
from ...theory.roots import Floats
from ...theory.skeleton import Skeleton
from ...theory.steady_state import block, elsewhere, infected_mask
from ..sampling.grids import finest_need
from ..sampling.run_plan import MOST_STEPS, NoiseFamily

_PATHS, _STEP = 16, 0.01  # the step is times the fastest rate


def why_it_can_tip(engine: Engine, skeleton: Skeleton, point: Floats, seed: int, progress: Progress) -> Reason | None:
    """Follows the start through the change without its infected, and compares where it then goes with `point`."""
    constants, forcing = skeleton.structure.constants, skeleton.structure.forcing
    if forcing is None or forcing.settles_at == 0 or not _acts_on_a_nonlinear_part(skeleton, point):
        return None
    start, infected = constants.disease_free.start[0], infected_mask(constants.system)
    T, fastest = 2 * forcing.settles_at, skeleton.fastest_rate_at(np.array([start, point]), ~infected)
    steps = math.ceil(max(T * fastest / _STEP, T / finest_need(forcing), 1000))
    if steps > MOST_STEPS:
        return no_invasion_rate.LONG_CHANGE
    run = Run(constants, Grid(T, T / steps, 1), _PATHS, seed, noise_family=NoiseFamily.SETTLING, start=tuple(start))
    after = np.unique(np.where(infected, 0.0, engine.run(run, progress.aside()).states[:, -1].T), axis=0)
    felt = felt_mask(constants.system)
    ends = np.array([Rest(skeleton.constants, state[None]).reached[0, felt] for state in after])
    ends = ends[np.isfinite(ends).all(axis=1)]  # noise can take a path so near to zero that its way back is not found
    comes_back = len(ends) and np.allclose(ends, point[felt], rtol=1e-4, atol=1e-9 * np.abs(point[felt]).max())
    return None if comes_back else no_invasion_rate.TIPPED


def _acts_on_a_nonlinear_part(skeleton: Skeleton, point: Floats) -> bool:
    """Linear equations have one stable state for each level of their totals."""
    constants, system = skeleton.structure.constants, skeleton.constants.system
    felt, points = felt_mask(system), np.array([point, elsewhere(system, point)])
    slopes = block(matrices(system.symbolic.jacobian, skeleton.constants.at_points(points), 2), felt, felt)
    is_unsure = constants.disease_free.is_unsure[0, felt].any()
    return bool(is_unsure) and not np.allclose(slopes[0], slopes[1], rtol=1e-9, atol=0)
