"""Equilibria by Newton's method from many starts. Unlike a declared equilibrium, this can miss some."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import Values, evaluate
from ..language.expressions import Name, Tree, unsigned
from ..language.model import TIME, Model
from ..system.symbolic import equations_of
from .linearisation import jacobian_eigenvalues, matrices
from .roots import Floats

if TYPE_CHECKING:
    from .constants import Constants

_STARTS = 96
_ITERATIONS = 40


def search_equilibria(constants: "Constants") -> Floats:
    """One row for each, within the variables' domains, for a single parameter set."""
    model = constants.model
    start = np.array([constants.number(variable.start.name) for variable in model.variables.values()])
    size = np.abs(start).sum() or 1.0
    random = np.random.default_rng(0)
    points = size * 10 ** random.uniform(-3, 1.5, (_STARTS, start.size))
    signed = np.array([variable.start.domain.lower < 0 for variable in model.variables.values()])
    points *= np.where(signed, random.choice([-1, 1], points.shape), 1)
    points[::3] *= random.random(points[::3].shape) < 0.5  # equilibria on the boundary are hard to reach from within
    healthy = without_disease(constants)[0]
    points[0], points[1], points[2] = 0, start, healthy
    points = newton(constants, points, np.full(start.size, True))
    # On a threshold Newton's method nears the boundary only slowly.
    snapped = np.where(np.abs(points) < 1e-7 * np.abs(points).max(axis=1, keepdims=True), 0.0, points)
    points = np.where(is_at_rest(constants, snapped)[:, None], snapped, points)
    points = points[is_at_rest(constants, points) & ((points >= 0) | signed).all(axis=1)]
    # A line of equilibria, as under a conserved total, is shown by its point nearest to the healthy start.
    spectra = np.abs(jacobian_eigenvalues(model, _at(constants, points), len(points)))
    on_a_line = spectra.min(axis=1, initial=np.inf) <= 1e-9 * spectra.max(axis=1, initial=0)
    nearest = np.argsort(np.abs(points[on_a_line] - healthy).sum(axis=1))[:1]
    points = np.concatenate([points[~on_a_line], points[on_a_line][nearest]])
    distinct: list[Floats] = []
    for point in points[np.lexsort(points.T[::-1])]:
        if not any(np.abs(point - other).max() <= 1e-6 * max(np.abs(point).max(), 1e-3 * size) for other in distinct):
            distinct.append(point)
    return np.array(distinct).reshape(-1, start.size)


def without_disease(constants: "Constants") -> Floats:
    """The start, by parameter set, with the infected put back where infection takes people from: a total stays."""
    model, cases = constants.model, constants.cases
    start = _columns([Name(variable.start.name) for variable in model.variables.values()], constants, cases)
    infected = np.array([name in model.disease.infected for name in model.variables])
    with np.errstate(all="ignore"):
        slopes = matrices(equations_of(model).jacobian, _at(constants, start), cases)[:, :, infected].sum(axis=2)
        losses = np.where((slopes < 0) & ~infected, -slopes, 0)
        shares = np.nan_to_num(losses / losses.sum(axis=1, keepdims=True))
    return start * ~infected + shares * start[:, infected].sum(axis=1, keepdims=True)


def newton(constants: "Constants", points: Floats, free: np.ndarray) -> Floats:
    """Moves the free variables of each row. A row can have a parameter set of its own."""
    model, points = constants.model, points.copy()
    moving = np.ix_(free, free)
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS if free.any() else 0):
            at = _at(constants, points)
            jacobian = matrices(equations_of(model).jacobian, at, len(points))[:, moving[0], moving[1]]
            drift = _columns([variable.drift.tree for variable in model.variables.values()], at, len(points))[:, free]
            usable = np.isfinite(jacobian).all(axis=(1, 2)) & np.isfinite(drift).all(axis=1)
            # The pseudo-inverse also copes with a conserved total, where the Jacobian is singular.
            change = (np.linalg.pinv(jacobian[usable], 1e-13) @ drift[usable, :, None])[:, :, 0]
            points[np.ix_(usable, free)] -= change
            if np.all(np.abs(change) <= 1e-13 * np.abs(points[usable]).max(axis=1, keepdims=True)):
                break
        return np.where(np.abs(points) < 1e-11 * np.abs(points).max(axis=1, keepdims=True) + 1e-100, 0.0, points)


def is_at_rest(constants: "Constants", points: Floats, time: Any = 0.0) -> Any:
    """Whether each drift is zero, relative to the size of its terms."""
    drifts = [variable.drift.tree for variable in constants.model.variables.values()]
    at = _at(constants, points, time)
    residual, size = _columns(drifts, at, len(points)), _columns([*map(unsigned, drifts)], at, len(points))
    return (np.isfinite(size) & (np.abs(residual) <= 1e-8 * size)).all(axis=1)


def kind_of(model: Model, state: dict[str, float]) -> str:
    if not any(state.values()):
        return "origin"
    cleared = [state[name] == 0 for name in model.disease.infected or model.variables]
    return "disease-free" if (all if model.disease.infected else any)(cleared) else "endemic"


def _at(constants: "Constants", points: Floats, time: Any = 0.0) -> Values:
    return constants.at({TIME: time, **dict(zip(constants.model.variables, points.T, strict=True))})


def _columns(trees: list[Tree], at: Values, points: int) -> Floats:
    return np.column_stack([np.broadcast_to(evaluate(tree, at), points) for tree in trees])
