"""Totals that are constant only at the start's value, and that would leave it after the least error.

Shares with disease deaths are the usual case: s + i + r stays 1, and any other total moves away from 1.
"""

from typing import Any

import numpy as np

from ...language.model import TIME
from ...slices import EVALUATED_NUMBERS, in_slices
from ...system.stoichiometry import Stoichiometry
from ...system.transfers import groups_like_shares
from ..numerics.arrays import FIRST_CASE, Cases
from ..numerics.tolerances import NEGLIGIBLE, ROUNDING, TINY
from ..values.given import GivenConstants
from ..values.scattering import scattered_times, with_scattered_inputs
from .conservation import changes_by


@np.errstate(all="ignore")
def planes_by_case(constants: GivenConstants, cases: Cases, of_noise_too: bool = False) -> list[tuple[np.ndarray, Any]]:
    """Pairs of a group, as weights of 0 and 1, and whether it is such a total in each of the cases."""
    groups = groups_like_shares(constants.system.equations)
    weights = [constants.system.mask(group).astype(float) for group in groups]

    def is_held(group: list[str]) -> np.ndarray:
        at_once = EVALUATED_NUMBERS // 4 // scattered_times(constants.system).size
        return in_slices(lambda part: _is_held(constants, cases[part], group, of_noise_too), cases.size, at_once)

    return [(row, is_held(group)) for row, group in zip(weights, groups, strict=True)]


def invariant_planes(constants: GivenConstants, of_noise_too: bool = False) -> np.ndarray:
    """For one parameter set: a row of weights for each."""
    rows = [row for row, is_held in planes_by_case(constants, FIRST_CASE, of_noise_too) if is_held[0]]
    return np.reshape(rows, (len(rows), len(constants.system.variables)))


@np.errstate(all="ignore")
def keeps_its_start(constants: GivenConstants, group: list[str]) -> bool:
    """For one parameter set: nothing moves the group's total from the start's value, whatever others would do."""
    return bool(_at_the_start_level(constants, FIRST_CASE, group, of_noise_too=True)[0][0])


def _is_held(constants: GivenConstants, cases: Cases, group: list[str], of_noise_too: bool) -> Any:
    stays, repels = _at_the_start_level(constants, cases, group, of_noise_too)
    return stays & repels


def _at_the_start_level(
    constants: GivenConstants, cases: Cases, group: list[str], of_noise_too: bool
) -> tuple[Any, Any]:
    """By case: whether the total stays there, and whether a slightly larger one can move away."""
    system, random, times = constants.system, np.random.default_rng(0), scattered_times(constants.system)
    start = dict(zip(system.variables, constants.starts[cases].T[:, :, None], strict=True))
    others = {name: (value + 0.01) * random.uniform(0.5, 2, times.size) for name, value in start.items()}
    total, shares = sum(start[name] for name in group), random.dirichlet(np.full(len(group), 0.5), times.size)

    def change(source: Stoichiometry, level: Any) -> Any:
        """Of the total, against the size of its terms."""
        state = others | dict(zip(group, level * shares.T[:, None], strict=True))
        at = with_scattered_inputs(constants.at({TIME: times, **state}, cases[:, None]), system.equations)
        changes, sizes = changes_by(source, group, at, (cases.size, times.size))
        return changes.sum(axis=2) / (sizes.sum(axis=2) + TINY)

    equations = system.equations if of_noise_too else system.equations.averaged
    drift, *others_too = equations.stoichiometries
    sources = [drift, *(others_too if of_noise_too else others_too[len(equations.motions) :])]
    stays = [(np.abs(change(source, total)) < ROUNDING).all(axis=1) for source in sources]
    return np.all(stays, axis=0), (change(drift, 1.01 * total) > NEGLIGIBLE).any(axis=1)
