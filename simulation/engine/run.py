"""All that decides a set of paths."""

import math
from dataclasses import dataclass

from ..language.expressions import Tree
from ..theory.constants import Constants
from .grid import Grid, step_count
from .noise import LANES
from .schemes import Scheme

QUICK_WORK = 20_000_000  # path-steps; longer runs get threads of their own, and yield to these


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

    @property
    def blocks(self) -> int:
        return math.ceil(self.paths / LANES)

    @property
    def work(self) -> float:
        """In path-steps. A block costs the same however few of its lanes are used."""
        return self.blocks * LANES * step_count(self.grid.T, self.grid.dt)
