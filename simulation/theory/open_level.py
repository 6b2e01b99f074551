"""A closed population can rest at any of many levels. Only conserved totals tell at which."""

from itertools import compress, product
from typing import TYPE_CHECKING

import numpy as np

from ..slices import EVALUATED_NUMBERS, in_slices
from ..system.stoichiometry import Stoichiometry
from ..system.system import System
from .conservation import changes_by, conservation_laws
from .linearisation import eigenvalues, matrices
from .roots import ZERO_RATE, Cases, Floats
from .scattering import scattered_times, scattered_values
from .steady_state import block, infected_mask

if TYPE_CHECKING:
    from .constants import Constants


def felt_mask(system: System) -> np.ndarray:
    """The healthy that can have an effect on the infected. Where there are no infected, all count."""
    upstream = system.traits.upstream_of(system.infected or system.variables)
    return np.isin(system.variables, list(upstream)) & ~infected_mask(system)


@np.errstate(all="ignore")
def drift_leaves_it_open(constants: "Constants", start: Floats, point: Floats, times: Floats) -> np.ndarray:
    """By case, for the point of `steady_state`. That is sure if the slopes never change."""
    system, felt, is_open = constants.system, felt_mask(constants.system), np.full(constants.cases, False)
    last = matrices(system.symbolic.jacobian, constants.at_points(point), len(point))
    if not free_directions(last, felt).any():
        return is_open
    first = matrices(system.symbolic.jacobian, constants.at_points(start), len(start))
    is_linear = np.isclose(block(first, felt, felt), block(last, felt, felt), rtol=1e-9, atol=0).all(axis=(1, 2))
    has_moved = (np.abs(point - start)[:, felt] > 0).any(axis=1)
    cases = np.flatnonzero(has_moved & (system.traits.is_forced | ~is_linear))
    is_open[cases] = level_is_open(constants, [system.equations.stoichiometry], start, last[cases], cases, times)
    return is_open


@np.errstate(all="ignore")
def level_is_open(
    constants: "Constants", sources: list[Stoichiometry], start: Floats, jacobian: Floats, cases: Cases, times: Floats
) -> np.ndarray:
    """For each of these cases: the Jacobian at rest has more free directions than the sources keep totals."""
    system, felt = constants.system, felt_mask(constants.system)
    if not free_directions(jacobian, felt).any():
        return np.full(cases.size, False)
    times_of_states = scattered_times(system, times)
    is_empty = in_slices(
        lambda part: _those_that_stay_empty(constants, sources, start[cases[part]] == 0, cases[part], times_of_states),
        cases.size,
        EVALUATED_NUMBERS // 4 // times_of_states.size,
    )
    acting = ~is_empty[:, :, None] & ~is_empty[:, None, :]  # so an empty class counts once on each side
    laws = conservation_laws(constants, sources, cases, list(compress(system.variables, felt)), is_empty, times)
    return free_directions(np.where(acting, jacobian, 0), felt) > laws.count


def free_directions(jacobian: Floats, among: np.ndarray) -> np.ndarray:
    """By case: how many there are in which nothing pulls these variables back."""
    rates = np.abs(eigenvalues(block(jacobian, among, among)))
    return (rates <= ZERO_RATE * rates.max(axis=1, keepdims=True, initial=0)).sum(axis=1)


def _those_that_stay_empty(
    constants: "Constants", sources: list[Stoichiometry], starts_empty: np.ndarray, cases: Cases, times: Floats
) -> np.ndarray:
    """By case and variable."""
    names, infected = constants.system.variables, infected_mask(constants.system)
    is_empty = starts_empty | infected
    while True:
        at, fills = scattered_values(constants, cases, times, is_empty), np.full(is_empty.shape, False)
        for place, source in product(np.flatnonzero((is_empty & ~infected).any(axis=0)), sources):
            changes, sizes = changes_by(source, [names[place]], at, (cases.size, times.size))
            fills[:, place] |= is_empty[:, place] & (np.abs(changes) > 1e-12 * sizes).any(axis=(1, 2))
        if not fills.any():
            return is_empty
        is_empty &= ~fills
