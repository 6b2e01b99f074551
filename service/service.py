"""The one door to every computation, for the pages, the API, the command line and the Python functions."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, TypeVarTuple
from urllib.parse import parse_qsl
from weakref import WeakKeyDictionary

import numpy as np

from ..simulation.engine.compiler import code_digest
from ..simulation.engine.engine import Engine
from ..simulation.engine.ensemble import Ensemble
from ..simulation.engine.noise import LANES
from ..simulation.engine.notices import NoticeKind
from ..simulation.engine.progress import Progress
from ..simulation.engine.run import Run
from ..simulation.engine.summarised_run import SummarisedRun, summarised_run
from ..simulation.errors import InputError
from ..simulation.evidence.report import EVIDENCE, Evidence, Inquiry, gather_evidence
from ..simulation.evidence.runs import observed_by
from ..simulation.evidence.step_check import StepCheck, step_check
from ..simulation.explore.axes import leading_parameters, leading_variable, slider_axis
from ..simulation.explore.branches import Branches, find_branches
from ..simulation.explore.outcomes import Outcomes, simulate_outcomes
from ..simulation.explore.phase import PhasePlane, phase_plane
from ..simulation.explore.phase_line import PhaseLine, phase_line
from ..simulation.explore.regime_map import MapGrid, RegimeMap, regime_map
from ..simulation.explore.slider_marks import SliderMark, find_slider_marks
from ..simulation.language.model import Model, Preset
from ..simulation.system.digests import digest_of, source_digest
from ..simulation.theory.equilibria import find_equilibria
from ..simulation.theory.hypotheses import check_theorems
from ..simulation.theory.printed import Comparison, printed_values
from ..simulation.theory.sentences import applying, headline
from .catalogue import load_catalogue, open_model, reported_as_fault_of
from .file_checks import remarks_on
from .formats.saved_scenario import open_scenario
from .lessons.lesson import load_lessons
from .results import SimulatedMap, SimulatedSweep, Simulation, Theory
from .scenarios.axes import map_axes, phase_variables, sweep_axis
from .scenarios.query import Query, read_leniently, read_scenario
from .scenarios.scenario import Scenario
from .scenarios.step_advice import step_advice
from .scenarios.work_limits import check_limits, check_work
from .settings import Settings
from .work.engines import create_engine, outcomes_on
from .work.jobs import Jobs, Queue, Task
from .work.private_directory import private_directory
from .work.store import Cache, Store

PREVIEW_WORK, DRAG_WORK = 4_000_000, 1_000_000  # path-steps that come at once, and that keep up with a slider
PREVIEW_BLOCKS = 8  # at most
QUICK_PATHS = 2048  # the statistics of more are long work
MAP_POINTS, FINE_MAP_POINTS = 41, 101  # along each axis, unless map_n says
SIMULATED_MAP_POINTS, SIMULATED_SWEEP_POINTS = 11, 25
FEW_PATHS = 64  # at each point of those two

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class Service:
    def __init__(self, settings: Settings, directory: Path | None, cache: Cache | None, eager: bool = False) -> None:
        """`directory` is private, and keeps the kernels. If `eager`, they are all compiled now."""
        self.limits, self._settings = settings.limits, settings
        self.lessons = load_lessons()
        self._engine = create_engine(directory, self.limits.kernels_mb, settings.threads)
        self._jobs = Jobs(Store(cache), self.limits)
        self._code_digest = code_digest(), source_digest(Path(__file__).parent)
        self._printed_values: WeakKeyDictionary[Preset, list[Comparison]] = WeakKeyDictionary()
        self.catalogue = load_catalogue(settings.model_paths, self._prepare if eager else None)

    @staticmethod
    def without_cache(settings: Settings) -> "Service":
        """For scripts: kernels are kept, and compiled when first needed; results are not kept."""
        return Service(settings, private_directory(settings.cache_dir), None)

    # Models and scenarios

    def model_or_file(self, name: str | os.PathLike[str]) -> Model:
        """Reads any file that it is told to, so it is not for names from the web."""
        if isinstance(name, str) and (name in self.catalogue.models or not name.lower().endswith(".toml")):
            return self.catalogue[name]
        return open_model(Path(name))

    def check_file(self, path: Path) -> list[str]:
        model = open_model(path)
        with reported_as_fault_of(path.name):
            self._prepare(model)
        return [*remarks_on(model, path.name), f"{path.name} is a valid model, with the id {model.id}."]

    def scenario(self, model: Model | str, query: Query) -> Scenario:
        return read_scenario(model if isinstance(model, Model) else self.catalogue[model], query, self.limits)

    def lenient_scenario(self, model_id: str, query: Query) -> tuple[Scenario, list[InputError]]:
        return read_leniently(self.catalogue[model_id], query, self.limits)

    def pinned_scenario(self, scenario: Scenario) -> Scenario:
        """The one that it is compared with."""
        try:
            return self.scenario(scenario.model, parse_qsl(scenario.view.pin, keep_blank_values=True))
        except InputError as error:
            raise InputError("view_pin", f"In the pinned scenario, {error}") from None

    def saved_scenario(self, file_content: bytes) -> Scenario:
        return open_scenario(file_content, self.catalogue, self.limits)

    def leading_parameters(self, model: Model) -> list[str]:
        """The two that a map and a presentation start with."""
        return leading_parameters(model)[:2]

    def shown_variable(self, scenario: Scenario) -> str:
        """Where there is room for only one."""
        return scenario.view.map_variable or leading_variable(scenario.model)

    def is_within_limits(self, scenario: Scenario) -> bool:
        try:
            check_limits(scenario, self.limits)
        except InputError:
            return False
        return True

    # Theory

    def theory(self, scenario: Scenario) -> Theory:
        model, constants = scenario.model, scenario.constants
        theorems = check_theorems(model.theorems.values(), constants)
        remarks = list(applying(model.remarks, constants))
        return Theory(scenario, theorems, headline(model, constants, theorems), remarks)

    def printed_values(self, model: Model, preset: Preset) -> list[Comparison]:
        if preset not in self._printed_values:
            self._printed_values[preset] = printed_values(model, preset)
        return self._printed_values[preset]

    def regime_map(self, scenario: Scenario, fine: bool = False) -> Task[RegimeMap]:
        x, y = map_axes(scenario, on_the_page=fine)
        usual_points = min(FINE_MAP_POINTS, self.limits.map) if fine else MAP_POINTS
        grid = MapGrid(x, y, scenario.view.map_n or usual_points)
        queue = Queue.LONG if grid.points > FINE_MAP_POINTS else Queue.QUICK
        fixed = scenario.values_without(x.name, y.name)
        return self._derive(queue, RegimeMap, regime_map, scenario.system, fixed, grid, scenario.model.hypotheses)

    def slider_marks(self, scenario: Scenario) -> Task[list[SliderMark]]:
        model = scenario.model
        sliders = [slider_axis(model, name, scenario.values) for name in model.parameters]
        arguments = scenario.constants, sliders, model.thresholds, model.hypotheses
        return self._derive(Queue.QUICK, list[SliderMark], find_slider_marks, *arguments)

    def branches(self, scenario: Scenario) -> Task[Branches]:
        axis = sweep_axis(scenario)
        fixed = scenario.values_without(axis.name)
        return self._derive(Queue.QUICK, Branches, find_branches, scenario.system, fixed, axis)

    # Runs

    def simulate(self, scenario: Scenario, whole: Scenario | None = None) -> Task[Simulation]:
        """`whole` is the scenario that this one previews. Advice must suit that one."""
        run = self._allowed_run(scenario)

        def advised(found: SummarisedRun) -> Simulation:
            if found.better_dt is None:
                return Simulation(scenario, found.summary, found.notices, None)
            advice = step_advice(whole or scenario, found.better_dt, self.limits)
            notices = [
                replace(notice, text=f"{notice.text} {advice.text}") if notice.kind is NoticeKind.STEP else notice
                for notice in found.notices
            ]
            return Simulation(scenario, found.summary, notices, advice)

        arguments = run, scenario.view.extinct, whole is not None and whole.paths > scenario.paths
        return self._simulate(_queue_for(run), SummarisedRun, summarised_run, *arguments).then(advised)

    def preview(self, scenario: Scenario, dragging: bool) -> Scenario:
        """The first paths of a run."""
        check_work(scenario, self.limits)
        affordable = (DRAG_WORK if dragging else PREVIEW_WORK) // (LANES * scenario.grid.steps)
        blocks = min(max(affordable, 1), PREVIEW_BLOCKS)
        return replace(scenario, paths=min(scenario.paths, LANES * blocks))

    def all_paths(self, scenario: Scenario) -> Task[Ensemble]:
        """Too large to cache; the seed makes it the run that `simulate` summarises."""
        run = self._allowed_run(scenario)
        return self._jobs.start(Queue.LONG, lambda progress: self._engine.run(run, progress))

    def phase_plane(self, scenario: Scenario) -> Task[PhasePlane]:
        across, up = phase_variables(scenario)
        run = self._allowed_run(scenario)
        return self._simulate(_queue_for(run), PhasePlane, phase_plane, run, across, up)

    def phase_line(self, scenario: Scenario) -> Task[PhaseLine]:
        if len(scenario.model.variables) > 1:
            raise InputError("view_x", "A phase line is of one variable, and this model has more.")
        run = self._allowed_run(scenario)
        return self._simulate(_queue_for(run), PhaseLine, phase_line, run, scenario.view.extinct)

    def step_check(self, scenario: Scenario) -> Task[StepCheck]:
        run = self._allowed_run(scenario)
        return self._simulate(_queue_for(run), StepCheck, step_check, run)

    def evidence(self, scenario: Scenario, queue: Queue = Queue.LONG) -> Task[Evidence]:
        inquiry = Inquiry.of(scenario.model, scenario.values, scenario.seed)
        return self._simulate(queue, Evidence, gather_evidence, inquiry)

    # Runs at many points, all on the same noise

    def outcomes(self, scenario: Scenario, points: Sequence[Mapping[str, float]]) -> Task[Outcomes]:
        """The scenario's run at each point, which gives some of its values anew."""
        check_work(scenario, self.limits, runs=len(points))
        runs = [scenario.with_values(point).as_run() for point in points]
        return self._simulate(Queue.LONG, Outcomes, simulate_outcomes, runs, scenario.view.extinct)

    def outcomes_on(self, executor: Executor, scenario: Scenario, points: Sequence[Mapping[str, float]]) -> Outcomes:
        check_work(scenario, self.limits)
        runs = [scenario.with_values(point).as_run() for point in points]
        return outcomes_on(executor, runs, scenario.view.extinct, self._settings)

    def simulated_sweep(self, scenario: Scenario) -> Task[SimulatedSweep]:
        axis, smaller = sweep_axis(scenario), replace(scenario, paths=FEW_PATHS)
        x = axis.points(SIMULATED_SWEEP_POINTS)
        task = self.outcomes(smaller, [{axis.name: float(value)} for value in x])
        return task.then(lambda outcomes: SimulatedSweep(smaller, x, outcomes))

    def simulated_map(self, scenario: Scenario) -> Task[SimulatedMap]:
        (x_axis, y_axis), count = map_axes(scenario, on_the_page=True), SIMULATED_MAP_POINTS
        x, y = np.tile(x_axis.cell_middles(count), count), np.repeat(y_axis.cell_middles(count), count)
        points = [{x_axis.name: float(across), y_axis.name: float(up)} for across, up in zip(x, y, strict=True)]
        variable, smaller = self.shown_variable(scenario), replace(scenario, paths=FEW_PATHS)
        return self.outcomes(smaller, points).then(lambda outcomes: SimulatedMap(smaller, x, y, variable, outcomes))

    # Queues and the cache

    def _derive(
        self, queue: Queue, result_type: type[Result], function: Callable[[*Arguments], Result], *arguments: *Arguments
    ) -> Task[Result]:
        return self._jobs.start_shared(
            queue, self._key(function, arguments), result_type, lambda _: function(*arguments)
        )

    def _simulate(
        self,
        queue: Queue,
        result_type: type[Result],
        function: Callable[[Engine, *Arguments, Progress], Result],
        *arguments: *Arguments,
    ) -> Task[Result]:
        def compute(progress: Progress) -> Result:
            return function(self._engine, *arguments, progress)

        return self._jobs.start_shared(queue, self._key(function, arguments), result_type, compute)

    def _key(self, function: Callable[..., object], arguments: tuple[object, ...]) -> str:
        """A function at the top of a module can read nothing but its arguments, so these are all of the key."""
        if "<" in function.__qualname__:  # as in <lambda> and <locals>
            raise TypeError(f"{function.__qualname__} cannot be cached: it can read more than its arguments.")
        return digest_of((self._code_digest, function.__module__, function.__qualname__, arguments))

    def _allowed_run(self, scenario: Scenario) -> Run:
        check_work(scenario, self.limits)
        return scenario.as_run()

    def _prepare(self, model: Model) -> None:
        """Compiles the kernels of the default preset, and works the theory through once."""
        scenario = Scenario.of_preset(model, model.default_preset)
        run = scenario.as_run()
        self._engine.prepare(run)
        if not EVIDENCE.refusal(scenario.system):
            self._engine.step_kernel(replace(run, observed=observed_by(model.claims)))
        self.theory(scenario)
        find_equilibria(scenario.constants)


def _queue_for(run: Run) -> Queue:
    return Queue.LONG if run.work > 2e7 or run.paths > QUICK_PATHS else Queue.QUICK
