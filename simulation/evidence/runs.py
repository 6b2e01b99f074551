"""The runs of one check. Each is made when a claim first needs it, and then serves the others."""

from collections.abc import Iterable

from ..engine.engine import Engine
from ..engine.grid import Grid
from ..engine.progress import Progress
from ..engine.run import Run
from ..language.expressions import Tree
from ..language.model import Claim, ClaimKind
from ..theory.constants import Constants
from .plan import PATHS, Purpose
from .sample import Sample

DISTANCE = 20  # the distant start is this many times smaller


def observed_by(claims: Iterable[Claim]) -> tuple[Tree, ...]:
    """The expressions whose integrals the kernel keeps."""
    averaged = [claim for claim in claims if claim.kind in (ClaimKind.AVERAGE, ClaimKind.PERSISTS)]
    return tuple(dict.fromkeys(claim.of.tree for claim in averaged if claim.of and not claim.without_noise))


class Runs:
    def __init__(
        self, engine: Engine, constants: Constants, observed: tuple[Tree, ...], seed: int, progress: Progress
    ) -> None:
        self._engine, self._constants, self._observed = engine, constants, observed
        self._seed, self._progress = seed, progress
        self._samples: dict[tuple[Grid, Purpose], Sample] = {}

    def for_claim(self, claim: Claim, grid: Grid, purpose: Purpose) -> Sample:
        if claim.without_noise:
            return Sample.of_solution(self._constants, grid, self._engine.without_noise(self._constants, grid))
        return self.with_noise(grid, purpose)

    def with_noise(self, grid: Grid, purpose: Purpose) -> Sample:
        if (grid, purpose) not in self._samples:
            self._progress.next_stage(0.8 if purpose is Purpose.CONFIRMATION else 0.25)
            run = Run(
                constants=self._constants,
                grid=grid,
                paths=PATHS,
                seed=self._seed,
                noise_family=purpose,
                detailed=True,
                observed=self._observed,
                start=tuple(self._constants.start / DISTANCE) if purpose is Purpose.DISTANT_START else None,
            )
            ensemble = self._engine.run(run, self._progress)
            self._samples[grid, purpose] = Sample.of_ensemble(self._constants, ensemble, self._observed)
        return self._samples[grid, purpose]
