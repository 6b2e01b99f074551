"""The stationary law of one variable, with a density proportional to exp(∫ 2 f/σ² dx)/σ², and means against it."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ...language.expressions import Tree, names_in
from ...slices import EVALUATED_NUMBERS, in_slices
from ..dynamics.forcing import has_switch
from ..numerics.arrays import Floats
from ..numerics.tolerances import HALF_THE_DIGITS, NEGLIGIBLE
from .diffusion import Diffusion, Interval, interval_of
from .refinement import refined
from .value_sets import ValueSets

_NODES, _WEIGHTS = legendre.leggauss(8)
# Takes the values at a panel's nodes to the integral from its start to each node.
_PARTIAL_SUMS = legendre.legval(_NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, 7)), lbnd=-1))
_SCAN = np.sinh(np.linspace(-3, 3, 81)) / np.sinh(3)
_STRIDES = 4.0 ** np.arange(-22, 5)
_FAR_DOWN = 70.0  # a fall of the logarithm of the density
_DEEP = 4.0  # a rise of it, behind which paths stay for long
_FEWEST_PANELS, _MOST_PANELS = 8, 4096
_MOST_JUMPS, _IN_A_CELL = 3, 64


@dataclass(frozen=True)
class Quadrature:
    """By parameter set and node. The first and the last node stand for the tails."""

    x: Floats
    y: Floats
    weights: Floats
    density: Floats  # in x
    widths: Floats  # in y, of the cell that each inner node stands for


class StationaryLaw:
    """For many parameter sets. It can be a point at an end of the interval, and is NaN where there is none."""

    @np.errstate(all="ignore")
    def __init__(self, diffusion: Diffusion, sets: ValueSets) -> None:
        self.diffusion, self._all_sets = diffusion, sets
        self._sets, self._places = sets.distinct(diffusion.names)
        self._interval = interval_of(diffusion, self._sets)
        frames = in_slices(
            lambda part: _Locator(diffusion, self._sets.take(part), self._interval.take(part)).frame(),
            self._sets.count,
            EVALUATED_NUMBERS // _SCAN.size,
        )
        self._frames, self.point = frames[:, :-1], frames[self._places, -1]
        self.is_spread = np.isfinite(self._frames).all(axis=1)[self._places]

    @np.errstate(all="ignore")
    def mean(self, tree: Tree) -> Floats:
        """Infinite where a tail is too heavy for it."""
        places = self._all_sets.distinct(self.diffusion.names | names_in(tree))[1]
        first = np.unique(places, return_index=True)[1]
        spread = first[self.is_spread[first]]

        def estimate(panels: int, rows: np.ndarray) -> Floats:
            at_once = EVALUATED_NUMBERS // (panels * _NODES.size)
            return in_slices(lambda part: self._integral(tree, panels, spread[rows[part]]), rows.size, at_once)

        means = self._all_sets.including({self.diffusion.variable: self.point}).of(tree)[first]
        means[self.is_spread[first]] = refined(estimate, spread.size, _FEWEST_PANELS, _MOST_PANELS)
        return means[places]

    @np.errstate(all="ignore")
    def rule(self, panels: int, rows: np.ndarray) -> Quadrature:
        """Gauss–Legendre panels, which widen away from the middle of the law."""
        laws, places = np.unique(self._places[rows], return_inverse=True)
        locator = _Locator(self.diffusion, self._sets.take(laws), self._interval.take(laws))
        low, middle, width, high = self._frames[laws].T[:, :, None]
        start, end = np.arcsinh((low - middle) / width), np.arcsinh((high - middle) / width)
        half = (end - start) / panels / 2
        u = np.hstack([start, start + half * (2 * np.arange(panels)[:, None] + 1 + _NODES).ravel(), end])
        y, dy = middle + width * np.sinh(u), width * np.cosh(u) * half
        x, stretch, _ = locator.interval.at(y)
        variance = locator.at(self.diffusion.variance, x)
        pull = (2 * locator.at(self.diffusion.drift, x) * stretch / variance * dy)[:, 1:-1].reshape(len(x), panels, -1)
        ends = np.cumsum(pull @ _WEIGHTS, axis=1)
        within = (ends - pull @ _WEIGHTS)[:, :, None] + pull @ _PARTIAL_SUMS
        logarithm = np.hstack([0 * start, within.reshape(len(x), -1), ends[:, -1:]]) + np.log(stretch / variance)
        height = np.exp(logarithm - logarithm.max(axis=1, keepdims=True))
        tails = 1 / np.abs(locator.slope(y[:, [0, -1]]))  # beyond the ends the logarithm is a line, or negligible
        widths = dy[:, 1:-1] * np.tile(_WEIGHTS, panels)
        weights = height * np.hstack([tails[:, :1], widths, tails[:, 1:]])
        total = weights.sum(axis=1, keepdims=True)
        return Quadrature(
            x[places], y[places], (weights / total)[places], (height / stretch / total)[places], widths[places]
        )

    def _integral(self, tree: Tree, panels: int, rows: np.ndarray) -> Floats:
        """By row: the mean, and the mean of the size."""
        rule = self.rule(panels, rows)
        values = self._all_sets.take(rows).on(tree, {self.diffusion.variable: rule.x})
        if has_switch(tree):
            values = self._averaged_at_jumps(tree, values, rule, rows)
        terms = np.where(rule.weights == 0, 0.0, values * rule.weights)
        for end, inner in ((0, 2), (-1, -3)):  # what grows in a tail makes it count for more
            in_y = (
                rule.density[:, [end, inner]] * self._interval.take(self._places[rows]).at(rule.y[:, [end, inner]])[1]
            )
            rise = np.log(np.abs(values[:, end] / values[:, inner])) / np.log(in_y[:, 1] / in_y[:, 0])
            rise = np.nan_to_num(rise, posinf=0, neginf=0)
            terms[:, end] = np.where(
                rise < 1 - HALF_THE_DIGITS, terms[:, end] / (1 - rise), np.sign(terms[:, end]) * np.inf
            )
        return np.column_stack([terms.sum(axis=1), np.abs(terms).sum(axis=1)])

    def _averaged_at_jumps(self, tree: Tree, values: Floats, rule: Quadrature, rows: np.ndarray) -> Floats:
        """A node's own value says little of a cell in which the expression jumps."""
        each, inner = np.arange(len(rows))[:, None], values[:, 1:-1].copy()
        changes = np.nan_to_num(np.abs(np.diff(inner)) * rule.weights[:, 1:-2])
        cells = np.hstack([(largest := np.argsort(changes)[:, -_MOST_JUMPS:]), largest + 1])
        ends = (rule.y[:, :1] + np.cumsum(rule.widths, axis=1))[each, cells]
        y = ends[:, :, None] - rule.widths[each, cells, None] * (np.arange(_IN_A_CELL) + 0.5) / _IN_A_CELL
        x = self._interval.take(self._places[rows]).at(y.reshape(len(rows), -1))[0]
        inner[each, cells] = (
            self._all_sets.take(rows).on(tree, {self.diffusion.variable: x}).reshape(y.shape).mean(axis=2)
        )
        return np.hstack([values[:, :1], inner, values[:, -1:]])


