"""The one door to every computation, for the pages, the API, the command line and the Python functions."""

import hashlib
import math
import os
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl
from weakref import WeakKeyDictionary

import numpy as np

from ..simulation.checkpoints import checkpoint
from ..simulation.engine.ensemble import Ensemble
from ..simulation.engine.native.compiler import code_digest
from ..simulation.engine.progress import Progress
from ..simulation.engine.run import Run
from ..simulation.engine.summary.drawing import Window
from ..simulation.engine.summary.summarised_run import SummarisedRun, summarised_run
from ..simulation.errors import InputError
from ..simulation.estimates import Estimate
from ..simulation.evidence.invasion.best_rate import Outlook, laws_of_the_long_run, outlook
from ..simulation.evidence.invasion.threshold import Ranges, Threshold, simulated_marks, sliders_to_simulate, threshold
from ..simulation.evidence.report import Evidence, Inquiry, gather_evidence
from ..simulation.evidence.sampling.run_plan import PATHS
from ..simulation.evidence.step_check import StepCheck, step_check
from ..simulation.explore.arrows import Arrow, arrows_of
from ..simulation.explore.axes import leading_parameters, leading_variable, slider_axis
from ..simulation.explore.branches import Branches, find_branches
from ..simulation.explore.outbreaks import Outbreaks, outbreaks_of
from ..simulation.explore.outcomes import Outcomes, simulate_outcomes
from ..simulation.explore.phase import PhasePlane, phase_plane
from ..simulation.explore.phase_line import PhaseLine, phase_line
from ..simulation.explore.regime_map import MapGrid, RegimeMap
from ..simulation.explore.slider_marks import SliderMark, find_slider_marks
from ..simulation.explore.traffic import Traffic, traffic_of
from ..simulation.language.loader import text_of_file
from ..simulation.language.model import INVASION, Lesson, Model, Preset
from ..simulation.referee.paper import Paper
from ..simulation.referee.results import Review
from ..simulation.referee.search import review
from ..simulation.referee.verdict_grid import VerdictGrid, verdict_grid
from ..simulation.system.digests import source_digest
from ..simulation.theory.density.results import LongRunLaws
from ..simulation.theory.statements.laws import laws_that_differ
from ..simulation.wording.printed import Comparison, printed_values
from .banded_map import banded_map, needs_band, theory_map
from .catalogue import Catalogue, built_in_catalogue, find_model, id_is_taken, open_model
from .computations import Computations
from .formats.saved_scenario import open_scenario
from .lessons.lesson import load_lessons
from .links import is_posted
from .models.loading import Loader
from .models.posted import PostedModels
from .models.start_up import start_up
from .models.watching import WatchedFiles
from .results import OfARun, Outbreak, SimulatedMap, SimulatedSweep, Simulation, VerdictMap
from .scenarios.allowed_runs import AllowedRun, AllowedRuns, priority_of
from .scenarios.axes import allowed_points, map_axes, map_cells, phase_variables, solved_axis, sweep_axis
from .scenarios.query import Query, read_leniently, read_scenario
from .scenarios.scenario import Scenario
from .scenarios.work_limits import check_limits
from .settings import Settings
from .theory import Theory
from .work.engines import create_engine, outcomes_on
from .work.jobs import Jobs, Task
from .work.priorities import Priority, queue_sizes
from .work.private_directory import private_directory
from .work.scheduler import Request, Scheduler, current_work
from .work.store import Cache, Store
from .work.workshop import HelpedWorkshop, allowance_of

DOWNLOAD_BLOCKS = 16  # that are simulated, and held, at a time
MAP_POINTS, FINE_MAP_POINTS = 41, 101  # along each axis, unless map_n says
SIMULATED_MAP_POINTS, SIMULATED_SWEEP_POINTS, VERDICT_MAP_POINTS = 11, 25, 7
FEW_PATHS = 64  # at each point of those two
LISTING_PATIENCE = 20  # seconds
NO_STEP = "Exact paths take no steps, so there is none to check."


