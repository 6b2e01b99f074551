"""One frozen, checked value for a run. The address, the exports and every computation come from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from ...simulation.engine.accuracy.step_choice import Stepping
from ...simulation.engine.grid import Grid, step_count
from ...simulation.engine.run import Run
from ...simulation.engine.schemes import Scheme, schemes_for
from ...simulation.engine.summary.extinction import SHARE_OF_THE_START, first_cases, usual_extinction_level
from ...simulation.language.model import Model
from ...simulation.language.numerals import exact_text
from ...simulation.lazy import cached_property
from ...simulation.system.from_model import system_of
from ...simulation.system.system import System
from ...simulation.theory.constants import Constants
from ..built_in import is_built_in
from .view import View

STANDARD_PATHS = 256
KEPT_CONSTANTS = 4  # sets of values, for each model
_USUAL_STEPS = 100, 100_000  # at least and at most, where a file gives no dt

_recent_constants: WeakKeyDictionary[Model, Callable[..., Constants]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Scenario:
    model: Model
    preset: str
    values: Mapping[str, float]  # every parameter and start value
    T: float
    dt: float | None = None  # exactly that step
    paths: int = STANDARD_PATHS
    seed: int = 1
    scheme: Scheme = Scheme.POSITIVE
    view: View = View()  # noqa: RUF009 (it is frozen)
    whole_paths: int | None = None  # of the run whose first paths these are

    @staticmethod
    def of_preset(model: Model, name: str) -> "Scenario":
        preset = model.presets[name]
        return Scenario(model, name, preset.values, preset.T, scheme=schemes_for(system_of(model))[0])

    @property
    def system(self) -> System:
        return system_of(self.model)

    @property
    def schemes(self) -> list[Scheme]:
        """Those that its model can take, with the default first."""
        return schemes_for(self.system)

    @property
    def is_preview(self) -> bool:
        """The whole run is still to come."""
        return self.whole_paths is not None

    @property
    def is_exact(self) -> bool:
        return self.scheme is Scheme.EXACT

    @cached_property
    def constants(self) -> Constants:
        """A page makes several requests for the same values, and each would derive R0 and the invasion rate again."""
        if self.model not in _recent_constants:
            _recent_constants[self.model] = lru_cache(KEPT_CONSTANTS)(partial(_constants, self.system))
        return _recent_constants[self.model](tuple((name, float(value).hex()) for name, value in self.values.items()))

    @cached_property
    def grid(self) -> Grid:
        """Where the step is chosen, it has the longest."""
        preset = self.model.presets[self.preset]
        if self.dt or preset.gives_dt or is_built_in(self.model) or self.scheme in (Scheme.EULER, Scheme.MILSTEIN):
            return Grid(self.T, self.dt or preset.dt)
        # A power of ten, so that the noise stays while T changes a little.
        longest, shortest = (math.log10(self.T) - math.log10(steps) for steps in _USUAL_STEPS)
        exponent = min(max(round(math.log10(preset.dt)), math.ceil(shortest - 1e-9)), math.floor(longest + 1e-9))
        return Grid(self.T, float(f"1e{max(exponent, -323)}"))

    @property
    def stepping(self) -> Stepping:
        """A built-in preset has the step with which its numbers are known."""
        preset = self.model.presets[self.preset]
        is_preset = is_built_in(self.model) and self.values == preset.values and self.grid.dt == preset.dt
        has_enough_steps = self.dt or (self.view.points or 0) - 1 <= step_count(self.T, preset.dt)
        if self.is_exact or (is_preset and has_enough_steps and not self.model.individuals):
            return Stepping.TRUSTED
        return Stepping.CHOSEN if self.dt is None and self.scheme is Scheme.POSITIVE else Stepping.JUDGED

    @cached_property
    def extinction_level(self) -> float:
        """The built-in models are in units of about 1, and share a level unless the start is near it."""
        if self.view.extinct is not None:
            return self.view.extinct
        if is_built_in(self.model):
            return min(SHARE_OF_THE_START, first_cases(self.constants) / 1000)
        return usual_extinction_level(self.constants)

    @property
    def window(self) -> tuple[float, float]:
        """The times that the plots of paths show."""
        start, end = self.view.zoom_of("paths.t") or (self.T / 2 * self.view.fit, self.T)
        return (max(start, 0), min(end, self.T)) if start < self.T and end > 0 else (0, self.T)

    @property
    def run_values(self) -> dict[str, float | str]:
        """Everything that decides the paths, by its name in a link."""
        settings = {"T": self.T, **({"dt": self.dt} if self.dt else {}), "paths": self.paths, "seed": self.seed}
        return {**self.values, **settings, "scheme": self.scheme.value}

    def texts(self) -> dict[str, str]:
        run = {name: value if isinstance(value, str) else exact_text(value) for name, value in self.run_values.items()}
        return {"preset": self.preset} | run | self.view.texts()

    def changes(self) -> dict[str, str]:
        """The preset, and what differs from it."""
        usual = Scenario.of_preset(self.model, self.preset).texts()
        return {name: text for name, text in self.texts().items() if name == "preset" or usual.get(name) != text}

    def query(self) -> str:
        return urlencode(self.changes(), safe=":,")

    def as_run(self) -> Run:
        return Run(self.constants.narrowed_to_equations(), self.grid, self.paths, self.seed, self.scheme)

    def with_values(self, values: Mapping[str, float]) -> "Scenario":
        return replace(self, values={**self.values, **values})

    def values_without(self, *names: str) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if name not in names}


def _constants(system: System, values: tuple[tuple[str, str], ...]) -> Constants:
    """The values are in hexadecimal, since as a key −0 would pass for 0."""
    return Constants(system, {name: float.fromhex(text) for name, text in values})
