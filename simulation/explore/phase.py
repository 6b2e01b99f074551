"""Two variables against each other: their joint density, and their solution without noise."""

from dataclasses import dataclass

import numpy as np

from ..checkpoints import checkpoint
from ..engine.engine import Engine
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.statistics import central_range, whole_edges
from ..slices import EVALUATED_NUMBERS, slices

BINS = 36
TRAJECTORY_POINTS = 1500  # a curve needs more than are saved


@dataclass(frozen=True)
class PhasePlane:
    """The density is over the second half of the horizon, and integrates to `shown`."""

    x_edges: np.ndarray
    y_edges: np.ndarray
    density: np.ndarray  # one row for each cell of y
    shown: float  # the share of the values that lie inside the edges
    trajectory: np.ndarray  # x, then y


def phase_plane(engine: Engine, run: Run, across: str, up: str, progress: Progress) -> PhasePlane:
    names = run.constants.system.variables
    pair = [names.index(across), names.index(up)]
    ensemble = engine.run(run, progress)
    first = np.searchsorted(ensemble.t, run.grid.T / 2)
    values = [ensemble.states[index, first:].ravel() for index in pair]
    size, is_alive = values[0].size, ~np.isnan(values[0])
    x, y = (whole_edges(row, BINS) if run.is_exact else _edges_of(row, int(is_alive.sum())) for row in values)
    counts = np.zeros((x.size - 1, y.size - 1))
    for part in slices(size, EVALUATED_NUMBERS // 2):
        counts += np.histogram2d(values[0][part][is_alive[part]], values[1][part][is_alive[part]], [x, y])[0]
    with np.errstate(all="ignore"):
        density = counts.T / size / (x[1] - x[0]) / (y[1] - y[0])
    times = run.grid.T * np.linspace(0, 1, TRAJECTORY_POINTS) ** 2  # most of them early on
    trajectory = engine.without_noise(run.constants, run.grid, times)[pair]
    return PhasePlane(x, y, density, counts.sum() / size, trajectory)


def _edges_of(values: np.ndarray, alive: int) -> np.ndarray:
    checkpoint()
    (low,), (high,) = central_range(np.sort(values)[None], np.array([alive]))
    return np.linspace(low, high, BINS + 1)
