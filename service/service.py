"""The only door into `simulation` for pages, the API and the command line."""

import hashlib
import json
import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..simulation.engine.compiler import Compiler, code_digest
from ..simulation.engine.ensemble import QUICK_WORK, Engine, Ensemble
from ..simulation.engine.noise import LANES
from ..simulation.engine.notices import Notice, notices_for
from ..simulation.engine.progress import Progress
from ..simulation.engine.statistics import Summary, summarise
from ..simulation.errors import InputError
from ..simulation.evidence.check import observed_by
from ..simulation.evidence.report import gather_evidence
from ..simulation.evidence.step_check import step_check
from ..simulation.explore.branches import branches, sweep_axis
from ..simulation.explore.outcomes import outcomes, outcomes_on
from ..simulation.explore.phase import joint_density, phase_variables
from ..simulation.explore.regime_map import map_axes, regime_map
from ..simulation.explore.slider_marks import flips
from ..simulation.language.model import Model
from ..simulation.theory.constants import Constants
from ..simulation.theory.laws import applicable_laws, density
from ..simulation.theory.printed import printed_values
from ..simulation.theory.report import CheckedTheorem, FoundEquilibrium, check_theorems, find_equilibria
from ..simulation.theory.sentences import applying, headline
from .catalogue import load_catalogue, open_model
from .file_checks import remarks_on
from .lessons.lesson import load_lessons
from .scenarios.scenario import Query, Scenario, check_work, read_leniently, read_scenario
from .settings import Settings
from .work.jobs import Compute, Jobs, Task
from .work.private_directory import private_directory
from .work.store import Cache, Store

PREVIEW_WORK, DRAG_WORK = 4_000_000, 1_000_000  # path-steps that come at once, and that keep up with a slider


@dataclass(frozen=True)
class Theory:
    scenario: Scenario
    constants: Constants
    theorems: list[CheckedTheorem]
    headline: str
    remarks: list[str]

    @cached_property
    def equilibria(self) -> list[FoundEquilibrium]:
        """Most of the time that theory takes, and few views show them."""
        return find_equilibria(self.constants)


@dataclass(frozen=True)
class Simulation:
    scenario: Scenario
    summary: Summary
    notices: list[Notice]

    def laws(self, slot: int) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
        """The exact densities that apply to a histogram: most paths must have lost the disease by then."""
        model = self.scenario.model
        constants, names = Constants(model, self.scenario.values), list(model.variables)
        gone = all(self.summary.histogram(names.index(name), slot).extinct > 0.5 for name in model.disease.infected)
        return {name: partial(density, law, constants) for name, law in applicable_laws(constants, gone).items()}


