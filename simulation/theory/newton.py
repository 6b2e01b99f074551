"""Newton's method for the whole drift, from many starts at once. Each start has a parameter set, its case."""

from typing import TYPE_CHECKING

import numpy as np

from ..checkpoints import checkpoint
from ..slices import in_slices
from .conservation import laws_of_drift
from .levels import held_levels
from .linearisation import matrices
from .roots import Cases, Floats
from .steady_state import columns, environment_mask, is_at_rest, signed_mask

if TYPE_CHECKING:
    from .constants import Constants

_ITERATIONS = 40
_ENTRIES = 20_000  # of the matrices that take a few milliseconds together


class Levels:
    """By case: the totals that the drift conserves, which are further equations, and the size of each variable."""

    def __init__(self, constants: "Constants", start: Floats) -> None:
        self.constants, self.start, is_rate = constants, start, environment_mask(constants.system)
        whole = np.abs(start[:, ~is_rate]).sum(axis=1, keepdims=True)
        self.sizes = np.where(is_rate, np.abs(start) + (start == 0), np.where(whole > 0, whole, 1.0))
        totals = _totals(constants, np.arange(len(start)))
        self._totals = totals[:, totals.any(axis=(0, 2))]
        self._at_once = _ENTRIES // start.shape[1] ** 2

    def solved(self, case: Cases, starts: Floats, stays: np.ndarray | None = None) -> tuple[Cases, Floats]:
        """The equilibria to which these lead, within the variables' domains. What `stays` is not moved."""
        stays = np.full(starts.shape, False) if stays is None else stays
        is_held = (np.arange(case.size) % 2 == 1)[:, None] & ~signed_mask(self.constants.system)

        def ends(part: slice) -> Floats:
            return self._newton(case[part], starts[part], is_held[part], stays[part])

        return self.checked(case, in_slices(ends, case.size, self._at_once))

    def checked(self, case: Cases, points: Floats) -> tuple[Cases, Floats]:
        """Those that are equilibria on the start's level."""
        points = in_slices(lambda part: self._checked(case[part], points[part]), case.size, self._at_once)
        is_found = np.isfinite(points).all(axis=1)
        return case[is_found], points[is_found]

    def distinct(self, *found: np.ndarray, tolerance: float = 1e-6) -> tuple[Cases, Floats]:
        """`found` has cases and their points in turn. Of two that are alike, one on the boundary stays."""
        case, points = np.concatenate(found[::2]), np.vstack(found[1::2])
        left, is_kept = np.lexsort((np.count_nonzero(points, axis=1), case)), np.full(case.size, False)
        while left.size:
            checkpoint()
            _, first, places = np.unique(case[left], return_index=True, return_inverse=True)
            is_kept[left[first]] = True
            near = tolerance * np.maximum(np.abs(points[left]), 1e-3 * self.sizes[case[left]])
            left = left[(np.abs(points[left] - points[left[first]][places]) > near).any(axis=1)]
        order = np.lexsort((*points[is_kept].T[::-1], case[is_kept]))
        return case[is_kept][order], points[is_kept][order]

    def is_degenerate(self, case: Cases, points: Floats) -> np.ndarray:
        def of_some(part: slice) -> np.ndarray:
            singular = np.linalg.svd(self._scaled_equations(case[part], points[part])[0], compute_uv=False)
            return singular[:, -1] <= 1e-11 * singular[:, 0]

        return in_slices(of_some, case.size, self._at_once // 4)

    def _newton(self, case: Cases, starts: Floats, is_held: np.ndarray, stays: np.ndarray) -> Floats:
        """What `is_held` does not cross zero."""
        drifts, points, moving = (
            list(self.constants.system.equations.drift.values()),
            starts.copy(),
            np.arange(case.size),
        )
        for _ in range(_ITERATIONS):
            old, rows = points[moving], case[moving]
            drift = columns(drifts, self.constants.at_points(old, rows=rows), len(old))
            matrix, row_sizes, scales = self._scaled_equations(rows, old)
            residual = (
                np.hstack([drift, (self._totals[rows] @ (old - self.start[rows])[:, :, None])[:, :, 0]]) / row_sizes
            )
            usable = np.isfinite(residual).all(axis=1)
            moving, old, scales = moving[usable], old[usable], np.where(stays[moving], 0, scales)[usable]
            change = _solution(np.where(stays[moving, None], 0, matrix[usable]), residual[usable]) * scales
            points[moving] = np.where(is_held[moving], np.maximum(old - change, old / 100), old - change)
            moving = moving[(np.abs(change) > 1e-13 * (np.abs(old) + 1e-6 * self.sizes[case[moving]])).any(axis=1)]
            if not moving.size:
                break
        return points

    def _checked(self, case: Cases, points: Floats) -> Floats:
        constants, sizes, start, totals = self.constants, self.sizes[case], self.start[case], self._totals[case]
        for least in (1e-11, 1e-7):  # on a threshold Newton's method nears the boundary only slowly
            snapped = np.where(np.abs(points) < least * np.minimum(sizes, _largest(points, sizes)), 0.0, points)
            points = np.where(is_at_rest(constants, snapped, rows=case)[:, None], snapped, points)
        sizes_of_totals = np.abs(totals) @ (np.abs(points) + np.abs(start))[:, :, None]
        is_on_level = (np.abs(totals @ (points - start)[:, :, None]) <= 1e-6 * sizes_of_totals).all(axis=(1, 2))
        is_allowed = ((points >= 0) | signed_mask(constants.system)).all(axis=1)
        return np.where((is_at_rest(constants, points, rows=case) & is_on_level & is_allowed)[:, None], points, np.nan)

    def _scaled_equations(self, case: Cases, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The Jacobian above the totals, free of units; and the sizes of its rows and of its columns."""
        constants, sizes = self.constants, self.sizes[case]
        jacobian = matrices(constants.system.symbolic.jacobian, constants.at_points(points, rows=case), len(points))
        scales = np.abs(points) + 1e-4 * np.minimum(sizes, _largest(points, sizes))
        matrix = np.concatenate([jacobian, self._totals[case]], axis=1)
        matrix = np.nan_to_num(matrix * scales[:, None, :], posinf=0, neginf=0)  # as at a root's zero
        row_sizes = np.abs(matrix).max(axis=2)
        row_sizes[row_sizes == 0] = 1
        return matrix / row_sizes[:, :, None], row_sizes, scales


def _totals(constants: "Constants", cases: Cases) -> Floats:
    """By case, total and variable. A case that lacks one has zeros."""
    held = [(is_held[:, None] * weights)[:, None] for weights, is_held in held_levels(constants, cases)]
    return np.concatenate([laws_of_drift(constants, cases).weights, *held], axis=1)


def _solution(matrix: Floats, right: Floats) -> Floats:
    """The pseudo-inverse also copes with totals and with a continuum, but takes many times as long."""
    is_regular, found = np.full(len(matrix), False), np.empty((len(matrix), matrix.shape[2], 1))
    if matrix.shape[1] == matrix.shape[2]:
        is_regular = np.abs(np.linalg.det(matrix)) > 1e-11
        found[is_regular] = np.linalg.solve(matrix[is_regular], right[is_regular, :, None])
    if not is_regular.all():
        found[~is_regular] = np.linalg.pinv(matrix[~is_regular], 1e-13) @ right[~is_regular, :, None]
    return found[:, :, 0]


def _largest(points: Floats, sizes: Floats) -> Floats:
    """For each point and variable: the point's own size, unless all of it is nearly zero."""
    largest = np.abs(points).max(axis=1, keepdims=True)
    return np.where(largest < 1e-7 * sizes, sizes, largest)
