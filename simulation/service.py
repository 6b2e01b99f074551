"""The only door into `simulation` for pages, the API and the command line."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from .catalogue import load_catalogue
from .engine.compiler import Compiler, code_digest
from .engine.ensemble import QUICK_WORK, Engine, Ensemble
from .engine.noise import LANES
from .engine.progress import Progress
from .engine.statistics import Summary, summarise
from .errors import InputError
from .evidence.check import observed_by
from .evidence.report import gather_evidence
from .evidence.step_check import step_check
from .explore.branches import branches, sweep_axis
from .explore.flips import flips
from .explore.outcomes import outcomes
from .explore.phase import joint_density, phase_variables
from .explore.regime_map import map_axes, regime_map
from .jobs import Compute, Jobs, Task
from .language.model import Model
from .notices import Notice, notices_for
from .scenario import Query, Scenario, check_work, read_leniently, read_scenario
from .settings import Settings
from .store import Cache, Store
from .theory.report import CheckedTheorem, FoundEquilibrium, check_theorems, find_equilibria
from .theory.sentences import applying, headline
from .theory.values import Constants

PREVIEW_WORK = 4_000_000  # path-steps that keep up with a moving slider


@dataclass(frozen=True)
class Theory:
    scenario: Scenario
    constants: Constants
    equilibria: list[FoundEquilibrium]
    theorems: list[CheckedTheorem]
    headline: str
    remarks: list[str]


@dataclass(frozen=True)
class Simulation:
    scenario: Scenario
    summary: Summary
    notices: list[Notice]


class Service:
    def __init__(self, settings: Settings, directory: Path | None, cache: Cache | None, eager: bool = False) -> None:
        """`directory` is private, and keeps the kernels. If `eager`, they are all compiled now."""
        self.limits = settings.limits
        self._engine = Engine(Compiler(directory), settings.threads)
        self._jobs = Jobs(Store(cache), self.limits)
        self.catalogue = load_catalogue(settings.model_paths, self._prepare if eager else lambda model: None)

    def scenario(self, model_id: str, query: Query) -> Scenario:
        return read_scenario(self.catalogue[model_id], query, self.limits)

    def lenient_scenario(self, model_id: str, query: Query) -> tuple[Scenario, list[InputError]]:
        return read_leniently(self.catalogue[model_id], query, self.limits)

    def theory(self, scenario: Scenario) -> Theory:
        constants = Constants(scenario.model, scenario.values)
        theorems, remarks = check_theorems(constants), applying(scenario.model.remarks, constants)
        return Theory(scenario, constants, find_equilibria(constants), theorems, headline(constants, theorems), remarks)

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

    def preview(self, scenario: Scenario) -> Scenario:
        """The first paths of a run: as many as keep up with a slider."""
        check_work(scenario, self.limits)
        blocks = max(1, PREVIEW_WORK // (LANES * scenario.grid.steps))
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
            return joint_density(self._engine.run(scenario.as_run(), progress), variables)

        return self._of_run(scenario, ["joint", variables], compute)

    def outcomes(self, scenario: Scenario, points: list[dict[str, float]]) -> Task[dict[str, Any]]:
        """The scenario's run at each point, which gives some of its values anew."""
        check_work(scenario, self.limits, runs=len(points))
        question = ["outcomes", scenario.with_values(points[0]).run, points, scenario.view.extinct]
        return self._cached(scenario.model, question, True, partial(outcomes, self._engine, scenario, points))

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
        self.theory(Scenario.of_preset(model, model.default_preset))
