"""Equilibria by Newton's method from many starts. Unlike a declared equilibrium, this can miss some."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.expressions import Name
from ..system.methods import Cause, Method, Undefined
from ..system.terms import CHANCE, Delay, Drift, Event
from .flows import start_without_disease
from .forcing import acting_parts
from .levels import held_rows
from .linearisation import UNDER_WAY, matrices
from .resting import columns, disease_free_state, environment_mask, follow_flow, infected_mask, is_at_rest, signed_mask
from .roots import Floats
from .totals import drift_invariants, has_total_under_way

if TYPE_CHECKING:
    from .constants import Constants

EQUILIBRIUM_SEARCH = Method("the search for equilibria", (Drift, *CHANCE, Delay, Event))
_FORCED = Undefined(Cause.FORCING, "the search for equilibria needs equations that do not depend on time")
_STARTS = 96
_ITERATIONS = 40
_MANY = 4  # so many degenerate equilibria of one kind are points of a continuum


@dataclass(frozen=True)
class Found:
    points: Floats  # one row for each
    in_continuum: np.ndarray  # the point stands for a line or a surface of equilibria


def search_equilibria(constants: "Constants") -> list[Found] | Undefined:
    """For each parameter set: those within the variables' domains, on the start's own level of every total."""
    system = constants.system
    if acting_parts(constants, system.equations.drift.values()):
        return _FORCED
    if has_total_under_way(constants, np.arange(constants.cases)).any():
        return UNDER_WAY
    with np.errstate(all="ignore"):
        start = columns([Name(name) for name in system.start_names], constants, constants.cases).astype(float)
        healthy = start_without_disease(constants)
        if system.infected:
            resting = disease_free_state(constants)
            healthy = np.where(np.isfinite(resting), resting, healthy)
        size = np.abs(start).sum(axis=1, keepdims=True)
        inside = np.where(signed_mask(system) | environment_mask(system), start, np.maximum(start, 1e-3 * size))
        attractors = follow_flow(constants, inside, np.full(len(system.variables), True))
        return [_search(constants.single(case), healthy[case], attractors[case]) for case in range(constants.cases)]


def _search(constants: "Constants", healthy: Floats, attractor: Floats) -> Found:
    system, start = constants.system, constants.start
    is_signed, totals = signed_mask(system), np.vstack([drift_invariants(constants).rows, held_rows(constants)])
    is_rate = environment_mask(system)
    sizes = np.where(is_rate, np.abs(start) + (start == 0), np.abs(start[~is_rate]).sum() or 1.0)
    starts = _scattered_points(sizes, is_signed)
    starts[::2, is_rate], starts[1::4, is_rate] = attractor[is_rate], attractor[is_rate]
    starts[:4] = 0 * start, start, healthy, attractor
    starts[4:12] = np.where(infected_mask(system), 0, starts[4:12])
    points = _newton(constants, starts, totals, sizes)
    points[2] = healthy if is_at_rest(constants, healthy[None])[0] else points[2]
    # On a threshold Newton's method nears the boundary only slowly.
    for least in (1e-11, 1e-7):
        snapped = np.where(np.abs(points) < least * np.minimum(sizes, _largest(points, sizes)), 0.0, points)
        points = np.where(is_at_rest(constants, snapped)[:, None], snapped, points)
    sizes_of_totals = (np.abs(points) + np.abs(start)) @ np.abs(totals).T
    is_on_level = (np.abs((points - start) @ totals.T) <= 1e-6 * sizes_of_totals).all(axis=1)
    points = points[is_at_rest(constants, points) & is_on_level & ((points >= 0) | is_signed).all(axis=1)]
    points = _distinct(points, sizes)

    is_degenerate, has_disease = _is_degenerate(constants, points, totals, sizes), _has_disease(constants, points)
    is_kept, in_continuum = np.full(len(points), True), np.full(len(points), False)
    for of_one_kind, nearest_to in ((~has_disease, healthy), (has_disease, attractor)):
        members = np.flatnonzero(of_one_kind & is_degenerate)
        if len(_distinct(points[members], sizes, 1e-2)) >= _MANY:
            shown = members[np.argmin((np.abs(points[members] - nearest_to) / sizes).sum(axis=1))]
            is_kept[members], is_kept[shown], in_continuum[shown] = False, True, True
    return Found(points[is_kept], in_continuum[is_kept])


def _largest(points: Floats, sizes: Floats) -> Floats:
    """For each point and variable: the point's own size, unless all of it is nearly zero."""
    largest = np.abs(points).max(axis=1, keepdims=True)
    return np.where(largest < 1e-7 * sizes, sizes, largest)


