"""The few points of a curve that straight lines must join, so that it keeps its shape on a screen."""

import numpy as np

from ..checkpoints import checkpoint

_FINEST_AXIS, _FINEST_LOG_AXIS = 0.001, 0.7  # what an axis spans at least: a share of its values, and in e-folds


@np.errstate(all="ignore")
def as_on_screen(values: np.ndarray, shown: np.ndarray) -> np.ndarray:
    """In heights of an axis that fits what is `shown`: on a plain axis, and then on a logarithmic one.

    Both are by variable first. NaN for what an axis cannot show.
    """
    shown = shown.reshape(len(shown), -1)
    low, high = np.fmin.reduce(shown, axis=1), np.fmax.reduce(shown, axis=1)
    least = np.fmin.reduce(np.where(shown > 0, shown, np.nan), axis=1)
    spans = np.fmax(high - low, _FINEST_AXIS * np.abs(high)), np.fmax(np.log(high) - np.log(least), _FINEST_LOG_AXIS)
    heights = np.concatenate([(values.T / spans[0]).T, (np.log(values).T / spans[1]).T])
    return np.where(np.isfinite(heights), heights, np.nan)


@np.errstate(all="ignore")
def corners(t: np.ndarray, heights: np.ndarray, given: np.ndarray, tolerance: float, most: int) -> np.ndarray:
    """The places `given`, which hold both ends, and at most so many more. It is Douglas and Peucker's method."""
    kept, places = given, np.arange(t.size)
    while (room := given.size + most - kept.size) > 0:
        checkpoint()
        lengths = np.diff(kept, append=t.size)
        left, right = np.repeat(kept, lengths), np.repeat(np.append(kept[1:], kept[-1]), lengths)
        share, before = (t - t[left]) / (t[right] - t[left]), heights.take(left, axis=1)
        misses = np.abs(before + share * (heights.take(right, axis=1) - before) - heights)
        misses = np.where(places == left, 0, np.fmax.reduce(misses, axis=0, initial=0))
        worst = np.flatnonzero((misses > tolerance) & (misses == np.repeat(np.maximum.reduceat(misses, kept), lengths)))
        if not worst.size:
            break
        worst = worst[np.unique(left[worst], return_index=True)[1]]
        kept = np.union1d(kept, worst[np.argsort(-misses[worst])[:room]])
    return kept
