"""The ranges that are searched. A point is a row of values, one for each parameter and start."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from ..theory.numerics.arrays import Floats
from .paper import Paper, Values

_SPAN = 200  # a slider that starts at 0 is searched from this fraction of its upper end, or lower


class ParameterSpace:
    """Each value also has a place from 0 to 1 in its range, on a logarithmic scale unless it can be negative."""

    def __init__(self, paper: Paper, may_be_negative: Collection[str] = ()) -> None:
        self.names = list(paper.sliders)
        self.examples = self.points(paper.examples.values())
        ranges = [
            _range(paper.sliders[name], values, name in may_be_negative)
            for name, values in zip(self.names, self.examples.T, strict=True)
        ]
        self.low, self.high = np.array(ranges).T
        self._is_whole = np.isin(self.names, paper.system.start_names if paper.system.events else [])
        self.low = np.where(self._is_whole, np.ceil(self.low), self.low)
        self._is_positive = self.low > 0
        self._ends = self._scaled(self.low), self._scaled(self.high)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return dict(zip(self.names, zip(self.low.tolist(), self.high.tolist(), strict=True), strict=True))

    def points(self, values: Iterable[Values]) -> Floats:
        return np.array([[one[name] for name in self.names] for one in values], float)

    def values(self, point: Floats) -> Values:
        return dict(zip(self.names, np.where(self._is_whole, np.round(point), point).tolist(), strict=True))

    def places(self, points: Floats) -> Floats:
        low, high = self._ends
        return (self._scaled(np.maximum(points, self.low)) - low) / np.where(high > low, high - low, 1)

    def at(self, places: Floats) -> Floats:
        low, high = self._ends
        scaled = low + np.clip(places, 0, 1) * (high - low)
        return np.clip(np.where(self._is_positive, np.exp(scaled * self._is_positive), scaled), self.low, self.high)

    def drawn(self, count: int, random: np.random.Generator) -> Floats:
        """Each value is uniform, or with the same chance uniform in its logarithm."""
        shares, is_uniform = random.random((count, len(self.names))), random.random((count, len(self.names))) < 0.5
        return np.where(is_uniform, self.low + shares * (self.high - self.low), self.at(shares))

    def near_examples(self, count: int, random: np.random.Generator) -> Floats:
        """With a few values drawn anew."""
        examples = np.maximum(self.examples[random.integers(len(self.examples), size=count)], self.low)
        return np.where(self._some(count, random), self.drawn(count, random), examples)

    def moved(self, points: Floats, sizes: Floats | float, random: np.random.Generator) -> Floats:
        """A few values of each take a normal step, whose size is a share of their range."""
        steps = random.standard_normal(points.shape) * np.reshape(sizes, (-1, 1))
        return np.where(self._some(len(points), random), self.at(self.places(points) + steps), points)

    def _some(self, count: int, random: np.random.Generator) -> np.ndarray:
        chances = random.random((count, len(self.names)))
        return (chances < random.uniform(0.1, 0.5, (count, 1))) | (chances == chances.min(axis=1, keepdims=True))

    def _scaled(self, values: Floats) -> Floats:
        return np.where(self._is_positive, np.log(np.where(self._is_positive, values, 1)), values)


def rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values.flat]).reshape(values.shape)


def _range(slider: tuple[float, float], examples: Floats, may_be_negative: bool) -> tuple[float, float]:
    low, high = min(slider[0], examples.min()), max(slider[1], examples.max())
    if examples.min() < 0 or high <= 0 or (may_be_negative and low < 0):
        return low, high
    if low > 0:
        return low, high
    least = min(high / _SPAN, *(examples[examples > 0] / 2), high)
    return float(f"1e{math.floor(math.log10(least))}"), high
