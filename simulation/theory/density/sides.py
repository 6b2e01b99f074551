"""One side of the box on which a Fokker–Planck equation is solved."""

from dataclasses import dataclass, replace

import numpy as np

from ..numerics.arrays import Floats

_LOWER_TAIL, _UPPER_TAIL = 1e-5, 1e-7  # of the mass, which may lie beyond an edge; the upper one moves the mean
_WIDEST, _LONGEST_STEP = 1.5, 0.15  # in a logarithm: the even part of a grid, and a step of a curve
_FARTHEST = 300  # a logarithm beyond which the equations are taken as they are there


@dataclass(frozen=True)
class Side:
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

    def for_a_curve(self, u: Floats) -> Floats:
        """These, and more between them wherever the trapezoidal rule in x would go wrong."""
        u = u[self.is_within_range(u)]
        if not self.is_logarithm:
            return u
        parts = np.ceil(np.diff(self.y(u)) / _LONGEST_STEP)
        return np.interp(np.arange(parts.sum() + 1), np.concatenate([[0], np.cumsum(parts)]), u)

    def fitted_to(self, masses: Floats) -> tuple["Side", bool]:
        """A side that holds these masses better, and whether this one held them."""
        spills = masses[0] > _LOWER_TAIL, masses[-1] > _UPPER_TAIL
        if any(spills):  # the mass piles up at that edge, and so does not tell where the middle is
            low, high = self.middle + (np.array([self.low, self.high]) - self.middle) * np.where(spills, 2, 1)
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
