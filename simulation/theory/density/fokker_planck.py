"""The stationary Fokker–Planck equation of two variables, as the balance of a chain that hops between grid points."""

from dataclasses import dataclass, replace

import numpy as np

from ...checkpoints import checkpoint
from ...language.expressions import Tree
from ...system.readable import readable_tree
from ..long_run.subsystem import Subsystem
from ..long_run.value_sets import ValueSets
from ..roots import Floats
from .contours import lines_of_grid
from .lyapunov import inner_equilibria
from .results import Contours, DensityMethod, Marginal

_SEARCH_POINTS, _SEARCHES = 48, 20
_GRIDS = (64, 96, 144, 216)
_LOWER_TAIL, _UPPER_TAIL = 1e-5, 1e-7  # of the mass, which may lie beyond an edge; the upper one moves the mean
_FINER, _POINTS = 1.5, 600  # each grid against the one before it; and the points of a curve
_AGREEMENT, _IN_THE_MEAN = 0.004, 0.02  # of two grids: in the distribution functions, and in standard deviations
_WIDEST = 1.5
_FARTHEST = 300  # a logarithm beyond which the equations are taken as they are there


@dataclass(frozen=True)
class _Side:
    """A coordinate u with y = middle + width sinh u, where y is the variable or its logarithm."""

    is_logarithm: bool
    low: float  # in y
    middle: float
    width: float
    high: float

    def grid(self, points: int) -> Floats:
        """The middles of equal cells."""
        ends = np.arcsinh((np.array([self.low, self.high]) - self.middle) / self.width)
        return np.linspace(ends[0], ends[1], 2 * points + 1)[1::2]

    def y(self, u: Floats) -> Floats:
        return self.middle + self.width * np.sinh(u)

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """x, and dx/du."""
        y, dy = self.y(u), self.width * np.cosh(u)
        x = np.exp(np.clip(y, -_FARTHEST, _FARTHEST))
        return (x, x * dy) if self.is_logarithm else (y, dy)

    def is_within_range(self, u: Floats) -> np.ndarray:
        return np.abs(self.y(u)) < (_FARTHEST if self.is_logarithm else np.inf)

    def fitted_to(self, masses: Floats) -> tuple["_Side", bool]:
        """A side that holds these masses better, and whether this one held them."""
        spills = masses[0] > _LOWER_TAIL, masses[-1] > _UPPER_TAIL
        if any(spills):  # the mass piles up at that edge, and so does not tell where the middle is
            low, high = (
                self.middle + (end - self.middle) * (1 + spill)
                for end, spill in zip((self.low, self.high), spills, strict=True)
            )
            return replace(self, low=low, high=high), False
        u, cumulative = self.grid(masses.size), (np.cumsum(masses) - masses / 2) / masses.sum()
        low, *deciles, high = self.y(np.interp([_LOWER_TAIL, *np.arange(1, 10) / 10, 1 - _UPPER_TAIL], cumulative, u))
        densest = int(np.argmin(np.subtract(deciles[2:], deciles[:-2])))
        middle, width = deciles[densest + 1], 2 * (deciles[densest + 2] - deciles[densest])
        if self.is_logarithm and width > _WIDEST:  # the equations bend within a few powers of e, and need points there
            middle, width = self.middle, _WIDEST
        low, high = max(low - abs(middle - low) / 4, self.low), min(high + abs(high - middle) / 4, self.high)
        middle = min(max(middle, low + (high - low) / 1e4), high - min(width, (high - low) / 2))
        fits = high - low > (self.high - self.low) / 2 and 0.4 < width / self.width < 2.5
        return replace(self, low=low, middle=middle, width=width, high=high), fits


@dataclass(frozen=True)
class _Pair:
    names: list[str]
    drifts: list[Tree]
    noises: list[list[Tree]]
    sets: ValueSets

    def masses(self, sides: list[_Side], points: int) -> Floats:
        """The hops have the drift and the variance of y.

        A rate can be negative. Scharfetter and Gummel's never are, but they add a spread that little noise does not have.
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
        fine = [_shares(side, masses.sum(axis=1 - axis)) for axis, side in enumerate(sides)]
        if coarse and -masses[masses < 0].sum() < _AGREEMENT and all(map(_agree, sides, coarse, fine)):
            # The error goes with the square of the spacing, so the two grids together take out most of it.
            best = [one + (one - other) / (_FINER**2 - 1) for one, other in zip(fine, coarse, strict=True)]
            return _joint(names, sides, np.maximum(masses, 0)), list(map(_marginal, sides, best))
        coarse = fine
    return None


def _first_box(subsystem: Subsystem, names: list[str], sets: ValueSets) -> list[_Side]:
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
    return [_Side(*side) for side in sides] if np.all(width > 1e-9 * np.abs(points).max(axis=0)) else []


def _box_of(pair: _Pair, sides: list[_Side]) -> list[_Side]:
    """Empty if the mass runs off to an edge, as it does where no law exists."""
    for _ in range(_SEARCHES if sides else 0):
        masses = pair.masses(sides, _SEARCH_POINTS)
        fitted = [side.fitted_to(np.abs(masses.sum(axis=1 - axis))) for axis, side in enumerate(sides)]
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


def _shares(side: _Side, masses: Floats) -> Floats:
    """Of the cells of a curve."""
    from scipy.interpolate import CubicSpline

    shares = CubicSpline(side.grid(masses.size), masses)(side.grid(_POINTS))
    return shares / shares.sum()


def _marginal(side: _Side, shares: Floats) -> Marginal:
    u, shares = side.grid(_POINTS), np.maximum(shares, 0) / np.maximum(shares, 0).sum()
    (x, stretch), kept = side.at(u), side.is_within_range(u)
    mean = float(shares @ x)
    curve = x, shares / (u[1] - u[0]) / stretch, np.cumsum(shares) - shares / 2
    x_kept, density, cumulative = (values[kept] for values in curve)
    return Marginal(DensityMethod.SOLVED, x_kept, density, cumulative, mean, float(np.sqrt(shares @ (x - mean) ** 2)))


def _agree(side: _Side, coarse: Floats, fine: Floats) -> bool:
    before, now = _marginal(side, coarse), _marginal(side, fine)
    size = min(now.sd, now.mean) if side.is_logarithm else now.sd
    return np.abs(np.cumsum(fine - coarse)).max() < _AGREEMENT and abs(now.mean - before.mean) < _IN_THE_MEAN * size


def _joint(names: list[str], sides: list[_Side], masses: Floats) -> Contours:
    grids = [side.grid(len(masses)) for side in sides]
    (x, dx), (y, dy) = map(_Side.at, sides, grids)
    density = masses / (dx * (grids[0][1] - grids[0][0]))[:, None] / (dy * (grids[1][1] - grids[1][0]))
    rows, columns = map(_Side.is_within_range, sides, grids)
    lines = lines_of_grid(x[rows], y[columns], density[rows][:, columns], masses[rows][:, columns])
    return Contours((names[0], names[1]), DensityMethod.SOLVED, lines)
