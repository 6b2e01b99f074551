"""What the simulation shows at many parameter sets, on this machine or on any executor."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...service.scenarios.scenario import Scenario
from ...service.settings import usable_cpus
from ...service.work.private_directory import private_directory
from ..engine.compiler import Compiler
from ..engine.ensemble import Engine, Run
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..engine.statistics import quantiles_of
from ..language.loader import read_model
from ..theory.constants import Constants
from ..theory.time_scales import LARGE_STEP, fastest_rate


@dataclass(frozen=True)
class Job:
    """All that another process needs; a model travels as its text."""

    source: str
    values: dict[str, float]
    scenario: tuple[Grid, int, int, str]  # grid, paths, seed, scheme
    extinction_level: float
    cache_dir: Path


def outcomes(
    engine: Engine, scenario: Scenario, points: Sequence[Mapping[str, float]], progress: Progress
) -> dict[str, np.ndarray]:
    """Arrays are by point, and then by variable. Every point gets the same noise."""
    results = []
    for index, point in enumerate(points):
        progress.next_stage(1 / (len(points) - index))
        results.append(_outcome(engine, scenario.with_values(point).as_run(), scenario.view.extinct, progress))
    return _stacked(results)


def outcomes_on(
    executor: Executor, scenario: Scenario, points: Sequence[Mapping[str, float]], cache_dir: Path
) -> dict[str, np.ndarray]:
    settings = scenario.grid, scenario.paths, scenario.seed, scenario.scheme
    jobs = [
        Job(scenario.model.source, {**scenario.values, **point}, settings, scenario.view.extinct, cache_dir)
        for point in points
    ]
    return _stacked([future.result() for future in [executor.submit(do_job, job) for job in jobs]])


def do_job(job: Job) -> dict[str, np.ndarray]:
    run = Run(Constants(_model(job.source), job.values), *job.scenario)
    return _outcome(_worker_engine(job.cache_dir), run, job.extinction_level, Progress())


_model = cache(read_model)


@cache
def _worker_engine(cache_dir: Path) -> Engine:
    return Engine(Compiler(private_directory(cache_dir)), usable_cpus())


def _outcome(engine: Engine, run: Run, extinction_level: float, progress: Progress) -> dict[str, np.ndarray]:
    ensemble = engine.run(run, progress)
    alive = ~ensemble.failed
    late = ensemble.states[:, ensemble.t >= run.grid.T / 2].reshape(len(ensemble.states), -1)
    low, high = quantiles_of(np.sort(late), np.count_nonzero(~np.isnan(late), axis=1), (0.05, 0.95))
    rate = fastest_rate(run.constants, ensemble.t[::50], np.median(ensemble.states[:, ::50], axis=2))
    with np.errstate(invalid="ignore"):
        return {
            "time_average": ensemble.time_average[:, alive].sum(axis=1) / alive.sum(),
            "low": low,
            "high": high,
            "share_extinct": np.mean(np.abs(ensemble.settled[:, -1]) < extinction_level, axis=1),
            "failed_paths": ensemble.failed.sum(),
            "step_too_large": np.bool_(rate * run.grid.dt > LARGE_STEP),
        }


def _stacked(results: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.array([result[name] for result in results]) for name in results[0]}
