"""Totals that are constant only at the start's value, and that would leave it after the least error.

Shares with disease deaths are the usual case: s + i + r stays 1, and any other total moves away from 1.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import evaluate
from ..language.expressions import Tree, size_of_terms
from ..language.model import TIME
from ..slices import EVALUATED_NUMBERS, in_slices
from ..system.transfers import groups_like_shares
from .roots import Cases
from .totals import with_scattered_inputs

if TYPE_CHECKING:
    from .constants import Constants

_POINTS = 24


@np.errstate(all="ignore")
def held_levels(constants: "Constants", cases: Cases, of_noise_too: bool = False) -> list[tuple[np.ndarray, Any]]:
    """Pairs of a group, as weights of 0 and 1, and whether it is such a total in each of the cases."""
    groups = groups_like_shares(constants.system.equations)
    weights = [np.array([name in group for name in constants.system.variables], float) for group in groups]

    def is_held(group: list[str]) -> np.ndarray:
        at_once = EVALUATED_NUMBERS // _POINTS
        return in_slices(lambda part: _is_held(constants, cases[part], group, of_noise_too), cases.size, at_once)

    return [(row, is_held(group)) for row, group in zip(weights, groups, strict=True)]


def held_rows(constants: "Constants", of_noise_too: bool = False) -> np.ndarray:
    """For one parameter set: a row of weights for each."""
    rows = [row for row, is_held in held_levels(constants, np.zeros(1, np.intp), of_noise_too) if is_held[0]]
    return np.reshape(rows, (len(rows), len(constants.system.variables)))


def _is_held(constants: "Constants", cases: Cases, group: list[str], of_noise_too: bool) -> Any:
    system, random = constants.system, np.random.default_rng(0)
    starts = [np.broadcast_to(constants[name], constants.cases)[cases, None] for name in system.start_names]
    start, shares = (
        dict(zip(system.variables, starts, strict=True)),
        random.dirichlet(np.full(len(group), 0.5), _POINTS),
    )
    rest = {name: (value + 0.01) * random.uniform(0.5, 2, _POINTS) for name, value in start.items()}
    total, times = sum(start[name] for name in group), 10 ** random.uniform(-2, 4, _POINTS)

    def change(trees: list[Tree], level: Any) -> Any:
        """Of the total, against the size of its terms."""
        at = constants.at(
            {TIME: times, **rest, **dict(zip(group, level * shares.T[:, None], strict=True))}, cases[:, None]
        )
        at = with_scattered_inputs(at, system.equations)
        size = sum(evaluate(size_of_terms(tree), at) for tree in trees) + np.full((cases.size, _POINTS), 1e-300)
        return sum(evaluate(tree, at) for tree in trees) / size

    equations = system.equations if of_noise_too else system.equations.averaged
    drifts, *others = ([move[name] for name in group] for move in equations.moves)
    others = others if of_noise_too else others[len(equations.motions) :]
    stays = [(np.abs(change(trees, total)) < 1e-12).all(axis=1) for trees in (drifts, *others)]
    return np.all(stays, axis=0) & (change(drifts, 1.01 * total) > 1e-9).any(axis=1)
