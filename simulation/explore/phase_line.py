"""The phase portrait of one variable: how the drift and the noise push it at each value, and where it ends up."""

from dataclasses import dataclass

import numpy as np

from ..checkpoints import checkpoint
from ..engine.engine import Engine, require_accepted
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.summary.long_run import second_half
from ..engine.summary.statistics import central_range, whole_edges
from ..language.evaluate import evaluate
from ..language.expressions import Tree, names_in
from ..language.model import TIME
from ..system.methods import Method
from ..system.terms import BrownianNoise, Drift, Event, Stratonovich

PHASE_LINE = Method("the phase line", terms=(Drift, BrownianNoise, Stratonovich, Event))
POINTS, BINS = 400, 40


@dataclass(frozen=True)
class PhaseLine:
    """The density is over the second half of the horizon, and leaves out what is extinct."""

    x: np.ndarray
    drift: np.ndarray
    noise: np.ndarray  # of all the motions together
    is_forced: bool  # then these two are at t = 0
    edges: np.ndarray
    density: np.ndarray
    extinct: float  # the share of those values


def phase_line(engine: Engine, run: Run, extinction_level: float, progress: Progress) -> PhaseLine:
    constants, equations = run.constants, run.constants.system.equations
    require_accepted(PHASE_LINE, constants.system)
    (name,) = equations.variables
    late = second_half(engine, run, progress).ending_at_zero(0).ravel()
    is_extinct = np.abs(late) < extinction_level
    alive = late[~np.isnan(late) & ~is_extinct]
    checkpoint()
    (low,), (high,) = central_range(np.sort(np.where(is_extinct, np.nan, late))[None], np.array([alive.size]))
    checkpoint()
    counts, edges = np.histogram(alive, whole_edges(alive, BINS) if run.is_exact else BINS, (low, high))
    reached = [
        0.0,
        *constants.start,
        *([low, high] if alive.size else []),
        *engine.solution(run).course[0],
    ]
    least, most = 1.05 * np.nanmin(reached), 1.05 * np.nanmax(reached)
    x = np.linspace(least, most if most > least else 1.0, POINTS)

    def along(tree: Tree) -> np.ndarray:
        return np.broadcast_to(evaluate(tree, constants.at({name: x})), x.shape).astype(float)

    with np.errstate(all="ignore"):
        noise = np.sqrt(sum((along(size) ** 2 for size in equations.noise[name]), np.zeros(POINTS)))
        density = counts / late.size / np.diff(edges)
    is_forced = any(TIME in names_in(tree) for tree in equations.drift_and_noise)
    return PhaseLine(x, along(equations.drift[name]), noise, is_forced, edges, density, float(is_extinct.mean()))
