"""What the simulation shows in the long run, at each of many parameter sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checkpoints import checkpoint
from ..engine.engine import Engine
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.statistics import extinction_levels, quantiles_of
from ..theory.time_scales import LARGE_STEP, fastest_rate


@dataclass(frozen=True)
class Outcomes:
    """Arrays are by run, and the first four then by variable."""

    time_average: np.ndarray
    low: np.ndarray  # the 5% quantile over the second half
    high: np.ndarray
    share_extinct: np.ndarray
    failed_paths: np.ndarray
    step_too_large: np.ndarray

    @staticmethod
    def joined(parts: Sequence["Outcomes"]) -> "Outcomes":
        return Outcomes(
            time_average=np.concatenate([part.time_average for part in parts]),
            low=np.concatenate([part.low for part in parts]),
            high=np.concatenate([part.high for part in parts]),
            share_extinct=np.concatenate([part.share_extinct for part in parts]),
            failed_paths=np.concatenate([part.failed_paths for part in parts]),
            step_too_large=np.concatenate([part.step_too_large for part in parts]),
        )


def simulate_outcomes(engine: Engine, runs: Sequence[Run], extinction_level: float, progress: Progress) -> Outcomes:
    parts = []
    for index, run in enumerate(runs):
        progress.next_stage(1 / (len(runs) - index))
        parts.append(_of_one_run(engine, run, extinction_level, progress))
    return Outcomes.joined(parts)


def _of_one_run(engine: Engine, run: Run, extinction_level: float, progress: Progress) -> Outcomes:
    ensemble = engine.run(run, progress)
    alive = ~ensemble.failed
    low, high = np.transpose([_band(values[ensemble.t >= run.grid.T / 2]) for values in ensemble.states])
    rate = fastest_rate(run.constants, ensemble.t[::50], np.median(ensemble.states[:, ::50], axis=2))
    with np.errstate(invalid="ignore"):
        time_average = ensemble.time_average[:, alive].sum(axis=1) / alive.sum()
    levels = extinction_levels(run.constants.system, extinction_level)[:, None]
    share_extinct = np.mean(np.abs(ensemble.ending_at_zero(np.s_[:, -1])) < levels, axis=1)
    return Outcomes(
        time_average=np.array([time_average]),
        low=np.array([low]),
        high=np.array([high]),
        share_extinct=np.array([share_extinct]),
        failed_paths=np.array([ensemble.failed.sum()]),
        step_too_large=np.array([rate * run.grid.dt > LARGE_STEP and not run.is_exact]),
    )


def _band(values: np.ndarray) -> np.ndarray:
    checkpoint()
    ordered = np.sort(values.reshape(1, -1))
    return quantiles_of(ordered, np.count_nonzero(~np.isnan(ordered), axis=1), (0.05, 0.95))[:, 0]
