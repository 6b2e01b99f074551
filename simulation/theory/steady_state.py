"""Ways to a state at which the drift is zero. Each row of points can have a parameter set of its own."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import Values, evaluate
from ..language.expressions import Tree, size_of_terms
from ..slices import EVALUATED_NUMBERS, in_slices
from ..system.system import System
from .linearisation import eigenvalues, matrices
from .passing_change import at_last
from .roots import Cases, Floats

if TYPE_CHECKING:
    from .constants import Constants

_NEWTON_STEPS, _FLOW_STEPS = 40, 70
_TIMES = 10 ** np.random.default_rng(0).uniform(-1, 4, 32)


def infected_mask(system: System) -> np.ndarray:
    return np.array([name in system.infected for name in system.variables])


def signed_mask(system: System) -> np.ndarray:
    return np.array([name in system.signed for name in system.variables])


def environment_mask(system: System) -> np.ndarray:
    return np.array([name in system.traits.environment for name in system.variables])


def counter_mask(system: System) -> np.ndarray:
    """The healthy that the infected cannot feel, since no equation reads them. Where there are no infected, none."""
    return np.isin(system.variables, list(system.traits.counters)) & ~infected_mask(system) & bool(system.infected)


def elsewhere(system: System, points: Floats) -> Floats:
    """Near these points and without the disease, but where no term of the healthy is zero by chance."""
    return np.where(infected_mask(system), 0.0, 0.93 * points + 0.0137)


def block(stack: Floats, rows: np.ndarray, columns: np.ndarray) -> Floats:
    return stack[:, rows][:, :, columns]


@np.errstate(all="ignore")
def steady_state(constants: "Constants", start: Floats) -> Floats:
    """By case: the one that this start goes to, with the infected and the counters held. NaN where none attracts."""
    system, cases = constants.system, constants.cases
    free = ~infected_mask(system) & ~counter_mask(system)
    if not free.any():
        return start
    point = _newton_keeping_totals(constants, start, free)
    jacobian = _slopes(constants, point, free)[1]
    if not np.allclose(jacobian, _slopes(constants, start, free)[1], rtol=1e-9, atol=0):
        # Without the disease the equations are not linear, so there can be other such states.
        point = _newton_keeping_totals(constants, follow_flow(constants, start, free), free)
        jacobian = _slopes(constants, point, free)[1]
    is_unfed = np.array([one.is_proportional for one in system.traits.variables.values()])
    jacobian[((start == 0) & is_unfed)[:, free]] = 0  # hosts that are absent stay so, however fast a few would grow
    at = constants.at_points(point)
    own_rates = columns(system.symbolic.jacobian.diagonal, at, cases)
    does_not_repel = eigenvalues(jacobian).real.max(axis=1) <= 1e-12 * np.abs(np.nan_to_num(own_rates, posinf=0)).max(
        axis=1
    )
    is_allowed = ((point >= 0) | (point == start) | signed_mask(system)).all(axis=1)
    return np.where((does_not_repel & is_allowed)[:, None], point, np.nan)


@np.errstate(all="ignore")
def follow_flow(constants: "Constants", points: Floats, free: np.ndarray) -> Floats:
    """Towards where the solution goes, by implicit Euler steps that grow. They keep every total, and damp a cycle."""
    points, is_signed = points.copy(), signed_mask(constants.system)[free]
    stride, identity = np.full(len(points), 0.1), np.eye(free.sum())  # in units of the fastest time
    for _ in range(_FLOW_STEPS):
        drift, jacobian, usable = _slopes(constants, points, free)
        rate = np.abs(np.diagonal(jacobian, axis1=1, axis2=2)).max(axis=1) + 1e-100
        old = points[:, free]
        size = np.abs(old).max(axis=1, keepdims=True)
        rate = np.maximum(rate, np.abs(drift).max(axis=1) / np.where(size > 0, size, 1.0)[:, 0])
        matrix = identity * (rate / stride)[:, None, None] - jacobian
        usable &= np.linalg.slogdet(matrix)[0] > 0  # else the step would run against a growing direction
        new = old.copy()
        new[usable] += np.linalg.solve(matrix[usable], drift[usable, :, None])[:, :, 0]
        is_modest = (np.abs(new) <= 4 * np.abs(old) + 0.1 * size) | (size == 0) | is_signed
        accepted = usable & (is_modest & ((new >= -1e-14 * size) | is_signed)).all(axis=1)
        points[np.ix_(accepted, free)] = np.where(is_signed, new, np.maximum(new, 0))[accepted]
        if np.all(~np.isfinite(drift).all(axis=1) | ((stride >= 1e6) & (np.abs(new - old) <= 1e-6 * size).all(axis=1))):
            break
        stride = np.where(accepted, np.minimum(3 * stride, 1e6), stride / 4)
    return points


def is_at_rest(
    constants: "Constants",
    points: Floats,
    time: Any = 0.0,
    among: np.ndarray | None = None,
    tolerance: float = 1e-8,
    rows: Any = slice(None),
) -> Any:
    """Whether each drift is zero, relative to the size of its terms."""
    drifts, at = list(constants.system.equations.drift.values()), constants.at_points(points, time, rows)
    residual = columns(drifts, at, len(points))
    size = columns([size_of_terms(drift) for drift in drifts], at, len(points))
    rests = np.isfinite(size) & (np.abs(residual) <= tolerance * size)
    return (rests if among is None else rests[:, among]).all(axis=1)


@np.errstate(all="ignore")
def is_equilibrium(constants: "Constants", cases: Cases, points: Floats, tolerance: float = 1e-8) -> np.ndarray:
    """For each point, with its parameter set: in the long run nothing moves it without noise, at any time."""
    late = at_last(constants)
    equations, times = late.system.equations, _TIMES if late.system.traits.is_forced else _TIMES[:1]
    changes = [equations.without_delays(x) for pulse in equations.averaged.pulses for x in pulse.changes.values()]

    term_sizes = [size_of_terms(drift) for drift in equations.drift.values()]

    def holds(part: slice) -> np.ndarray:
        found = np.full(cases[part].size, True)
        for time in times:
            at = late.at_points(points[part], time, cases[part])
            drift = columns(list(equations.drift.values()), at, found.size)
            # Terms can cancel inside a function too, and only its slope shows how far rounding then moves it.
            by_slopes = np.abs(
                np.nan_to_num(matrices(late.system.symbolic.jacobian, at, found.size), posinf=0, neginf=0)
            )
            sizes = columns(term_sizes, at, found.size) + 1e-4 * (by_slopes @ np.abs(points[part, :, None]))[:, :, 0]
            found &= (np.isfinite(sizes) & (np.abs(drift) <= tolerance * sizes)).all(axis=1)
        return np.all(np.broadcast_arrays(found, *(evaluate(change, at) == 0 for change in changes)), axis=0)

    return in_slices(holds, cases.size, EVALUATED_NUMBERS // 4)


def columns(trees: list[Tree], at: Values, points: int) -> Floats:
    return np.column_stack([np.broadcast_to(evaluate(tree, at), points) for tree in trees])


def _has_own_scale(system: System) -> np.ndarray:
    """As a rate of 10⁻⁷ has, beside a million people."""
    return environment_mask(system) | np.array([system.traits.reads[name] <= {name} for name in system.variables])


def _slopes(constants: "Constants", points: Floats, free: np.ndarray) -> tuple[Floats, Floats, Any]:
    """The drift and its Jacobian among the free variables, and the rows in which both are finite."""
    system, at, chosen = constants.system, constants.at_points(points), np.flatnonzero(free)
    jacobian = matrices(system.symbolic.jacobian.among(free), at, len(points))
    drift = columns([system.equations.drift[system.variables[i]] for i in chosen], at, len(points))
    return drift, jacobian, np.isfinite(jacobian).all(axis=(1, 2)) & np.isfinite(drift).all(axis=1)


def _newton_keeping_totals(constants: "Constants", points: Floats, free: np.ndarray) -> Floats:
    """A total is a direction w with w J = 0. Adding w wᵀ to J makes it regular, and gives the step with w·step = 0."""
    points, moving = points.copy(), np.full(len(points), True)
    for _ in range(_NEWTON_STEPS):
        drift, jacobian, usable = _slopes(constants, points, free)
        moving &= usable & ~is_at_rest(constants, points, among=free, tolerance=1e-15)
        if not moving.any():
            break
        left, singular, _ = np.linalg.svd(jacobian[moving])
        largest = np.where(singular[:, :1] > 0, singular[:, :1], 1.0)
        totals = left * (singular <= 1e-13 * largest)[:, None, :]
        regular = jacobian[moving] - largest[:, :, None] * totals @ totals.swapaxes(1, 2)
        # A drift along such a direction has no slope that could tell how far it goes.
        drifts_on = np.abs(drift[moving, None] @ totals).max(axis=(1, 2)) > 0.1 * np.abs(drift[moving]).max(axis=1)
        regular[(np.linalg.slogdet(regular)[0] == 0) | drifts_on] = np.nan
        old = points[np.ix_(moving, free)]
        new = old - np.linalg.solve(regular, drift[moving, :, None])[:, :, 0]
        size = np.maximum(np.abs(old), np.abs(new))
        size = np.where(_has_own_scale(constants.system)[free], size, size.max(axis=1, keepdims=True))
        points[np.ix_(moving, free)] = np.where(np.abs(new) < 1e-13 * size + 1e-100, 0.0, new)
        moving[moving] = (np.abs(new - old) > 1e-14 * size).any(axis=1)
    return points
