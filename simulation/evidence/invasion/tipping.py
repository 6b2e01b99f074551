"""A passing change, such as a campaign, can leave it to chance in which of their stable states the healthy end."""

import math

import numpy as np

from ...engine.engine import Engine
from ...engine.grid import Grid
from ...engine.progress import Progress
from ...engine.run import Run
from ...reasons import no_invasion_rate
from ...reasons.reason import Reason
from ...theory.disease_free.rest import Rest
from ...theory.dynamics.linearisation import is_linear_between
from ...theory.numerics.arrays import Floats
from ...theory.structure.mean_field import MeanField
from ...theory.values.scattering import generic_state_near
from ..sampling.grids import finest_need
from ..sampling.run_plan import MOST_STEPS, NoiseFamily

_PATHS, _STEP = 16, 0.01  # the step is times the fastest rate


def why_it_can_tip(
    engine: Engine, mean_field: MeanField, point: Floats, seed: int, progress: Progress
) -> Reason | None:
    """Follows the start through the change without its infected, and compares where it then goes with `point`."""
    constants, forcing = mean_field.structure.constants, mean_field.structure.forcing
    if forcing is None or forcing.settles_at == 0 or not _acts_on_a_nonlinear_part(mean_field, point):
        return None
    start, infected = constants.disease_free.start[0], constants.system.is_infected
    T, fastest = 2 * forcing.settles_at, mean_field.fastest_rate_at(np.array([start, point]), ~infected)
    steps = math.ceil(max(T * fastest / _STEP, T / finest_need(forcing), 1000))
    if steps > MOST_STEPS:
        return no_invasion_rate.LONG_CHANGE
    run = Run(constants, Grid(T, T / steps, 1), _PATHS, seed, noise_family=NoiseFamily.SETTLING, start=tuple(start))
    after = np.unique(np.where(infected, 0.0, engine.run(run, progress.aside()).states[:, -1].T), axis=0)
    acting = constants.system.acts_on_infected
    ends = np.array([Rest(mean_field.constants, state[None]).reached[0, acting] for state in after])
    ends = ends[np.isfinite(ends).all(axis=1)]  # noise can take a path so near to zero that its way back is not found
    comes_back = len(ends) and np.allclose(ends, point[acting], rtol=1e-4, atol=1e-9 * np.abs(point[acting]).max())
    return None if comes_back else no_invasion_rate.TIPPED


def _acts_on_a_nonlinear_part(mean_field: MeanField, point: Floats) -> bool:
    """Linear equations have one stable state for each level of their totals."""
    constants, system = mean_field.structure.constants, mean_field.constants.system
    acting, nearby = system.acts_on_infected, generic_state_near(system, point)
    is_unsure = constants.disease_free.is_unsure[0, acting].any()
    return bool(is_unsure) and not is_linear_between(mean_field.constants, acting, point[None], nearby[None])[0]
