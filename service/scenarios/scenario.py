"""One frozen, checked value for a run. The address, the exports and every computation come from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from ...simulation.engine.grid import Grid
from ...simulation.engine.run import Run
from ...simulation.engine.schemes import Scheme, schemes_for
from ...simulation.language.model import Model
from ...simulation.language.numerals import exact_text
from ...simulation.lazy import cached_property
from ...simulation.system.from_model import system_of
from ...simulation.system.system import System
from ...simulation.theory.constants import Constants
from .view import View

STANDARD_PATHS = 256


@dataclass(frozen=True)
class Scenario:
    model: Model
    preset: str
    values: Mapping[str, float]  # every parameter and start value
    T: float
    dt: float
    paths: int = STANDARD_PATHS
    seed: int = 1
    scheme: Scheme = Scheme.POSITIVE
    view: View = View()  # noqa: RUF009 (it is frozen)

    @staticmethod
    def of_preset(model: Model, name: str) -> "Scenario":
        preset = model.presets[name]
        return Scenario(model, name, preset.values, preset.T, preset.dt, scheme=schemes_for(system_of(model))[0])

    @property
    def system(self) -> System:
        return system_of(self.model)

    @property
    def schemes(self) -> list[Scheme]:
        """Those that its model can take, with the default first."""
        return schemes_for(self.system)

    @property
    def is_exact(self) -> bool:
        return self.scheme is Scheme.EXACT

    @cached_property
    def constants(self) -> Constants:
        return Constants(self.system, self.values)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.T, self.dt)

    @property
    def run_values(self) -> dict[str, float | str]:
        """Everything that decides the paths, by its name in a link."""
        settings = {"T": self.T, "dt": self.dt, "paths": self.paths, "seed": self.seed}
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
