"""The runs of one check. Each is made when a claim first needs it, and then serves the others.

One that had to make room is made again when it is needed, and gives the same numbers.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...engine.engine import Engine
from ...engine.grid import Grid
from ...engine.native.intrinsics import LANES
from ...engine.progress import Progress
from ...engine.run import Run
from ...language.expressions import Tree
from ...language.model import Claim, ClaimKind
from ...theory.structure.structure import Structure
from .grids import saved_times_in_step
from .run_plan import NoiseFamily
from .sample import Sample

Start = tuple[float, ...]
_FINE_INTERVALS = 8 * 1601  # the solution has no integrals, so its averages need many times; a prime shows every phase
_KEPT_BYTES = 100_000_000
_KEPT_INTEGRALS = 20  # of each run, at 0.4 MB each


def observed_by(claims: Iterable[Claim]) -> tuple[Tree, ...]:
    """The expressions whose integrals the kernel keeps."""
    averaged = [claim for claim in claims if claim.kind in (ClaimKind.AVERAGE, ClaimKind.PERSISTS)]
    return tuple(dict.fromkeys(claim.of.tree for claim in averaged if claim.of and not claim.without_noise))


class Runs:
    def __init__(
        self,
        engine: Engine,
        structure: Structure,
        observed: tuple[Tree, ...],
        seed: int,
        progress: Progress,
        paths: int,
    ) -> None:
        self._engine, self._structure, self._observed = engine, structure, observed
        self._seed, self._progress = seed, progress
        self._samples: dict[tuple[object, ...], Sample] = {}  # the one that was used last comes last
        self._first_kept = 0  # among the observed
        self.paths = paths if structure.noisy else LANES  # without noise they are all the same
        self.work = 0.0  # in path-steps

    def turn_to(self, claim: Claim) -> None:
        """Before a claim's runs are asked for, so that they have its integral."""
        if claim.of and claim.of.tree in self._observed and claim.of.tree not in self._kept_integrals:
            self._first_kept = self._observed.index(claim.of.tree) // _KEPT_INTEGRALS * _KEPT_INTEGRALS
            self._samples.clear()

    def for_claim(self, claim: Claim, grid: Grid, family: NoiseFamily, start: Start | None = None) -> Sample:
        if claim.without_noise:
            return self._solution(grid, start)
        return self.with_noise(grid, family, start)

    def with_noise(self, grid: Grid, family: NoiseFamily, start: Start | None = None) -> Sample:
        """The first run takes steps of twice the length in halves, so that `at_twice_the_step` has the same noise."""
        if family is NoiseFamily.FIRST:
            return self._run(replace(grid, dt=2 * grid.dt), family, None, half_steps=True)
        return self._run(grid, family, start, half_steps=False)

    def at_twice_the_step(self, grid: Grid) -> Sample:
        return self._run(replace(grid, dt=2 * grid.dt), NoiseFamily.FIRST, None, half_steps=False)

    @property
    def _kept_integrals(self) -> dict[Tree, int]:
        kept = self._observed[self._first_kept :][:_KEPT_INTEGRALS]
        return {tree: place for place, tree in enumerate(kept, self._first_kept)}

    def _run(self, grid: Grid, family: NoiseFamily, start: Start | None, half_steps: bool) -> Sample:
        def make() -> Sample:
            self._progress.next_stage(0.3)
            run = Run(
                constants=self._structure.constants,
                grid=grid,
                paths=self.paths,
                seed=self._seed,
                noise_family=family,
                half_steps=half_steps,
                detailed=True,
                observed=self._observed,
                start=start,
            )
            in_step = saved_times_in_step(grid, self._structure.forcing)
            ensemble = self._engine.run(run, self._progress)
            self.work += run.work * (1 + half_steps)
            return Sample.of_ensemble(run.constants, ensemble, self._kept_integrals, in_step)

        return self._sample((grid, family, start, half_steps), make)

    def _solution(self, grid: Grid, start: Start | None) -> Sample:
        def make() -> Sample:
            self._progress.check()
            constants, fine = self._structure.constants, Grid(grid.T, grid.T / _FINE_INTERVALS, _FINE_INTERVALS)
            solution = self._engine.without_noise(constants, grid, fine.times, start)
            return Sample.of_solution(constants, fine, solution, saved_times_in_step(fine, self._structure.forcing))

        return self._sample((grid, start), make)

    def _sample(self, key: tuple[object, ...], make: Callable[[], Sample]) -> Sample:
        sample = self._samples[key] = self._samples.pop(key) if key in self._samples else make()
        while sum(kept.bytes for kept in self._samples.values()) > _KEPT_BYTES:
            del self._samples[next(iter(self._samples))]
        return sample
