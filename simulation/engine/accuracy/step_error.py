"""How far a step is from good enough, as the same Brownian paths show at that step and at twice it.

Every scheme is of first order, so the error of the shorter step is the difference between the two.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..ensemble import Ensemble

TOLERANCE = 0.008  # of a result, unless its sampling error is larger: 1%, less a margin for the extrapolation
_SPREAD_TOLERANCE = 0.02  # a band's ends move by far less than its width does
_EARLY_OR_LATE = 0.004  # a curve may pass a value sooner or later by this share of the time
_SMALL = 1e-3  # of a variable's peak: what is smaller is measured against that
_LOW = 0.01  # of its long-run size: likewise, for the long-run band
_MORE_TIMES = 4  # a run reads the long run so many times as often as a pilot
_DOUBTS = np.array([0, 1, 2.5])  # standard errors, which the three kinds of error leave out
_CALM = 0.01  # of a mean's steepest slope


@dataclass(frozen=True)
class WorstResult:
    name: str  # such as "the peak of I"
    error: float  # as a share of it


@dataclass(frozen=True)
class StepError:
    """For each saved time, the largest error from then on, as a multiple of what is allowed."""

    t: np.ndarray
    seen: np.ndarray
    likely: np.ndarray  # less its standard error
    certain: np.ndarray  # less all that chance could have made of it
    worst: WorstResult  # of the certain ones
    largest_share: float  # of any result that is certainly wrong, however large its sampling error


class _Difference(NamedTuple):
    """Arrays are by variable first."""

    result: str  # with a place for the variable
    change: np.ndarray
    uncertainty: np.ndarray  # its standard error
    allowed: np.ndarray
    size: np.ndarray  # of the result
    time: np.ndarray | float = np.inf  # after which no step changes it


@np.errstate(all="ignore")
def step_error(names: list[str], coarse: Ensemble, fine: Ensemble, dt: float, paths: int) -> StepError:
    """Of the fine steps, of which `dt` is the shortest, for a run with so many paths. All paths are traced."""
    t, worst = fine.t, WorstResult("", 0)
    largest, share = np.zeros((t.size, _DOUBTS.size)), 0.0
    for one in _differences(coarse, fine, dt, paths):
        change, places = np.abs(one.change), np.minimum(np.searchsorted(t, one.time), t.size - 1)
        errors = np.fmax((change[..., None] - _DOUBTS * one.uncertainty[..., None]) / one.allowed[..., None], 0)
        if errors[..., -1].max() > largest[:, -1].max():
            place = np.unravel_index(errors[..., -1].argmax(), change.shape)
            worst = WorstResult(one.result.format(names[place[0]]), float((change / one.size)[place]))
        share = np.fmax.reduce(errors[..., -1] * one.allowed / one.size, axis=None, initial=share)
        np.fmax.at(largest, np.broadcast_to(places, change.shape), errors)
    seen, likely, certain = np.maximum.accumulate(largest[::-1])[::-1].T
    return StepError(t, seen, likely, certain, worst, share)


@np.errstate(all="ignore")
def calm_from(ensemble: Ensemble) -> float:
    """The time after which no variable's mean changes nearly as fast as one did before."""
    means = ensemble.states[..., ~ensemble.failed].sum(axis=-1)
    steepness = np.nan_to_num(_steepness(ensemble.t, means) / np.abs(means).max(axis=1, keepdims=True)).max(axis=0)
    return float(ensemble.t[np.flatnonzero(steepness >= _CALM * steepness.max())[-1]])


def time_of_most(times: np.ndarray) -> np.ndarray:
    """By which nine paths of ten have had theirs."""
    return np.sort(times)[..., int(0.9 * times.shape[-1])]