class Service:
    def __init__(self, settings: Settings, directory: Path | None, cache: Cache | None, serving: bool = False) -> None:
        """`directory` is private, and keeps the kernels. One that is `serving` prepares its models now."""
        self.limits, self._settings = settings.limits, settings
        self.lessons = load_lessons()
        self._scheduler, workshop = Scheduler(queue_sizes(self.limits)), HelpedWorkshop(self.limits.helpers)
        self._engine = create_engine(directory, self.limits.kernels_mb, settings.threads, workshop)
        self._jobs = Jobs(Store(cache), self._scheduler)
        digests = code_digest(), source_digest(Path(__file__).parent)
        self._compute = Computations(self._jobs, self._engine, settings, digests)
        self._runs = AllowedRuns(self._engine, self._compute, self.limits, may_interpret=serving)
        self._printed_values: WeakKeyDictionary[Preset, list[Comparison]] = WeakKeyDictionary()
        self._loader = Loader(self._jobs, workshop.helpers, self._engine, directory, self.limits, digests)
        self._files = WatchedFiles(built_in_catalogue(), settings.model_paths, self._loader.load)
        self.posted = PostedModels(self._jobs, workshop.helpers, settings, digests)
        if serving:
            self._compiling_the_rest = start_up(self.catalogue, self._engine, directory, self.limits.kernels_mb)
            workshop.keep_within(allowance_of(self.limits))
            self._files.look()

    @staticmethod
    def without_cache(settings: Settings) -> "Service":
        """For scripts: kernels are kept, and compiled when first needed; results are not kept."""
        return Service(settings, private_directory(settings.cache_dir), None)

    # A server's life

    def watch_files(self) -> None:
        """In this process. A second call does nothing."""
        self._files.watch()

    def request_work(self, kind: Hashable, is_abandoned: Callable[[], bool]) -> Request:
        """All that is computed while this work is active stops once it is abandoned."""
        return Request(self._scheduler, is_abandoned, kind)

    def stop(self) -> None:
        """Ends all work, for good."""
        self._scheduler.is_stopped = True

    # Models and scenarios

    @property
    def catalogue(self) -> Catalogue:
        return self._files.catalogue

    def whole_catalogue(self) -> Catalogue:
        """With the files that are being prepared, unless they are slow."""
        self._wait_while(lambda: self.catalogue.being_prepared, LISTING_PATIENCE)
        return self.catalogue

    def model(self, model_id: str, patience: float = math.inf) -> Model:
        """Waits so many seconds for one that is being prepared, and then raises BusyError."""
        if is_posted(model_id):
            return self.posted[model_id]
        self._wait_while(lambda: self.catalogue.is_being_prepared(model_id), patience)
        return self.catalogue[model_id]

    def model_or_file(self, name: str | os.PathLike[str]) -> Model:
        """Reads any file that it is told to, so it is not for names from the web."""
        if isinstance(name, str) and not name.lower().endswith(".toml"):
            return find_model(self.catalogue, self._settings.model_paths, name)
        return open_model(Path(name))

    def file_digest(self, model: Model) -> str:
        return hashlib.sha256(model.source.encode()).hexdigest()[:16]

    def check_file(self, path: Path) -> list[str]:
        """As a server would, within its limits."""
        found = self._loader.passed_examination(text_of_file(path), path.name)
        holder = self.catalogue.holder_of(found.model_id)
        refusal = (
            [f"{path.name}: warning: a server refuses it. {id_is_taken(found.model_id, holder)}"] if holder else []
        )
        return [*refusal, *found.remarks, f"{path.name} is a valid model, with the id {found.model_id}."]

    def scenario(self, model: Model | str, query: Query) -> Scenario:
        return read_scenario(model if isinstance(model, Model) else self.model(model), query, self.limits)

    def lenient_scenario(self, model: Model, query: Query) -> tuple[Scenario, list[InputError]]:
        return read_leniently(model, query, self.limits)

    def pinned_scenario(self, scenario: Scenario) -> Scenario:
        """The one that it is compared with."""
        try:
            return self.scenario(scenario.model, parse_qsl(scenario.view.pin, keep_blank_values=True))
        except InputError as error:
            raise InputError("view_pin", f"In the pinned scenario, {error}") from None

    def saved_scenario(self, file_content: bytes) -> Scenario:
        return open_scenario(file_content, self.model, lambda text: self.posted.post(text).model, self.limits)

    def lessons_on(self, model: Model) -> dict[str, Lesson]:
        """Its own take precedence. The built-in ones must not vouch for a model that anybody can have changed."""
        return model.lessons if is_posted(model.id) else self.lessons | model.lessons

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
        """It simulates no invasion rate. Only a large outbreak that needs a run gets one."""
        theory = Theory.of(scenario)
        return self.theory_with_outlook(scenario).result() if theory.needs_a_run else theory

    def theory_so_far(self, scenario: Scenario) -> Theory:
        """It keeps up with a slider, and so can await its outlook."""
        theory = Theory.with_outlook(scenario, None)
        kept = (
            self._compute.kept(Outlook, outlook, scenario.constants, scenario.seed) if theory.awaits_outlook else None
        )
        return Theory.with_outlook(scenario, kept) if kept else theory

    def theory_with_outlook(self, scenario: Scenario) -> Task[Theory]:
        task = self._compute.simulate(Priority.MEDIUM, Outlook, outlook, scenario.constants, scenario.seed)
        return task.then(lambda found: Theory.with_outlook(scenario, found))

    def unhurried_theory(self, scenario: Scenario) -> Theory:
        """For a caller who follows no slider, and so gives way to those who do."""
        current_work().ask_for(Priority.MEDIUM)
        return self.theory(scenario)

    def arrows(self, scenario: Scenario) -> list[Arrow]:
        return arrows_of(scenario.model, scenario.constants)

    def printed_values(self, model: Model, preset: Preset) -> list[Comparison]:
        if preset not in self._printed_values:
            self._printed_values[preset] = printed_values(model, preset)
        return self._printed_values[preset]

    def regime_map(self, scenario: Scenario, fine: bool = False) -> Task[RegimeMap]:
        grid = self._map_grid(scenario, fine)
        fixed = scenario.values_without(grid.x.name, grid.y.name)
        arguments = (
            scenario.system,
            fixed,
            grid,
            scenario.model.hypotheses,
            fine and INVASION in scenario.model.thresholds,
        )
        return self._compute.derive((scenario.system, grid.points), RegimeMap, theory_map, *arguments)

    def slider_marks(self, scenario: Scenario) -> Task[list[SliderMark]]:
        model = scenario.model
        sliders = [slider_axis(model, name, scenario.values) for name in model.parameters]
        arguments = scenario.constants, sliders, model.thresholds, model.hypotheses
        return self._compute.derive(scenario.system, list[SliderMark], find_slider_marks, *arguments)

    def branches(self, scenario: Scenario) -> Task[Branches]:
        axis = sweep_axis(scenario)
        fixed = scenario.values_without(axis.name)
        return self._compute.derive(scenario.system, Branches, find_branches, scenario.system, fixed, axis)

    # The invasion rate and the long-run laws, which simulate where no exact route applies

    def threshold(self, scenario: Scenario) -> Task[Threshold]:
        axis = solved_axis(scenario)
        solve = (axis.name, axis.low, axis.high) if axis else None
        return self._compute.simulate(Priority.MEDIUM, Threshold, threshold, scenario.constants, solve, scenario.seed)

    def sliders_to_simulate(self, scenario: Scenario) -> Ranges:
        axes = [slider_axis(scenario.model, name, scenario.values) for name in scenario.model.parameters]
        return sliders_to_simulate(scenario.constants, {axis.name: (axis.low, axis.high) for axis in axes})

    def simulated_marks(self, scenario: Scenario) -> Task[dict[str, list[Estimate]]]:
        """For each of those sliders, where the invasion rate is 0."""
        arguments = scenario.constants, self.sliders_to_simulate(scenario), scenario.seed
        return self._compute.simulate(Priority.SPARE, dict[str, list[Estimate]], simulated_marks, *arguments)

    def map_needs_band(self, scenario: Scenario) -> bool:
        return needs_band(scenario.constants, self._map_grid(scenario, fine=True))

    def banded_map(self, scenario: Scenario) -> Task[RegimeMap]:
        grid = self._map_grid(scenario, fine=True)
        fixed = scenario.values_without(grid.x.name, grid.y.name)
        arguments = scenario.system, fixed, grid, scenario.model.hypotheses, scenario.seed
        return self._compute.simulate(Priority.LONG, RegimeMap, banded_map, *arguments)

    def long_run_laws(self, scenario: Scenario) -> Task[LongRunLaws]:
        return self._compute.simulate(
            Priority.MEDIUM, LongRunLaws, laws_of_the_long_run, scenario.constants, scenario.seed
        )

    def kept_long_run_laws(self, scenario: Scenario) -> LongRunLaws | None:
        return self._compute.kept(LongRunLaws, laws_of_the_long_run, scenario.constants, scenario.seed)

    def stated_laws_that_differ(self, scenario: Scenario, derived: LongRunLaws) -> dict[str, float]:
        return laws_that_differ(scenario.model.laws, scenario.constants, derived)

    # Runs

    def simulate(self, scenario: Scenario) -> Task[Simulation]:
        return self._summarised(scenario, self._runs.of(scenario, is_for_a_script=True), None)

    def drawn(self, scenario: Scenario) -> Task[Simulation]:
        """With the curves for a plot."""
        return self._summarised(scenario, self._runs.of(scenario), scenario.window)

    def preview(self, scenario: Scenario, is_watched: bool = False) -> Scenario:
        """The first paths of a run."""
        return self._runs.first_paths(scenario, dragging=False, is_watched=is_watched)[0]

    def drawn_preview(self, scenario: Scenario, dragging: bool) -> Task[Simulation]:
        """While `dragging`, it has only the paths that keep up with a slider."""
        return self._summarised(*self._runs.first_paths(scenario, dragging, is_watched=False), scenario.window)

    def all_paths(self, scenario: Scenario) -> Task[OfARun[Ensemble]]:
        """Too large to cache; the seed makes it the run that `simulate` summarises."""
        allowed = self._runs.of(scenario, is_for_a_script=True)
        task = self._jobs.start(Priority.LONG, partial(self._paths_of, allowed.run))
        return task.then(partial(OfARun, allowed))

    def all_paths_in_parts(self, scenario: Scenario) -> OfARun[Iterator[Ensemble]]:
        """Each is simulated when it is asked for, in the caller's thread."""
        allowed = self._runs.of(scenario, is_for_a_script=True)
        current_work().lower_to(Priority.LONG)
        return OfARun(allowed, self._in_parts(allowed.run))

    def phase_plane(self, scenario: Scenario) -> Task[PhasePlane]:
        across, up = phase_variables(scenario)
        run, since = self._runs.of(scenario).run, scenario.T / 2 * scenario.view.fit
        return self._compute.simulate(priority_of(run, times=2), PhasePlane, phase_plane, run, across, up, since)

    def phase_line(self, scenario: Scenario) -> Task[PhaseLine]:
        if len(scenario.model.variables) > 1:
            raise InputError("view_x", "A phase line is of one variable, and this model has more.")
        run = self._runs.of(scenario).run
        return self._compute.simulate(priority_of(run), PhaseLine, phase_line, run, scenario.extinction_level)

    def outbreak(self, scenario: Scenario) -> Task[Outbreak]:
        allowed = self._runs.of(scenario, is_watched=True)
        task = self._compute.simulate(priority_of(allowed.run), Outbreaks, outbreaks_of, allowed.run)
        return task.then(partial(Outbreak, scenario, allowed))

    def traffic(self, scenario: Scenario, arrows: Sequence[Arrow]) -> Task[OfARun[Traffic]]:
        allowed, rates = self._runs.of(scenario), tuple(arrow.rate for arrow in arrows)
        task = self._compute.simulate(priority_of(allowed.run), Traffic, traffic_of, allowed.run, rates)
        return task.then(partial(OfARun, allowed))

    def step_check(self, scenario: Scenario) -> Task[OfARun[StepCheck]]:
        if scenario.is_exact:
            raise InputError("scheme", NO_STEP)
        run = (allowed := self._runs.of(scenario)).run
        priority = priority_of(replace(run, paths=min(run.paths, PATHS)), times=3)  # as it is, and in half steps
        return self._compute.simulate(priority, StepCheck, step_check, run).then(partial(OfARun, allowed))

    def evidence(self, scenario: Scenario, priority: Priority = Priority.LONG) -> Task[Evidence]:
        inquiry = Inquiry.of(scenario.model, scenario.values, scenario.seed)
        return self._compute.simulate(priority, Evidence, gather_evidence, inquiry)

    # Runs at many points, all on the same noise

    def outcomes(self, scenario: Scenario, points: Sequence[Mapping[str, float]]) -> Task[Outcomes]:
        """The scenario's run at each point, which gives some of its values anew."""
        return self._compute.simulate(
            Priority.LONG, Outcomes, simulate_outcomes, self._runs.at_points(scenario, points)
        )

    def outcomes_on(self, executor: Executor, scenario: Scenario, points: Sequence[Mapping[str, float]]) -> Outcomes:
        """The limits hold for each point by itself."""
        with self._compute.naming_the_limits():
            return outcomes_on(executor, [self._runs.at_points(scenario, [one])[0] for one in points], self._settings)

    def simulated_sweep(self, scenario: Scenario) -> Task[SimulatedSweep]:
        axis, smaller = sweep_axis(scenario), replace(scenario, paths=FEW_PATHS)
        x = np.unique(allowed_points(scenario, axis, axis.points(SIMULATED_SWEEP_POINTS)))
        task = self.outcomes(smaller, [{axis.name: float(value)} for value in x])
        return task.then(lambda outcomes: SimulatedSweep(smaller, x, outcomes))

    def simulated_map(self, scenario: Scenario) -> Task[SimulatedMap]:
        x, y, points = map_cells(scenario, SIMULATED_MAP_POINTS)
        variable, smaller = self.shown_variable(scenario), replace(scenario, paths=FEW_PATHS)
        return self.outcomes(smaller, points).then(lambda outcomes: SimulatedMap(smaller, x, y, variable, outcomes))

    # The search for counterexamples

    def review(self, scenario: Scenario, executor: Executor | None = None) -> Task[Review]:
        """Of the scenario it reads only the model and the seed."""
        return self._compute.search(executor, Review, review, Paper.of(scenario.model, scenario.seed))

    def verdict_map(self, scenario: Scenario) -> Task[VerdictMap]:
        model, (x, y, points) = scenario.model, map_cells(scenario, VERDICT_MAP_POINTS)
        chosen = [model.theorems[scenario.view.map_theorem]] if scenario.view.map_theorem else model.theorems.values()
        claims = tuple(claim.id for theorem in chosen for claim in theorem.claims)
        values = [{**scenario.values, **point} for point in points]
        task = self._compute.search(
            None, VerdictGrid, verdict_grid, Inquiry.of(model, values[0], scenario.seed), claims, values
        )
        return task.then(lambda found: VerdictMap(x, y, found.verdicts))

    def _wait_while(self, is_missing: Callable[[], object], patience: float) -> None:
        if patience and is_missing():
            deadline = time.monotonic() + patience
            current_work().lower_to(Priority.MEDIUM)
            current_work().poll(lambda: not is_missing() or time.monotonic() > deadline)

    def _summarised(self, scenario: Scenario, allowed: AllowedRun, window: Window | None) -> Task[Simulation]:
        arguments = allowed.run, scenario.extinction_level, window, scenario.paths < (scenario.whole_paths or 0)
        task = self._compute.simulate(priority_of(allowed.run), SummarisedRun, summarised_run, *arguments)
        return task.then(lambda found: Simulation(scenario, allowed, found.summary, found.drawing, found.notices))

    def _in_parts(self, run: Run) -> Iterator[Ensemble]:
        for part in run.parts(DOWNLOAD_BLOCKS):
            checkpoint()
            yield self._paths_of(part)

    def _paths_of(self, run: Run, progress: Progress | None = None) -> Ensemble:
        with self._compute.naming_the_limits():
            return self._engine.run(run, progress)

    def _map_grid(self, scenario: Scenario, fine: bool) -> MapGrid:
        usual_points = min(FINE_MAP_POINTS, self.limits.map) if fine else MAP_POINTS
        return MapGrid(*map_axes(scenario, on_the_page=fine), scenario.view.map_n or usual_points)
