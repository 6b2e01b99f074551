"""One frozen, validated value for a run. The address, the cache key and the exports all come from it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any
from urllib.parse import urlencode

from ...simulation.engine.ensemble import Run, work_of
from ...simulation.engine.forms import SCHEMES
from ...simulation.engine.grid import Grid, step_count
from ...simulation.engine.noise import LANES
from ...simulation.errors import InputError, quoted, suggestion
from ...simulation.language.model import POSITIVE, Domain, Model
from ...simulation.language.numerals import exact_text
from ...simulation.theory.constants import Constants
from ..settings import Limits
from .value_parsers import choice, number_in, whole_number
from .view import LONG_VALUES, View, view_readers

Query = Mapping[str, str] | Iterable[tuple[str, str]]
STANDARD_PATHS = 256
MAX_SEED = 2**53 - 1  # a browser keeps larger integers inexactly


@dataclass(frozen=True)
class Scenario:
    model: Model
    preset: str
    values: Mapping[str, float]  # every parameter and start value
    T: float
    dt: float
    paths: int
    seed: int
    scheme: str
    view: View

    @staticmethod
    def of_preset(model: Model, name: str) -> "Scenario":
        preset = model.presets[name]
        return Scenario(model, name, preset.values, preset.T, preset.dt, STANDARD_PATHS, 1, SCHEMES[0], View())

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.T, self.dt)

    @property
    def work(self) -> float:
        return work_of(self.paths, step_count(self.T, self.dt))

    @property
    def run(self) -> dict[str, Any]:
        """Everything that decides the paths, by its name in a link."""
        return {
            **self.values,
            "T": self.T,
            "dt": self.dt,
            "paths": self.paths,
            "seed": self.seed,
            "scheme": self.scheme,
        }

    def texts(self) -> dict[str, str]:
        run = {name: value if isinstance(value, str) else exact_text(value) for name, value in self.run.items()}
        return {"preset": self.preset} | run | self.view.texts()

    def changes(self) -> dict[str, str]:
        """The preset, and what differs from it."""
        usual = Scenario.of_preset(self.model, self.preset).texts()
        return {name: text for name, text in self.texts().items() if name == "preset" or usual.get(name) != text}

    def query(self) -> str:
        return urlencode(self.changes(), safe=":,")

    def as_run(self) -> Run:
        return Run(Constants(self.model, self.values), self.grid, self.paths, self.seed, self.scheme)

    def with_values(self, values: Mapping[str, float]) -> "Scenario":
        return replace(self, values={**self.values, **values})


def read_scenario(model: Model, query: Query, limits: Limits) -> Scenario:
    scenario, errors = read_leniently(model, query, limits)
    if errors:
        raise errors[0]
    return scenario


def read_leniently(model: Model, query: Query, limits: Limits) -> tuple[Scenario, list[InputError]]:
    """What cannot be read keeps the preset's value, and is reported."""
    readers, given, errors = _readers(model, limits), dict[str, Any](), []
    for name, text in query.items() if isinstance(query, Mapping) else query:
        if name not in readers:
            hint = suggestion(name[:100], readers)
            errors.append(InputError(name[:100], f"{quoted(name)} is not a name of this model.{hint}"))
            continue
        try:
            length = limits.length * (40 if name in LONG_VALUES else 1)
            if len(text) > length:
                raise ValueError(f"is too long: {length} characters at most (EPINOISE_MAX_LENGTH).")
            value = readers[name](text)
            if given.setdefault(name, value) != value:
                raise ValueError("is given twice, with different values.")
        except ValueError as error:
            errors.append(InputError(name, f"{name} {error}"))
    base = Scenario.of_preset(model, given.pop("preset", model.default_preset))
    values = {name: given.pop(name, value) for name, value in base.values.items()}
    run = {name: given.pop(name) for name in base.run if name in given}
    view = View(**{name.removeprefix("view_"): value for name, value in given.items()})
    scenario = replace(base, values=values, view=view, **run)
    if isinstance(view.time, float) and view.time > scenario.T:
        errors.append(InputError("view_time", f"view_time must be at most T = {exact_text(scenario.T)}."))
        scenario = replace(scenario, view=replace(view, time=None))
    return scenario, errors


def check_work(scenario: Scenario, limits: Limits, runs: int = 1) -> None:
    steps = step_count(scenario.T, scenario.dt)
    preset = scenario.model.presets[scenario.preset]
    culprit = "T" if preset.dt / scenario.dt <= scenario.T / preset.T else "dt"
    if scenario.paths > limits.paths:
        raise InputError("paths", f"paths must be at most {limits.paths:,} on this server (EPINOISE_MAX_PATHS).")
    if steps > limits.steps:
        raise InputError(
            culprit,
            f"T/dt is {steps:.3g} steps, over the limit of {limits.steps:,} (EPINOISE_MAX_STEPS). Lower T or raise dt.",
        )
    paths = max(scenario.paths, LANES) * runs  # fewer than a block cost as much
    if paths * steps > limits.work:
        raise InputError(
            "paths" if scenario.paths > STANDARD_PATHS else culprit,
            f"{paths:,} paths of {steps:,.0f} steps are over the limit of "
            f"{limits.work:,} for their product (EPINOISE_MAX_WORK). Lower paths or T, or raise dt.",
        )


def _readers(model: Model, limits: Limits) -> dict[str, Callable[[str], Any]]:
    return {
        "preset": partial(choice, model.presets),
        **{name: partial(number_in, parameter.domain) for name, parameter in model.inputs.items()},
        "T": partial(number_in, POSITIVE),
        "dt": partial(number_in, POSITIVE),
        "paths": partial(whole_number, Domain(1, MAX_SEED)),
        "seed": partial(whole_number, Domain(0, MAX_SEED)),
        "scheme": partial(choice, SCHEMES),
        **view_readers(model, limits),
    }
