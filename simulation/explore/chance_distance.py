"""How far chance alone takes a histogram from its true law: the distance that 95% of such histograms stay below."""

from dataclasses import replace

import numpy as np

from ..engine.engine import Engine
from ..engine.native.intrinsics import LANES
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.summary.long_run import second_half

LEVEL = 0.95
_DRAWS = 1000
_MANY_PATHS = 64
_MOST_PATHS = 256  # show well enough how one path's histogram differs from another's
_NORMALS = np.random.default_rng(0).standard_normal((64, _DRAWS))  # a row for each bin, and for each tail


def chance_at_one_time(shares_below: np.ndarray, paths: int) -> float:
    """Given the law's share below each edge. The error of many independent values is a Brownian bridge."""
    shares = np.diff(shares_below, prepend=0, append=1).clip(min=0)
    if paths < _MANY_PATHS:
        counts = np.random.default_rng(0).multinomial(paths, shares / shares.sum(), _DRAWS)
        return _usual_limit(counts.cumsum(axis=1).T[:-1] / paths - shares_below[:, None])
    motion = np.cumsum(np.sqrt(shares)[:, None] * _NORMALS[: shares.size], axis=0)
    bridge = motion[:-1] - shares_below[:, None] * motion[-1]
    return _usual_limit(bridge) / paths**0.5


def run_to_resample(run: Run) -> Run:
    """A whole block costs no more than a single path."""
    return replace(run, paths=min(max(run.paths, LANES), _MOST_PATHS))


def chance_in_the_long_run(
    engine: Engine, run: Run, edges: dict[str, np.ndarray], pooled_values: int, progress: Progress
) -> dict[str, float]:
    """For histograms that pool so many values from the second half of a run, by variable.

    The values of one path are correlated, and paths are independent. So whole paths are resampled.
    """
    late, names = second_half(engine, run, progress), run.constants.system.variables
    paths, states = max(round(pooled_values / late.t.size), 1), late.states[:, :, ~late.failed]
    if not states.size:
        return {}
    return {name: _by_resampling(states[names.index(name)], own, paths) for name, own in edges.items()}


def _by_resampling(values: np.ndarray, edges: np.ndarray, paths: int) -> float:
    """The values are by time and path. The histogram pools that many paths, which can be fewer or more."""
    shares_below = np.array([np.mean(values < edge, axis=0) for edge in edges])
    errors, known = shares_below - shares_below.mean(axis=1, keepdims=True), values.shape[1]
    drawn = min(paths, known)
    weights = np.random.default_rng(0).multinomial(drawn, np.full(known, 1 / known), _DRAWS) / drawn
    return _usual_limit(errors @ weights.T) * (drawn / paths) ** 0.5


def _usual_limit(errors: np.ndarray) -> float:
    """By edge and draw."""
    return float(np.quantile(np.abs(errors).max(axis=0), LEVEL))
