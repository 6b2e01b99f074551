"""A closed population can rest at any of many levels. Only conserved totals tell at which."""

from itertools import compress, product

import numpy as np

from ...slices import EVALUATED_NUMBERS, in_slices
from ...system.stoichiometry import Stoichiometry
from ..dynamics.conservation import changes_by, conservation_laws
from ..dynamics.linearisation import free_directions, is_linear_between
from ..numerics.arrays import Cases, Floats, matrices
from ..numerics.tolerances import ROUNDING
from ..values.given import GivenConstants
from ..values.scattering import scattered_times, scattered_values


@np.errstate(all="ignore")
def drift_leaves_it_open(constants: GivenConstants, start: Floats, point: Floats, times: Floats) -> np.ndarray:
    """By case, for the point to which Newton's method leads. That is sure if the slopes never change."""
    system, acting, is_open = constants.system, constants.system.acts_on_infected, np.full(constants.cases, False)
    last = matrices(system.symbolic.jacobian, constants.at_points(point), len(point))
    if not free_directions(last, acting).any():
        return is_open
    is_linear = is_linear_between(constants, acting, start, point)
    has_moved = (np.abs(point - start)[:, acting] > 0).any(axis=1)
    cases = np.flatnonzero(has_moved & (system.traits.is_forced | ~is_linear))
    is_open[cases] = level_is_open(constants, [system.equations.stoichiometry], start, last[cases], cases, times)
    return is_open


@np.errstate(all="ignore")
def level_is_open(
    constants: GivenConstants,
    sources: list[Stoichiometry],
    start: Floats,
    jacobian: Floats,
    cases: Cases,
    times: Floats,
) -> np.ndarray:
    """For each of these cases: the Jacobian at rest has more free directions than the sources keep totals."""
    system, acting = constants.system, constants.system.acts_on_infected
    if not free_directions(jacobian, acting).any():
        return np.full(cases.size, False)
    times_of_states = scattered_times(system, times)
    is_empty = in_slices(
        lambda part: _those_that_stay_empty(constants, sources, start[cases[part]] == 0, cases[part], times_of_states),
        cases.size,
        EVALUATED_NUMBERS // 4 // times_of_states.size,
    )
    are_filled = ~is_empty[:, :, None] & ~is_empty[:, None, :]  # so an empty class counts once on each side
    laws = conservation_laws(constants, sources, cases, list(compress(system.variables, acting)), is_empty, times)
    return free_directions(np.where(are_filled, jacobian, 0), acting) > laws.count


def _those_that_stay_empty(
    constants: GivenConstants, sources: list[Stoichiometry], starts_empty: np.ndarray, cases: Cases, times: Floats
) -> np.ndarray:
    """By case and variable."""
    names, infected = constants.system.variables, constants.system.is_infected
    is_empty = starts_empty | infected
    while True:
        at, fills = scattered_values(constants, cases, times, is_empty), np.full(is_empty.shape, False)
        for place, source in product(np.flatnonzero((is_empty & ~infected).any(axis=0)), sources):
            changes, sizes = changes_by(source, [names[place]], at, (cases.size, times.size))
            fills[:, place] |= is_empty[:, place] & (np.abs(changes) > ROUNDING * sizes).any(axis=(1, 2))
        if not fills.any():
            return is_empty
        is_empty &= ~fills
