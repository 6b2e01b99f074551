"""The few points of a curve that straight lines must join, so that it keeps its shape on a screen."""

import numpy as np

from ...checkpoints import checkpoint

_FINEST_AXIS, _FINEST_LOG_AXIS = 0.001, 0.7  # what an axis spans at least: a share of its values, and in e-folds


@np.errstate(all="ignore")
def axis_spans(shown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By variable, of a plain and of a logarithmic axis that fit these values."""
    shown = shown.reshape(len(shown), -1)
    low, high = np.fmin.reduce(shown, axis=1), np.fmax.reduce(shown, axis=1)
    least = low if np.all(low > 0) else np.fmin.reduce(np.where(shown > 0, shown, np.nan), axis=1)
    return np.fmax(high - low, _FINEST_AXIS * np.abs(high)), np.fmax(np.log(high) - np.log(least), _FINEST_LOG_AXIS)


@np.errstate(all="ignore")
def as_on_screen(values: np.ndarray, shown: np.ndarray) -> np.ndarray:
    """Rows in heights of both axes that fit what is `shown`. NaN for what an axis cannot show."""
    plain, logarithmic = axis_spans(shown)
    heights = np.concatenate([values / plain[:, None], np.log(values) / logarithmic[:, None]])
    return np.where(np.isfinite(heights), heights, np.nan)


@np.errstate(all="ignore")
def corners(t: np.ndarray, heights: np.ndarray, given: np.ndarray, tolerance: float, most: int) -> np.ndarray:
    """The places `given`, which hold both ends, and at most so many more. It is Douglas and Peucker's method."""
    kept, open_places = given, np.delete(np.arange(t.size), given)
    while open_places.size and (room := given.size + most - kept.size) > 0:
        checkpoint()
        gaps = np.searchsorted(kept, open_places)
        left, right = kept[gaps - 1], kept[gaps]
        share, before = (t[open_places] - t[left]) / (t[right] - t[left]), heights.take(left, axis=1)
        lines = before + share * (heights.take(right, axis=1) - before)
        misses = np.fmax.reduce(np.abs(lines - heights.take(open_places, axis=1)), axis=0, initial=0)
        far = np.flatnonzero(misses > tolerance)
        far = far[np.argsort(-misses[far])]
        worst = far[np.sort(np.unique(gaps[far], return_index=True)[1])][:room]  # of each gap, the worst first
        is_split = np.zeros(kept.size, bool)
        is_split[gaps[worst]] = True
        stays_open = is_split[gaps]
        stays_open[worst] = False
        kept, open_places = np.sort(np.append(kept, open_places[worst])), open_places[stays_open]
    return kept
