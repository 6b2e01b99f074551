"""The stationary Fokker–Planck equation of two variables, as the balance of a chain that hops between grid points."""

from dataclasses import dataclass

import numpy as np

from ...checkpoints import checkpoint
from ...language.expressions import Tree
from ...system.readable import readable_tree
from ..long_run.subsystem import Subsystem
from ..long_run.value_sets import ValueSets
from ..numerics.arrays import Floats
from ..numerics.tolerances import NEGLIGIBLE
from .contours import lines_of_grid
from .lyapunov import inner_equilibria
from .results import Contours, DensityMethod, Marginal
from .sides import Side

_SEARCH_POINTS, _SEARCHES = 48, 20
_GRIDS = (64, 96, 144, 216)
_FINER, _POINTS = 1.5, 600  # each grid against the one before it; and the points of a curve
_AGREEMENT, _IN_A_MOMENT = 0.004, 0.01  # of two grids: in the distribution functions, and as a share of a moment
_BULK, _FAR_TAIL = 1e-3, 1e-5  # of the mass, which lies beyond each


@dataclass(frozen=True)
class _Pair:
    names: list[str]
    drifts: list[Tree]
    noises: list[list[Tree]]
    sets: ValueSets

    def masses(self, sides: list[Side], points: int) -> Floats:
        """The hops have the drift and the variance of y.

        A rate can be negative. Scharfetter and Gummel's never are, but they add a spread that weak noise lacks.
        """
        grids = [side.grid(points) for side in sides]
        u = np.meshgrid(*grids, indexing="ij")
        x = [side.at(values)[0] for side, values in zip(sides, u, strict=True)]
        at = {name: values.ravel() for name, values in zip(self.names, x, strict=True)}
        rates, sizes_over_spans = {}, []
        for axis, side in enumerate(sides):
            step, unit = grids[axis][1] - grids[axis][0], x[axis] if side.is_logarithm else 1.0
            ahead, behind = side.y(u[axis] + step) - side.y(u[axis]), side.y(u[axis]) - side.y(u[axis] - step)
            trees = [self.drifts[axis], *self.noises[axis]]
            drift, *sizes = (self.sets.on(tree, at).reshape(points, points) / unit for tree in trees)
            variance = np.square(sizes).sum(axis=0)
            drift = drift - variance / 2 * side.is_logarithm
            rates[1 - axis, axis] = (variance + drift * behind) / ahead / (ahead + behind)
            rates[axis - 1, -axis] = (variance - drift * ahead) / behind / (ahead + behind)
            sizes_over_spans.append(np.array(sizes) / (ahead + behind))
        cross = (sizes_over_spans[0] * sizes_over_spans[1]).sum(axis=0)
        if cross.any():
            rates |= {(1, 1): cross, (-1, -1): cross, (1, -1): -cross, (-1, 1): -cross}
        return _balanced(rates, points)


def solved_pair(subsystem: Subsystem, names: list[str], sets: ValueSets) -> tuple[Contours, list[Marginal]] | None:
    """None unless a box holds the law, and two grids agree on it."""
    equations = [subsystem.equations[name] for name in names]
    noises = [[readable_tree(size) for size in one.noise] for one in equations]
    pair = _Pair(names, [readable_tree(one.drift) for one in equations], noises, sets)
    if not (sides := _box_of(pair, _first_box(subsystem, names, sets))):
        return None
    coarse = None
    for points in _GRIDS:
        masses = pair.masses(sides, points)
        if not np.isfinite(masses).all():
            return None
        fine = [_shares(side, _without_ripples(masses.sum(axis=1 - axis))) for axis, side in enumerate(sides)]
        if coarse and -masses[masses < 0].sum() < _AGREEMENT and all(map(_agree, coarse, fine)):
            return _joint(names, sides, np.maximum(masses, 0)), list(map(_marginal, sides, coarse, fine))
        coarse = fine
    return None


def _first_box(subsystem: Subsystem, names: list[str], sets: ValueSets) -> list[Side]:
    """Around the equilibria that attract, or else around any."""
    is_logarithm = np.array([bool(subsystem.symbols[name].is_nonnegative) for name in names])
    found = inner_equilibria(subsystem, names, sets, logarithms=())
    stable = [one for one in found if one.slowest_rate > 0]
    if not found:
        return []
    points = np.array([one.point for one in stable or found])
    widths = np.sqrt(np.abs([np.diag(one.covariance) for one in stable])) if stable else np.abs(points) / 3 + 1e-9
    width = np.where(is_logarithm, np.minimum(widths / points, 1), widths).max(axis=0)
    points = np.where(is_logarithm, np.log(points), points)
    low, high = points.min(axis=0), points.max(axis=0)
    sides = zip(
        is_logarithm, low - 6 * width, (low + high) / 2, width + (high - low) / 2, high + 6 * width, strict=True
    )
    return [Side(*side) for side in sides] if np.all(width > NEGLIGIBLE * np.abs(points).max(axis=0)) else []


