"""Two variables against each other: their joint density, and their solution without noise."""

from dataclasses import dataclass

import numpy as np

from ..engine.engine import Engine
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.statistics import central_range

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
    values = ensemble.states[pair][:, ensemble.t >= run.grid.T / 2].reshape(2, -1)
    alive = values[:, ~np.isnan(values[0])]
    ranges = np.transpose(central_range(np.sort(values), np.full(2, alive.shape[1])))
    counts, x, y = np.histogram2d(alive[0], alive[1], BINS, ranges)
    with np.errstate(all="ignore"):
        density = counts.T / values.shape[1] / (x[1] - x[0]) / (y[1] - y[0])
    times = run.grid.T * np.linspace(0, 1, TRAJECTORY_POINTS) ** 2  # most of them early on
    trajectory = engine.without_noise(run.constants, run.grid, times)[pair]
    return PhasePlane(x, y, density, counts.sum() / values.shape[1], trajectory)
