"""The curves of a run as a plot needs them: with every peak and cycle, however far apart the saved times are."""

from dataclasses import dataclass

import numpy as np

from ..ensemble import Ensemble
from ..grid import SAVED_INTERVALS
from ..run import Run, Trace
from ..solved.solution import Solution
from .polylines import as_on_screen, axis_spans, corners
from .statistics import DRAWN_PATHS, Summary, mean_and_band

Window = tuple[float, float]  # the times that a plot shows

_STRIDE = 4
_MOST_CORNERS = 750
_CORNER, _PEAK = 0.01, 0.05  # of a plot's height: what the lines may miss of the solution, and of a path
_SMALL_WAVE, _LOWEST_WAVE = 0.1, 0.002  # what they may miss of a wave's own height, if that shows in the plot's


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
    """The columns, and where the solution without noise turns between them."""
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
    """In each column the highest and the lowest candidate, among those that stand out from the lines.

    `lines` is by variable, time and path. The candidates of each place come no later than `seen_by`.
    """
    seen = slice(*np.searchsorted(seen_by, edges[[0, -1]], "right"))
    after, columns = np.searchsorted(t, seen_by[seen]), np.searchsorted(edges, seen_by[seen])
    ends = np.searchsorted(t, edges[[0, -1]])
    span, log_span = (_PEAK * one[:, None, None] for one in axis_spans(lines[:, ends[0] : ends[1] + 1]))
    left, right, found = lines.take(after - 1, axis=1), lines.take(after, axis=1), []
    for side, best_of, (values, times) in ((1, np.maximum, highs), (-1, np.minimum, lows)):
        values, drawn = values[:, seen], best_of(left, right)
        stands_out = side * (values - drawn) > span
        stands_out |= (side * (values - drawn * np.exp(side * log_span)) > 0) & (values > 0) & (drawn > 0)
        if side > 0:
            stands_out |= (drawn < (1 - _SMALL_WAVE) * values) & (values - drawn > _LOWEST_WAVE / _PEAK * span)
        variable, place, path = np.nonzero(stands_out)
        values, times = values[variable, place, path], times[:, seen][variable, place, path]
        line, order = variable * lines.shape[2] + path, np.argsort(-side * values)
        best = order[np.unique((line * edges.size + columns[place])[order], return_index=True)[1]]
        found.append(np.column_stack([line, times, values])[best])
    return _by_line(np.concatenate(found), len(lines), lines.shape[2])


def _by_line(points: np.ndarray, variables: int, paths: int) -> np.ndarray:
    """From rows with the number of a line, a time and a value."""
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    line = points[:, 0].astype(int)
    rank = np.arange(line.size) - np.searchsorted(line, line)
    table = np.full((variables * paths, rank.max(initial=-1) + 1, 2), np.nan)
    table[line, rank] = points[:, 1:]
    return table.reshape(variables, paths, *table.shape[1:])
