"""The curves of a run as a plot needs them: with every peak and cycle, however far apart the saved times are."""

from dataclasses import dataclass

import numpy as np

from .ensemble import Ensemble
from .grid import SAVED_INTERVALS
from .polylines import as_on_screen, corners
from .run import Run, Trace
from .solution import Solution
from .statistics import DRAWN_PATHS, Summary, mean_and_band

Window = tuple[float, float]  # the times that a plot shows

_STRIDE = 4
_MOST_CORNERS = 750
_CORNER, _PEAK = 0.01, 0.05  # of a plot's height: what the lines may miss of the solution, and of a path


@dataclass(frozen=True)
class Drawing:
    """Arrays are by variable first, and by time last."""

    t: np.ndarray
    paths: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    deterministic: np.ndarray
    path_count: int  # behind the mean and the band
    peaks: np.ndarray  # between these times: by variable, path and peak, its time and value; NaN after the last
    deterministic_peaks: np.ndarray  # likewise, as of one path
    regimes: np.ndarray | None  # of the first path, by regime and time
    leaps: np.ndarray | None  # as the ensemble has them


def trace_for(run: Run) -> Trace:
    return Trace(min(run.paths, DRAWN_PATHS), _STRIDE)


def columns_in(run: Run, window: Window) -> np.ndarray:
    """Evenly spaced times, from one end of the window to the other."""
    saved = run.grid.times
    if window == (0, run.grid.T) and 2 * saved.size > SAVED_INTERVALS:
        return saved
    start, end = np.clip(np.add(window, np.multiply(run.grid.dt * run.takes_steps, (-1, 1))), 0, run.grid.T)
    return np.unique(run.reachable(np.linspace(start, end, SAVED_INTERVALS + 1)))


def times_to_draw(run: Run, solution: Solution, columns: np.ndarray) -> np.ndarray:
    """The columns, and where the solution without noise turns between them. It was solved at the columns."""
    within = slice(np.searchsorted(solution.t, columns[0]), np.searchsorted(solution.t, columns[-1], "right"))
    t, course = solution.t[within], solution.course[:, within]
    if t.size < 2:
        return columns
    given = np.union1d(np.searchsorted(t, columns[columns < t[-1]]), t.size - 1)
    found = np.setdiff1d(corners(t, as_on_screen(course, course), given, _CORNER, _MOST_CORNERS), given)
    return np.union1d(columns, run.reachable(t[found]))


def drawing_of(
    run: Run, summary: Summary, ensemble: Ensemble, solution: Solution, columns: np.ndarray, times: np.ndarray
) -> Drawing:
    """The ensemble has these times and the summary's, for some or all of its paths."""
    places = np.union1d(saved := ensemble.places_of(summary.t), ensemble.places_of(times))
    t, count = ensemble.t[places], ensemble.states.shape[2]
    curves, is_known = np.empty((3, len(summary.mean), t.size)), np.isin(places, saved) & (count == summary.path_count)
    if is_known.any():
        curves[..., is_known] = summary.mean, summary.quantiles[:, 0], summary.quantiles[:, -1]
    curves[..., ~is_known] = mean_and_band(ensemble.states, places[~is_known])
    paths, deterministic = ensemble.states[:, places, :DRAWN_PATHS], solution.at(t)
    edges = ensemble.t[ensemble.places_of(columns)]
    of_solution = solution.course[..., None], np.broadcast_to(solution.t[:, None], (*solution.course.shape, 1))
    deterministic_peaks = _peaks(t, deterministic[..., None], edges, solution.t, of_solution, of_solution)
    if extremes := ensemble.extremes:
        highs, lows = (extremes.high, extremes.high_time), (extremes.low, extremes.low_time)
        peaks = _peaks(t, paths, edges, ensemble.t, highs, lows)
    else:
        peaks = deterministic_peaks
    return Drawing(
        t=t,
        paths=paths.swapaxes(1, 2).copy(),
        mean=curves[0],
        low=curves[1],
        high=curves[2],
        deterministic=deterministic,
        path_count=summary.path_count if run.is_solved else count,
        peaks=peaks,
        deterministic_peaks=deterministic_peaks,
        regimes=None if ensemble.regimes is None else ensemble.regimes[:, places, 0],
        leaps=ensemble.leaps,
    )


_Candidates = tuple[np.ndarray, np.ndarray]  # values and their times, by variable, place and path


@np.errstate(all="ignore")
def _peaks(
    t: np.ndarray, lines: np.ndarray, edges: np.ndarray, seen_by: np.ndarray, highs: _Candidates, lows: _Candidates
) -> np.ndarray:
    """In each column the highest and the lowest candidate, if the lines stay well short of it.

    `lines` is by variable, time and path. The candidates of each place come no later than `seen_by`.
    """
    firsts = np.searchsorted(seen_by, edges, "right")
    is_filled = np.diff(firsts) > 0
    if not is_filled.any():
        return np.empty((len(lines), lines.shape[2], 0, 2))
    ends, starts, found = np.searchsorted(t, edges), firsts[:-1][is_filled], []
    shown = lines[:, ends[0] : ends[-1] + 1]
    for best_of, (values, times) in ((np.maximum, highs), (np.minimum, lows)):
        drawn = best_of(best_of.reduceat(lines[:, : ends[-1]], ends[:-1], axis=1), lines[:, ends[1:]])[:, is_filled]
        values, times = values[:, starts[0] : firsts[-1]], times[:, starts[0] : firsts[-1]]
        if starts.size < values.shape[1]:
            best = best_of.reduceat(values, starts - starts[0], axis=1)
            is_best = values == np.repeat(best, np.diff(starts, append=firsts[-1]), axis=1)
            values, times = best, np.fmin.reduceat(np.where(is_best, times, np.nan), starts - starts[0], axis=1)
        beyond = np.abs(
            np.subtract(*as_on_screen(np.stack([best_of(values, drawn), drawn], axis=1), shown).swapaxes(0, 1))
        )
        stands_out = np.fmax(*np.split(beyond, 2)) > _PEAK
        found.append((np.where(stands_out, times, np.nan), values))
    times, values = (np.concatenate(sides, axis=1).swapaxes(1, 2) for sides in zip(*found, strict=True))
    order = np.argsort(times)[..., : np.count_nonzero(~np.isnan(times), axis=-1).max()]
    return np.stack([np.take_along_axis(one, order, axis=-1) for one in (times, values)], axis=-1)
