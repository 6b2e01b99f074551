"""Lines that hold given shares of a joint law."""

import numpy as np
from contourpy import contour_generator

from ..numerics.arrays import Floats
from ..numerics.tolerances import NEGLIGIBLE
from .results import Contours, DensityMethod, LongRunLaws, NormalLaw

SHARES = (0.5, 0.9, 0.99)
_ANGLES = np.linspace(0, 2 * np.pi, 121)


def lines_of_grid(x: Floats, y: Floats, density: Floats, masses: Floats) -> list[Floats]:
    """Around the densest points. Grids have a row for each x."""
    order = np.argsort(-density, axis=None)
    heights = np.log(np.clip(density, 1e-300, 1e300))
    levels = np.interp(SHARES, np.cumsum(masses.ravel()[order]), heights.ravel()[order])
    generator = contour_generator(x, y, heights.T)
    return [np.array(line).T.copy() for level in levels for line in generator.lines(level)]


def contours_of(laws: LongRunLaws, across: str, up: str) -> Contours | None:
    """Those of the solved pair, or else of the normal law."""
    for pair in laws.pairs:
        if set(pair.variables) == {across, up}:
            lines = pair.lines if pair.variables[0] == across else [line[::-1] for line in pair.lines]
            return Contours((across, up), pair.method, lines)
    if laws.normal and across != up and {across, up} <= laws.marginals.keys() & set(laws.normal.variables):
        return _ellipses(laws.normal, across, up)
    return None


def _ellipses(law: NormalLaw, across: str, up: str) -> Contours | None:
    places = [law.variables.index(across), law.variables.index(up)]
    covariance = law.covariance[np.ix_(places, places)]
    if not covariance[0, 1] ** 2 < (1 - NEGLIGIBLE) * covariance[0, 0] * covariance[1, 1]:  # the law lies on a line
        return None
    circle = np.linalg.cholesky(covariance) @ np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
    lines = [law.mean[places, None] + np.sqrt(-2 * np.log(1 - share)) * circle for share in SHARES]
    is_logarithm = np.array(law.is_logarithm)[places]
    for line in lines:
        line[is_logarithm] = np.exp(line[is_logarithm])
    return Contours((across, up), DensityMethod.APPROXIMATE, lines)
