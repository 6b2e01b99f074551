"""Levels that no path can cross, whatever chance does. The equations are tried at many states on such a level."""

import math
from itertools import compress

import numpy as np

from ...language.evaluate import Values
from ...language.expressions import Tree
from ...system.stoichiometry import Stoichiometry
from ..dynamics.conservation import changes_by
from ..numerics.arrays import Floats
from ..numerics.tolerances import NEGLIGIBLE
from ..values.scattering import FAR_OUT, scattered_values, with_scattered_inputs
from .structure import Structure

_STATES = 2000


@np.errstate(all="ignore")
def is_barrier(structure: Structure, tree: Tree, level: float, seen: Floats) -> bool:
    """For a weighted sum of variables. `seen` has some states of the paths, one in each row, and tells their side.

    A class is also kept below a level that its whole population cannot pass.
    """
    weights, constant = structure.linear_form(tree)
    if weights is None or not math.isfinite(level):
        return False
    side = 1.0 if np.median(seen @ weights) < level - constant else -1.0
    candidates, names = [(side * weights, side * (level - constant))], structure.constants.system.variables
    for group in structure.groups:
        members = np.isin(names, group)
        holds_it = not weights[~members].any() and set(group) <= set(structure.populations)
        if side > 0 and holds_it and weights.max() > 0 and seen[:, members].min() >= 0:
            candidates.append((members * weights.max(), level - constant))
    return any(
        np.all(seen @ w <= most + 1e-3 * abs(most)) and _stays_below(structure, w, most) for w, most in candidates
    )


def _stays_below(structure: Structure, weights: Floats, level: float) -> bool:
    """On the level no noise acts and no drift points outwards, and no leap takes a state from within across it."""
    equations, states = structure.constants.system.equations, _possible_states(structure)
    within, beyond = states[states @ weights < level], states[states @ weights > level]
    if not len(within) or not len(beyond):
        return False
    within, beyond = (np.resize(some, states.shape) for some in (within, beyond))
    on_it = within + ((level - within @ weights) / ((beyond - within) @ weights))[:, None] * (beyond - within)

    def change(source: Stoichiometry, points: Floats) -> tuple[Floats, Floats]:
        """Of the sum, and how much of that rounding can explain."""
        names = list(compress(equations.variables, weights))
        changes, sizes = changes_by(source, names, _at(structure, points), (len(points),))
        return changes @ weights[weights != 0], NEGLIGIBLE * sizes @ np.abs(weights[weights != 0])

    drift, *noises = (change(source, on_it) for source in equations.stoichiometries[: 1 + len(equations.motions)])
    if not (np.all(drift[0] <= drift[1]) and all(np.all(np.abs(noise) <= rounding) for noise, rounding in noises)):
        return False
    return all(
        np.all(points @ weights + change(Stoichiometry.of(leap.changes), points)[0] <= level + NEGLIGIBLE * abs(level))
        for leap in equations.leaps
        for points in (on_it, within)
    )


def _possible_states(structure: Structure) -> Floats:
    """Far and wide, but on the start's level of each conserved total."""
    constants, names = structure.constants, structure.constants.system.variables
    scattered, random = scattered_values(constants, times=np.zeros(_STATES)), np.random.default_rng(0)
    states = np.column_stack([np.ravel(scattered[name]) for name in names])
    states *= np.where(constants.system.is_signed, random.choice([-1, 1], states.shape), 1)
    for total in structure.conserved:
        weights = total.vector(names)
        members = np.flatnonzero(weights)
        states[:, members] = (
            random.dirichlet(np.full(members.size, 0.3), _STATES) * (weights @ constants.start) / weights[members]
        )
    return states


def _at(structure: Structure, states: Floats) -> Values:
    """In every regime, at every size of a jump, and through the long run of a forcing."""
    forcing, constants = structure.forcing, structure.constants
    times = np.random.default_rng(0).choice(forcing.late_times if forcing else np.zeros(1), len(states))
    return with_scattered_inputs(constants.at_points(states, times), constants.system.equations, FAR_OUT)
