"""Sets up an engine: in this process, or in a worker of somebody's executor."""

from concurrent.futures import Executor
from functools import lru_cache
from pathlib import Path

from ...simulation.engine.compiler import Compiler
from ...simulation.engine.engine import Engine
from ...simulation.engine.kernel_folder import KernelFolder
from ...simulation.engine.progress import Progress
from ...simulation.explore.outcomes import Outcomes, Point, simulate_outcomes
from ...simulation.referee.probe import Probe, Probed, probed
from ..settings import Settings, usable_cpus
from .private_directory import private_directory


def create_engine(directory: Path | None, kernels_mb: int, threads: int) -> Engine:
    """`directory` must be private."""
    folder = KernelFolder(directory / "kernels", kernels_mb * 10**6) if directory else None
    return Engine(Compiler(folder), threads)


def outcomes_on(executor: Executor, points: list[Point], settings: Settings) -> Outcomes:
    arguments = settings.cache_dir, settings.limits.kernels_mb
    futures = [executor.submit(outcomes_in_worker, point, *arguments) for point in points]
    return Outcomes.joined([future.result() for future in futures])


def outcomes_in_worker(point: Point, cache_dir: Path, kernels_mb: int) -> Outcomes:
    return simulate_outcomes(_engine_of_worker(cache_dir, kernels_mb), [point], Progress())


def probed_on(executor: Executor, probes: list[Probe], settings: Settings) -> list[Probed]:
    arguments = settings.cache_dir, settings.limits.kernels_mb
    return [future.result() for future in [executor.submit(probed_in_worker, probe, *arguments) for probe in probes]]


def probed_in_worker(probe: Probe, cache_dir: Path, kernels_mb: int) -> Probed:
    return probed(_engine_of_worker(cache_dir, kernels_mb), probe, Progress())


@lru_cache(1)
def _engine_of_worker(cache_dir: Path, kernels_mb: int) -> Engine:
    return create_engine(private_directory(cache_dir), kernels_mb, usable_cpus())