def _differences(coarse: Ensemble, fine: Ensemble, dt: float, paths: int) -> Iterator[_Difference]:
    """Each pair has the coarse run and then the fine one, and its last axis is by path."""
    is_alive, t = ~(coarse.failed | fine.failed), fine.t
    if not is_alive.all():
        lifetimes = np.array([_lifetimes(one)[None] for one in (coarse, fine)])
        yield _of_means("the time at which paths fail", lifetimes, lifetimes[1].mean(axis=-1), paths)
        yield _of_means(
            "the share of paths that fail", 1.0 * np.array([[coarse.failed], [fine.failed]]), np.ones(1), paths
        )
    if not is_alive.any():
        return
    alive = slice(None) if is_alive.all() else is_alive
    states = np.array([one.states[..., alive] for one in (coarse, fine)])
    peaks, peak_times = np.array([_peaks(one) for one in (coarse, fine)]).swapaxes(0, 1)[..., alive]
    scale = peaks[1].mean(axis=-1)
    yield _of_means("the peak of {}", peaks, scale, paths)._replace(time=time_of_most(peak_times[1]))

    is_late = t >= t[-1] / 2
    late = np.sort(states[:, :, is_late], axis=2)
    of_times = _of_means("the time of the peak of {}", peak_times, peak_times[1].mean(axis=-1), paths)
    comes_and_goes = scale > 2 * np.maximum(np.abs(states[1, :, 0]), np.abs(late[1]).max(axis=1)).mean(axis=-1)
    change = np.where(comes_and_goes, np.abs(of_times.change) + dt / 2, 0)  # both can miss it by half a step
    yield of_times._replace(change=change, time=time_of_most(peak_times[1]))

    late_size = np.maximum(np.abs(late[1]).mean(axis=(1, 2)), _SMALL * scale)
    averages = np.array([one.time_average[:, alive] for one in (coarse, fine)])
    yield _of_means("the time average of {}", averages, np.maximum(np.abs(averages[1].mean(axis=-1)), late_size), paths)
    ends = late[:, :, np.round(np.multiply((0.05, 0.95), late.shape[2] - 1)).astype(int)]
    least = np.maximum(_LOW * late_size, _SMALL * scale)
    size = np.maximum(np.abs(ends[1]).mean(axis=-1), least[:, None])
    yield _of_means("the long-run band of {}", ends, size, _MORE_TIMES * paths)

    means = states.mean(axis=-1)
    squares = (states - means[..., None]) ** 2
    yield _of_spreads("the long-run spread of {}", squares[:, :, is_late].mean(axis=2), _LOW * late_size, paths)

    size = np.broadcast_to(scale[:, None], means[1].shape)
    shift = _EARLY_OR_LATE * t * np.maximum(_steepness(t, means[0]), _steepness(t, means[1]))
    of_curves = (
        _of_means("the mean of {}", states, size, paths),
        _of_spreads("the band of {}", squares, size / 2, paths),
    )
    yield from (found._replace(allowed=found.allowed + shift, time=t) for found in of_curves)


def _of_means(result: str, pair: np.ndarray, size: np.ndarray, paths: int) -> _Difference:
    values, count = np.concatenate([pair, pair[1:] - pair[:1]]), pair.shape[-1]
    means = values.sum(axis=-1) / count
    values -= means[..., None]
    sds = np.sqrt(np.einsum("...p,...p->...", values, values) / count)  # `np.std` takes several times as long
    allowed = np.maximum(TOLERANCE * size, np.minimum(sds[0], sds[1]) / paths**0.5)
    return _Difference(result, means[2], sds[2] / count**0.5, allowed, size)


def _of_spreads(result: str, squares: np.ndarray, least: np.ndarray, paths: int) -> _Difference:
    """From a pair of squared distances to the mean. A spread below `least` is measured against that."""
    sds, found = np.sqrt(squares.mean(axis=-1)), _of_means(result, squares, np.zeros(1), paths)
    sd, per_sd = sds.min(axis=0), sds.sum(axis=0)
    allowed = np.fmax(found.allowed / per_sd, np.maximum(_SPREAD_TOLERANCE * sd, TOLERANCE * least))
    return _Difference(result, found.change / per_sd, found.uncertainty / per_sd, allowed, np.maximum(sd, least))


def _lifetimes(ensemble: Ensemble) -> np.ndarray:
    return ensemble.t[np.minimum(np.sum(~np.isnan(ensemble.states[0]), axis=0), ensemble.t.size - 1)]


def _peaks(ensemble: Ensemble) -> tuple[np.ndarray, np.ndarray]:
    """Their sizes and their times, by variable and path."""
    assert ensemble.extremes
    (high, high_time, low, low_time), start = (one[:, 0] for one in ensemble.extremes), np.abs(ensemble.states[:, 0])
    sizes = np.maximum(np.maximum(high, -low), start)
    return sizes, np.where(sizes == start, 0, np.where(sizes == high, high_time, low_time))


def _steepness(t: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """On the steeper side of each time."""
    slopes = np.zeros((len(curves), t.size + 1))
    slopes[:, 1:-1] = np.abs(np.diff(curves) / np.diff(t))
    return np.maximum(slopes[:, 1:], slopes[:, :-1])
