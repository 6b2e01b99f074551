"""A run as the checks read it. Arrays are by saved time and path, and hold the paths that did not fail."""

from dataclasses import dataclass

import numpy as np

from ..engine.ensemble import Ensemble
from ..engine.grid import Grid
from ..language.evaluate import evaluate
from ..language.expressions import Name, Tree, unsigned
from ..language.model import TIME
from ..theory.constants import Constants


@dataclass(frozen=True)
class Sample:
    constants: Constants
    t: np.ndarray
    states: dict[str, np.ndarray]
    logarithms: dict[str, np.ndarray]
    integrals: dict[Tree, np.ndarray]
    crossed_zero: dict[str, np.ndarray]  # so far, and of the failed paths too
    failed: int

    @staticmethod
    def of_ensemble(constants: Constants, ensemble: Ensemble, observed: tuple[Tree, ...]) -> "Sample":
        names, alive = constants.model.variables, ~ensemble.failed
        return Sample(
            constants,
            ensemble.t,
            dict(zip(names, ensemble.settled[..., alive], strict=True)),
            {name: values[:, alive] for name, values in ensemble.logarithms.items()},
            dict(zip(observed, ensemble.observed_integrals[..., alive], strict=True)),
            dict(zip(names, ensemble.lowest < 0, strict=True)),
            int(ensemble.failed.sum()),
        )

    @staticmethod
    def of_solution(constants: Constants, grid: Grid, solution: np.ndarray) -> "Sample":
        """The solution without noise, as two equal paths: their interval has no width."""
        names, failed = constants.model.variables, bool(np.isnan(solution).any())
        states = dict(zip(names, np.repeat(solution[..., None], 0 if failed else 2, axis=2), strict=True))
        crossed = {
            name: np.repeat(np.fmin.accumulate(row)[:, None] < 0, 2, axis=1)
            for name, row in zip(names, solution, strict=True)
        }
        return Sample(constants, grid.times, states, {}, {}, crossed, int(failed))

    @property
    def paths(self) -> int:
        return next(iter(self.states.values())).shape[1]

    def mark(self, part: float) -> int:
        return round(part * (self.t.size - 1))

    def values(self, tree: Tree) -> np.ndarray:
        at = self.constants.at({TIME: self.t[:, None], **self.states})
        return np.broadcast_to(evaluate(tree, at), (self.t.size, self.paths))

    def log_size(self, tree: Tree) -> np.ndarray:
        """ln |tree|; NaN where underflow or rounding has taken over, and would pass for a halt in its decay."""
        if isinstance(tree, Name) and tree.name in self.logarithms:
            return self.logarithms[tree.name]
        size = np.abs(self.values(tree))
        cancelled = np.sum(size < 1e-11 * self.values(unsigned(tree)), axis=1, keepdims=True) > 0.05 * self.paths
        return np.where(cancelled | (size < 1e-250), np.nan, np.log(size))

    def integral(self, tree: Tree) -> np.ndarray:
        """Over every step where the kernel observed it, and else over the saved times."""
        return self.integrals[tree] if tree in self.integrals else self.accumulated(self.values(tree))

    def accumulated(self, values: np.ndarray) -> np.ndarray:
        pieces = (values[1:] + values[:-1]) / 2 * np.diff(self.t)[:, None]
        return np.concatenate([np.zeros((1, values.shape[1])), np.cumsum(pieces, axis=0)])