@dataclass(frozen=True)
class _Locator:
    """Finds where the law lies in the coordinate y."""

    diffusion: Diffusion
    sets: ValueSets
    interval: Interval

    def at(self, tree: Tree, x: Floats) -> Floats:
        return self.sets.on(tree, {self.diffusion.variable: x})

    def slope(self, y: Floats) -> Floats:
        """Of the logarithm of the density of y."""
        x, stretch, bend = self.interval.at(y)
        pull = 2 * self.at(self.diffusion.drift, x) - self.at(self.diffusion.variance_slope, x)
        return pull * (stretch / self.at(self.diffusion.variance, x)) + bend

    def frame(self) -> Floats:
        """By row: the lower end, the middle, the width, the upper end; and the point, if the law is one."""
        interval, (least, most) = self.interval, self.interval.reach
        y = np.where(_SCAN < 0, -least, most) * _SCAN
        slopes, rows = self.slope(y), np.arange(len(y))
        rises, falls = slopes > NEGLIGIBLE, slopes < -NEGLIGIBLE
        is_known = ~np.isnan(slopes)
        lower_repels = rises[rows, is_known.argmax(axis=1)] & ~interval.lower_absorbs[:, 0]
        upper_repels = falls[rows, -1 - is_known[:, ::-1].argmax(axis=1)] & ~interval.upper_absorbs[:, 0]

        first = np.maximum(falls.argmax(axis=1), 1)
        last = np.minimum(_SCAN.size - rises[:, ::-1].argmax(axis=1), _SCAN.size - 1)
        cells = np.column_stack([first, last])
        peaks = self._peaks(y[rows[:, None], cells - 1], y[rows[:, None], cells])
        low, low_width = self._end(peaks[:, :1], -1, least)
        high, high_width = self._end(peaks[:, 1:], 1, most)
        width = np.minimum(np.minimum(low_width, high_width), 2) + np.abs(peaks[:, 1:] - peaks[:, :1]) / 2
        frame = np.hstack([low, peaks.mean(axis=1, keepdims=True), width, high])
        frame[~(lower_repels & upper_repels)] = np.nan

        # Behind a deep valley paths stay too long for the end that attracts to be their long run.
        steps = np.nan_to_num(slopes) * np.gradient(y, axis=1)
        goes_down = ~lower_repels & upper_repels & (np.maximum(steps, 0).sum(axis=1) < _DEEP)
        goes_up = lower_repels & ~upper_repels & (np.maximum(-steps, 0).sum(axis=1) < _DEEP)
        lower, upper = interval.lower[:, 0], interval.upper[:, 0]
        point = np.select([(lower == upper) | goes_down, goes_up], [lower, upper], np.nan)
        return np.column_stack([frame, np.where(np.isfinite(point), point, np.nan)])

    def _peaks(self, low: Floats, high: Floats) -> Floats:
        sections = 64 if len(low) < 50 else 2
        for _ in range(int(48 / np.log2(sections))):
            step = (high - low) / sections
            inner = low[:, :, None] + step[:, :, None] * np.arange(1, sections)
            rises = self.slope(inner.reshape(len(low), -1)).reshape(inner.shape) > 0
            low = low + step * rises.cumprod(axis=2).sum(axis=2)
            high = low + step
        return (low + high) / 2

    def _end(self, peak: Floats, direction: int, limit: Floats) -> tuple[Floats, Floats]:
        """Where the density has become negligible, and how far from the peak it has fallen noticeably."""

        def falls_at(distances: Floats) -> Floats:
            slopes = np.pad(np.abs(self.slope(peak + direction * distances)), ((0, 0), (1, 0)))
            return np.cumsum((slopes[:, 1:] + slopes[:, :-1]) / 2 * np.diff(distances, prepend=0), axis=1)

        distances = np.minimum(_STRIDES, np.abs(limit - peak))
        falls = falls_at(distances)
        width, end = _first_beyond(0.5, falls, distances), _first_beyond(_FAR_DOWN, falls, distances)
        distances = end * np.arange(1, 21) / 20
        return peak + direction * _first_beyond(_FAR_DOWN, falls_at(distances), distances), width


def _first_beyond(level: float, falls: Floats, distances: Floats) -> Floats:
    is_beyond = ~(falls < level)
    is_beyond[:, -1] = True
    return np.take_along_axis(distances, is_beyond.argmax(axis=1)[:, None], axis=1)
