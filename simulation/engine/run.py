"""All that decides a set of paths."""

import math
from dataclasses import dataclass, field, replace

from ..language.expressions import Tree
from ..lazy import cached_property
from ..system.equations import Equations
from ..theory.constants import Constants
from .grid import Grid, step_count
from .kept_totals import KeptTotals, kept_totals
from .noise import LANES
from .schemes import Scheme, stepped_form
from .step_formulas import StepRecipe


@dataclass(frozen=True)
class Watch:
    """A sum of variables, whose peak and whose last fall below a level are kept."""

    variables: tuple[str, ...]
    level: float


@dataclass(frozen=True)
class Run:
    constants: Constants
    grid: Grid
    paths: int
    seed: int
    scheme: Scheme = Scheme.POSITIVE
    noise_family: int = 0  # another family is independent noise from the same seed
    half_steps: bool = False  # takes each step in two halves, along the same Brownian paths
    detailed: bool = False  # also saves logarithms, minima and integrals
    observed: tuple[Tree, ...] = ()  # expressions to integrate over every step
    start: tuple[float, ...] | None = None  # in place of the constants' start values
    has_noise: bool = True  # without it there is one path, which shows the step's error
    first_block: int = 0  # of the seed's paths, for a part of a larger run
    watch: Watch | None = None
    most_events: float = math.inf  # of an exact run, in all its paths
    events_per_path: float = field(default=0, compare=False, repr=False)  # expected, so it decides no result

    @cached_property
    def kept_totals(self) -> KeptTotals:
        return kept_totals(self.constants, self.scheme)

    @property
    def equations(self) -> Equations:
        equations = self.constants.system.equations
        return equations if self.has_noise else equations.averaged

    @cached_property
    def stepped(self) -> Equations:
        return stepped_form(self.equations, self.constants)

    @property
    def without_noise(self) -> "Run":
        return replace(self, paths=1, has_noise=False)

    def parts(self, blocks: int) -> list["Run"]:
        """The same paths as several runs, each of so many blocks."""
        return [
            replace(self, first_block=first, paths=min(blocks * LANES, self.paths - first * LANES))
            for first in range(0, self.blocks, blocks)
        ]

    @property
    def recipe(self) -> StepRecipe:
        # Without noise, Milstein's step is Euler's.
        scheme = Scheme.EULER if self.scheme is Scheme.MILSTEIN and not self.has_noise else self.scheme
        equations, watched = self.stepped, self.watch.variables if self.watch else ()
        if equations.is_diffusion_limit:  # all three take the same step
            scheme = Scheme.EULER
        return StepRecipe(equations, scheme, self.observed, self.kept_totals.totals, self.has_noise, watched)

    @property
    def is_exact(self) -> bool:
        return self.scheme is Scheme.EXACT

    @property
    def integrate_from(self) -> int:
        """A step. An observed ratio can be infinite at the start, so a detailed run begins at its first saved one."""
        if self.watch:
            return 0  # since the driver clears what is watched along with the integrals
        return int(self.grid.saved_steps[1]) if self.detailed else self.grid.steps // 2

    @property
    def blocks(self) -> int:
        return math.ceil(self.paths / LANES)

    @property
    def work(self) -> float:
        """In path-steps. A block costs the same however few of its lanes are used."""
        return self.blocks * LANES * self.steps_per_path

    @property
    def steps_per_path(self) -> float:
        """An event counts as a step."""
        return (
            max(self.events_per_path, 1)
            if self.is_exact
            else step_count(self.grid.T, self.grid.dt) + self.events_per_path
        )
