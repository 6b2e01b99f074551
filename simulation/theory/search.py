"""Equilibria by Newton's method from many starts. Unlike a declared equilibrium, this can miss some."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import Values, evaluate
from ..language.expressions import Name, Tree, size_of_terms
from ..system.methods import Cause, Method, Undefined
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from .linearisation import jacobian_eigenvalues, matrices
from .roots import Floats

if TYPE_CHECKING:
    from .constants import Constants

_STARTS = 96
_ITERATIONS = 40


def _is_not_forced(system: System) -> Undefined | None:
    if system.traits.is_forced:
        return Undefined(Cause.FORCING, "the search for equilibria needs equations that do not depend on time")
    return None


EQUILIBRIUM_SEARCH = Method("the search for equilibria", (Drift, BrownianNoise), (_is_not_forced,))


def search_equilibria(constants: "Constants") -> Floats:
    """One row for each, within the variables' domains, for a single parameter set whose drift is not forced."""
    system = constants.system
    size = np.abs(constants.start).sum() or 1.0
    may_be_negative = np.array([variable.may_start_negative for variable in system.traits.variables.values()])
    healthy = start_without_disease(constants)[0]
    starts = _scattered_points(size, may_be_negative)
    starts[0], starts[1], starts[2] = 0, constants.start, healthy
    points = newton(constants, starts, np.full(len(system.variables), True))
    # On a threshold Newton's method nears the boundary only slowly.
    snapped = np.where(np.abs(points) < 1e-7 * np.abs(points).max(axis=1, keepdims=True), 0.0, points)
    points = np.where(is_at_rest(constants, snapped)[:, None], snapped, points)
    points = points[is_at_rest(constants, points) & ((points >= 0) | may_be_negative).all(axis=1)]
    # A line of equilibria, as under a conserved total, is shown by its point nearest to the healthy start.
    spectra = np.abs(jacobian_eigenvalues(system, constants.at_points(points), len(points)))
    on_a_line = spectra.min(axis=1, initial=np.inf) <= 1e-9 * spectra.max(axis=1, initial=0)
    nearest = np.argsort(np.abs(points[on_a_line] - healthy).sum(axis=1))[:1]
    return _distinct(np.concatenate([points[~on_a_line], points[on_a_line][nearest]]), size)


def _scattered_points(size: float, may_be_negative: np.ndarray) -> Floats:
    random = np.random.default_rng(0)
    points = size * 10 ** random.uniform(-3, 1.5, (_STARTS, may_be_negative.size))
    points *= np.where(may_be_negative, random.choice([-1, 1], points.shape), 1)
    # Equilibria on the boundary are hard to reach from within, so a third of the points get some zeros.
    every_third = points[::3]
    every_third[random.random(every_third.shape) >= 0.5] = 0
    return points


def _distinct(points: Floats, size: float) -> Floats:
    """Sorted by the first variable, then by the second, and so on."""
    kept: list[Floats] = []
    for point in points[np.lexsort(points.T[::-1])]:
        tolerance = 1e-6 * max(np.abs(point).max(), 1e-3 * size)
        if not any(np.abs(point - other).max() <= tolerance for other in kept):
            kept.append(point)
    return np.array(kept).reshape(-1, points.shape[1])


def infected_mask(system: System) -> np.ndarray:
    return np.array([name in system.infected for name in system.variables])


def start_without_disease(constants: "Constants") -> Floats:
    """The start, by parameter set, with the infected put back where infection takes people from: a total stays."""
    system, cases = constants.system, constants.cases
    start = _columns([Name(name) for name in system.start_names], constants, cases)
    infected = infected_mask(system)
    with np.errstate(all="ignore"):
        jacobian = matrices(system.symbolic.jacobian, constants.at_points(start), cases)
        slopes = jacobian[:, :, infected].sum(axis=2)
        losses = np.where((slopes < 0) & ~infected, -slopes, 0)
        shares = np.nan_to_num(losses / losses.sum(axis=1, keepdims=True))
    return np.where(infected, 0.0, start) + shares * start[:, infected].sum(axis=1, keepdims=True)


def newton(constants: "Constants", points: Floats, free: np.ndarray) -> Floats:
    """Moves the free variables of each row. A row can have a parameter set of its own."""
    system, points = constants.system, points.copy()
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            at = constants.at_points(points)
            jacobian = matrices(system.symbolic.jacobian, at, len(points))[:, free][:, :, free]
            drift = _columns(list(system.equations.drift.values()), at, len(points))[:, free]
            usable = np.isfinite(jacobian).all(axis=(1, 2)) & np.isfinite(drift).all(axis=1)
            # The pseudo-inverse also copes with a conserved total, where the Jacobian is singular.
            change = (np.linalg.pinv(jacobian[usable], 1e-13) @ drift[usable, :, None])[:, :, 0]
            points[np.ix_(usable, free)] -= change
            if np.all(np.abs(change) <= 1e-13 * np.abs(points[usable]).max(axis=1, keepdims=True)):
                break
        return np.where(np.abs(points) < 1e-11 * np.abs(points).max(axis=1, keepdims=True) + 1e-100, 0.0, points)


def is_at_rest(constants: "Constants", points: Floats, time: Any = 0.0) -> Any:
    """Whether each drift is zero, relative to the size of its terms."""
    drifts, at = list(constants.system.equations.drift.values()), constants.at_points(points, time)
    residual = _columns(drifts, at, len(points))
    size = _columns([size_of_terms(drift) for drift in drifts], at, len(points))
    return (np.isfinite(size) & (np.abs(residual) <= 1e-8 * size)).all(axis=1)


def _columns(trees: list[Tree], at: Values, points: int) -> Floats:
    return np.column_stack([np.broadcast_to(evaluate(tree, at), points) for tree in trees])