def _scattered_points(sizes: Floats, is_signed: np.ndarray) -> Floats:
    random = np.random.default_rng(0)
    points = sizes * 10 ** random.uniform(-3, np.where(is_signed, 0.5, 1.5), (_STARTS, sizes.size))
    points *= np.where(is_signed, random.choice([-1, 1], points.shape), 1)
    # Equilibria on the boundary are hard to reach from within, so a third of the points get some zeros.
    every_third = points[::3]
    every_third[random.random(every_third.shape) >= 0.5] = 0
    return points


def _newton(constants: "Constants", points: Floats, totals: Floats, sizes: Floats) -> Floats:
    """The totals are further equations. Every second point is held back from crossing zero."""
    system, points, start = constants.system, points.copy(), constants.start
    is_held = (np.arange(len(points)) % 2 == 1)[:, None] & ~signed_mask(system)
    moving = np.arange(len(points))
    for _ in range(_ITERATIONS):
        old = points[moving]
        drift = columns(list(system.equations.drift.values()), constants.at_points(old), len(old))
        matrix, row_sizes, scales = _scaled_equations(constants, old, totals, sizes)
        residual = np.hstack([drift, (old - start) @ totals.T]) / row_sizes
        usable = np.isfinite(residual).all(axis=1)
        moving, old = moving[usable], old[usable]
        # The pseudo-inverse also copes with a continuum, where the Jacobian is singular.
        change = (np.linalg.pinv(matrix[usable], 1e-13) @ residual[usable, :, None])[:, :, 0] * scales[usable]
        points[moving] = np.where(is_held[moving], np.maximum(old - change, old / 100), old - change)
        moving = moving[(np.abs(change) > 1e-13 * (np.abs(old) + 1e-6 * sizes)).any(axis=1)]
        if not moving.size:
            break
    return points


def _scaled_equations(
    constants: "Constants", points: Floats, totals: Floats, sizes: Floats
) -> tuple[Floats, Floats, Floats]:
    """The Jacobian above the totals, free of units; and the sizes of its rows and of its columns."""
    jacobian = matrices(constants.system.symbolic.jacobian, constants.at_points(points), len(points))
    scales = np.abs(points) + 1e-4 * np.minimum(sizes, _largest(points, sizes))
    matrix = np.concatenate([jacobian, np.broadcast_to(totals, (len(points), *totals.shape))], axis=1)
    matrix = np.nan_to_num(matrix * scales[:, None, :], posinf=0, neginf=0)  # as at a root's zero
    row_sizes = np.abs(matrix).max(axis=2)
    row_sizes[row_sizes == 0] = 1
    return matrix / row_sizes[:, :, None], row_sizes, scales


def _is_degenerate(constants: "Constants", points: Floats, totals: Floats, sizes: Floats) -> np.ndarray:
    singular = np.linalg.svd(_scaled_equations(constants, points, totals, sizes)[0], compute_uv=False)
    return singular[:, -1] <= 1e-11 * singular[:, 0]


def _has_disease(constants: "Constants", points: Floats) -> Any:
    infected = infected_mask(constants.system)
    return points[:, infected].any(axis=1) if infected.any() else points.all(axis=1)


def _distinct(points: Floats, sizes: Floats, tolerance: float = 1e-6) -> Floats:
    """Sorted by the first variable, then by the second, and so on. Of two that are alike, one on the boundary stays."""
    kept: list[Floats] = []
    for point in points[np.argsort(np.count_nonzero(points, axis=1), kind="stable")]:
        near = tolerance * np.maximum(np.abs(point), 1e-3 * sizes)
        if not any(np.all(np.abs(point - other) <= near) for other in kept):
            kept.append(point)
    found = np.array(kept).reshape(-1, points.shape[1])
    return found[np.lexsort(found.T[::-1])]