def _box_of(pair: _Pair, sides: list[Side]) -> list[Side]:
    """Empty if the mass runs off to an edge, as it does where no law exists."""
    for _ in range(_SEARCHES if sides else 0):
        masses = pair.masses(sides, _SEARCH_POINTS)
        fitted = [
            side.fitted_to(np.abs(_without_ripples(masses.sum(axis=1 - axis)))) for axis, side in enumerate(sides)
        ]
        sides = [side for side, _ in fitted]
        if not all(side.width > 0 for side in sides):
            break
        if all(fits for _, fits in fitted):
            return sides
    return []


def _balanced(rates: dict[tuple[int, int], Floats], points: int) -> Floats:
    """The masses that these hops leave as they are. A hop off the grid is not made."""
    from scipy import sparse  # it takes a third of a second to load
    from scipy.sparse.linalg import splu

    checkpoint()
    row, column = np.indices((points, points))
    sources, targets, values = [], [], []
    for (down, right), rate in rates.items():
        stays = (row + down >= 0) & (row + down < points) & (column + right >= 0) & (column + right < points)
        sources.append((row * points + column)[stays])
        targets.append(sources[-1] + down * points + right)
        values.append(rate[stays])
    source, target, value = np.concatenate(sources), np.concatenate(targets), np.concatenate(values)
    leaving = np.bincount(source, np.abs(value), points**2)
    if not np.all((leaving > 0) & (leaving < np.inf)):
        return np.full((points, points), np.nan)
    # In units of each point's own rate, since rates span many powers of ten. A tiny leak makes the matrix regular,
    # and two solutions in a row then leave only the balance.
    value = value / leaving[source]
    hops = sparse.csc_matrix((value, (target, source)), shape=(points**2, points**2))
    matrix = sparse.diags(np.bincount(source, value, points**2) + 1e-13, format="csc") - hops
    try:
        solve = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01).solve
    except RuntimeError:  # it is singular all the same
        return np.full((points, points), np.nan)
    masses = solve(solve(np.ones(points**2))) / leaving
    return (masses / masses.sum()).reshape(points, points)


def _shares(side: Side, masses: Floats) -> Floats:
    """Of the cells of a curve."""
    from scipy.interpolate import CubicSpline

    shares = CubicSpline(side.grid(masses.size), masses)(side.grid(_POINTS))
    return shares / shares.sum()


def _without_ripples(masses: Floats) -> Floats:
    """Far from the bulk, where the grid is coarse, the signs alternate. Those cells would keep widening the box."""
    cumulative, places = np.cumsum(masses), np.arange(masses.size)
    first, last = np.argmax(cumulative > _BULK), masses.size - np.argmax(cumulative[::-1] < 1 - _BULK)
    below, above = places[(masses < 0) & (places < first)], places[(masses < 0) & (places > last)]
    return np.where((places > below.max(initial=-1)) & (places < above.min(initial=masses.size)), masses, 0)


def _agree(coarse: Floats, fine: Floats) -> bool:
    """And the box cuts nothing off."""
    return np.abs(np.cumsum(fine - coarse)).max() < _AGREEMENT and max(fine[0], fine[-1]) < _FAR_TAIL


def _marginal(side: Side, coarse: Floats, fine: Floats) -> Marginal:
    # The error goes with the square of the spacing, so the two grids together take out most of it.
    shares = np.maximum(fine + (fine - coarse) / (_FINER**2 - 1), 0)
    u, shares = side.grid(_POINTS), shares / shares.sum()
    x, cumulative = side.at(u)[0], np.cumsum(shares) - shares / 2

    def mean_of(values: Floats) -> float:
        """Undefined unless the grids agree on it, and the far tails add little."""
        in_tails = (cumulative < _FAR_TAIL) | (cumulative > 1 - _FAR_TAIL)
        error = abs((fine - coarse) @ values) / 2 + (shares * in_tails) @ np.abs(values)
        return float(shares @ values) if error < _IN_A_MOMENT * (shares @ np.abs(values)) else np.nan

    mean, along = mean_of(x), side.for_a_curve(u)
    points, stretch = side.at(along)
    curve = points, np.interp(along, u, shares) / (u[1] - u[0]) / stretch, np.interp(along, u, cumulative)
    return Marginal(DensityMethod.SOLVED, *curve, mean, np.sqrt(mean_of((x - mean) ** 2)))


def _joint(names: list[str], sides: list[Side], masses: Floats) -> Contours:
    grids = [side.grid(len(masses)) for side in sides]
    (x, dx), (y, dy) = map(Side.at, sides, grids)
    density = masses / (dx * (grids[0][1] - grids[0][0]))[:, None] / (dy * (grids[1][1] - grids[1][0]))
    rows, columns = map(Side.is_within_range, sides, grids)
    lines = lines_of_grid(x[rows], y[columns], density[rows][:, columns], masses[rows][:, columns])
    return Contours((names[0], names[1]), DensityMethod.SOLVED, lines)