class Service:
    def __init__(self, settings: Settings, directory: Path | None, cache: Cache | None, eager: bool = False) -> None:
        """`directory` is private, and keeps the kernels. If `eager`, they are all compiled now."""
        self.limits, self._cache_dir = settings.limits, settings.cache_dir
        self.lessons = load_lessons()
        self._engine = Engine(Compiler(directory), settings.threads)
        self._jobs = Jobs(Store(cache), self.limits)
        self.catalogue = load_catalogue(settings.model_paths, self._prepare if eager else lambda model: None)

    @staticmethod
    def without_cache(settings: Settings) -> "Service":
        """For scripts: kernels are kept, and compiled when first needed; results are not kept."""
        return Service(settings, private_directory(settings.cache_dir), None)

    def model_or_file(self, name: Model | str | os.PathLike[str]) -> Model:
        """Reads any file that it is told to, so it is not for names from the web."""
        if isinstance(name, Model):
            return name
        if isinstance(name, str) and (name in self.catalogue.models or not name.lower().endswith(".toml")):
            return self.catalogue[name]
        return open_model(Path(name), lambda model: None)

    def check_file(self, path: Path) -> list[str]:
        model = open_model(path, self._prepare)
        return [*remarks_on(model, path.name), f"{path.name} is a valid model, with the id {model.id}."]

    def scenario(self, model: Model | str, query: Query) -> Scenario:
        return read_scenario(model if isinstance(model, Model) else self.catalogue[model], query, self.limits)

    def lenient_scenario(self, model_id: str, query: Query) -> tuple[Scenario, list[InputError]]:
        return read_leniently(self.catalogue[model_id], query, self.limits)

    def theory(self, scenario: Scenario) -> Theory:
        constants = Constants(scenario.model, scenario.values)
        theorems, remarks = check_theorems(constants), list(applying(scenario.model.remarks, constants))
        return Theory(scenario, constants, theorems, headline(constants, theorems), remarks)

    printed_values = staticmethod(cache(printed_values))

    def simulate(self, scenario: Scenario) -> Task[Simulation]:
        def compute(progress: Progress) -> dict[str, Any]:
            run = scenario.as_run()
            ensemble = self._engine.run(run, progress)
            summary = summarise(ensemble, self._engine.without_noise(run.constants, run.grid), scenario.view.extinct)
            notices = notices_for(scenario, run.constants, summary)
            return {"summary": vars(summary), "notices": [asdict(notice) for notice in notices]}

        def rebuilt(data: dict[str, Any]) -> Simulation:
            return Simulation(scenario, Summary(**data["summary"]), [Notice(**notice) for notice in data["notices"]])

        return self._of_run(scenario, ["simulate", scenario.view.extinct], compute).then(rebuilt)

    def preview(self, scenario: Scenario, dragging: bool) -> Scenario:
        """The first paths of a run."""
        check_work(scenario, self.limits)
        blocks = max(1, (DRAG_WORK if dragging else PREVIEW_WORK) // (LANES * scenario.grid.steps))
        return replace(scenario, paths=min(scenario.paths, LANES * min(blocks, 8)))

    def all_paths(self, scenario: Scenario) -> Task[Ensemble]:
        """Too large to cache; the seed makes it the run that `simulate` summarises."""
        check_work(scenario, self.limits)
        return self._jobs.start(None, True, lambda progress: self._engine.run(scenario.as_run(), progress))

    def evidence(self, scenario: Scenario) -> Task[dict[str, Any]]:
        """It chooses its own step, horizon, paths and scheme, so only the values and the seed count."""

        def compute(progress: Progress) -> dict[str, Any]:
            return gather_evidence(self._engine, Constants(scenario.model, scenario.values), scenario.seed, progress)

        return self._cached(scenario.model, ["evidence", scenario.values, scenario.seed], True, compute)

    def step_check(self, scenario: Scenario) -> Task[dict[str, Any]]:
        return self._of_run(scenario, ["step"], lambda progress: step_check(self._engine, scenario.as_run(), progress))

    def regime_map(self, scenario: Scenario) -> Task[dict[str, Any]]:
        question = ["map", scenario.values, map_axes(scenario), scenario.view.map_n]
        return self._cached(scenario.model, question, (scenario.view.map_n or 0) > 101, lambda _: regime_map(scenario))

    def flips(self, scenario: Scenario) -> Task[dict[str, Any]]:
        return self._cached(scenario.model, ["flips", scenario.values], False, lambda _: flips(scenario))

    def branches(self, scenario: Scenario) -> Task[list[dict[str, Any]]]:
        question = ["branches", scenario.values, sweep_axis(scenario)]
        return self._cached(scenario.model, question, False, lambda _: branches(scenario))

    def joint_density(self, scenario: Scenario) -> Task[dict[str, Any]]:
        variables = phase_variables(scenario)

        def compute(progress: Progress) -> dict[str, Any]:
            run = scenario.as_run()
            times = scenario.T * np.linspace(0, 1, 1500) ** 2  # a curve needs more points than are saved, most early on
            trajectory = self._engine.without_noise(run.constants, run.grid, times)[list(variables)]
            return joint_density(self._engine.run(run, progress), variables) | {"trajectory": trajectory}

        return self._of_run(scenario, ["joint", variables], compute)

    def outcomes(self, scenario: Scenario, points: list[dict[str, float]]) -> Task[dict[str, Any]]:
        """The scenario's run at each point, which gives some of its values anew."""
        check_work(scenario, self.limits, runs=len(points))
        question = ["outcomes", scenario.with_values(points[0]).run, points, scenario.view.extinct]
        return self._cached(scenario.model, question, True, partial(outcomes, self._engine, scenario, points))

    def outcomes_on(self, executor: Executor, scenario: Scenario, points: list[dict[str, float]]) -> dict[str, Any]:
        check_work(scenario, self.limits)
        return outcomes_on(executor, scenario, points, self._cache_dir)

    def _of_run(self, scenario: Scenario, question: list[Any], compute: Compute) -> Task[Any]:
        check_work(scenario, self.limits)
        long = scenario.work > QUICK_WORK or scenario.paths > 2048
        return self._cached(scenario.model, [scenario.run, question], long, compute)

    def _cached(self, model: Model, question: list[Any], long: bool, compute: Callable[[Progress], Any]) -> Task[Any]:
        key = hashlib.sha256(json.dumps([code_digest(), model.digest, question], default=str).encode()).hexdigest()
        return self._jobs.start(key, long, compute)

    def _prepare(self, model: Model) -> None:
        self._engine.prepare(model)
        self._engine.step(model, "positive", observed_by(model))
        find_equilibria(self.theory(Scenario.of_preset(model, model.default_preset)).constants)
