"""The results that need their scenario to be read. The others come from `simulation` as they are."""

from dataclasses import dataclass

import numpy as np

from ..simulation.engine.notices import Notice
from ..simulation.engine.schemes import SIMULATORS, describe_steps
from ..simulation.engine.statistics import LONG_RUN_PLACE, Summary
from ..simulation.explore.outcomes import Outcomes
from ..simulation.language.expressions import names_in
from ..simulation.language.model import NEXT_GENERATION, Condition, Theorem
from ..simulation.language.notation import PlainText
from ..simulation.lazy import cached_property
from ..simulation.system.methods import Undefined
from ..simulation.theory.constants import NO_VALUE
from ..simulation.theory.equilibria import FoundEquilibrium, find_equilibria
from ..simulation.theory.hypotheses import CheckedTheorem, check_theorems
from ..simulation.theory.laws import ExactLaw, applicable_laws
from ..simulation.theory.next_generation import NextGeneration, next_generation
from ..simulation.theory.sentences import applying, headline
from ..simulation.theory.structure import STRUCTURE, Structure
from ..simulation.theory.structure_sentences import describe_structure
from .scenarios import view
from .scenarios.scenario import Scenario
from .scenarios.step_advice import StepAdvice


@dataclass(frozen=True)
class Theory:
    scenario: Scenario
    theorems: list[CheckedTheorem]
    headline: str
    remarks: list[str]

    @staticmethod
    def of(scenario: Scenario) -> "Theory":
        model, constants = scenario.model, scenario.constants
        theorems = check_theorems(model.theorems.values(), constants)
        remarks = list(applying(model.remarks, constants))
        return Theory(scenario, theorems, headline(model, constants, theorems), remarks)

    @property
    def claiming_theorems(self) -> list[Theorem]:
        """Those that claim something at these values, so that evidence could contradict them."""
        return [checked.theorem for checked in self.theorems if checked.holds and checked.theorem.claims]

    def value(self, name: str) -> float:
        """Of a quantity, or of any other constant."""
        return self.scenario.constants.number(name)

    def why_undefined(self, name: str) -> Undefined | None:
        return self.scenario.constants.why_undefined(name)

    def why_undecided(self, condition: Condition) -> Undefined:
        """Of a condition that neither holds nor fails."""
        reasons = (self.why_undefined(name) for name in sorted(names_in(condition.formula.tree)))
        return next(filter(None, reasons), NO_VALUE)

    @cached_property
    def equilibria(self) -> list[FoundEquilibrium] | Undefined:
        """Most of the time that theory takes, and few views show them."""
        return find_equilibria(self.scenario.constants)

    @property
    def structure(self) -> dict[str, list[str]]:
        """Lines by their heading."""
        if undefined := STRUCTURE.refusal(self.scenario.system):
            return {"Structure": [f"It is {undefined}"]}
        with np.errstate(all="ignore"):
            return describe_structure(Structure(self.scenario.constants), PlainText(self.scenario.model.symbols))

    @property
    def next_generation(self) -> NextGeneration | None:
        """None unless it gives an R0."""
        if not self.scenario.system.infected or self.why_undefined(NEXT_GENERATION):
            return None
        return next_generation(self.scenario.constants)

    @property
    def steps(self) -> dict[str, str]:
        """How the scenario's scheme steps each variable."""
        system, scheme = self.scenario.system, self.scenario.scheme
        if undefined := SIMULATORS[scheme].refusal(system):
            return dict.fromkeys(system.variables, f"{undefined}.")
        return describe_steps(system.equations, scheme)

    @property
    def kept_totals(self) -> list[tuple[str, ...]]:
        """The members of each total that the scheme rescales to its own equation."""
        if SIMULATORS[self.scenario.scheme].refusal(self.scenario.system):
            return []
        return [total.members for total in self.scenario.as_run().kept_totals.totals]


@dataclass(frozen=True)
class Simulation:
    scenario: Scenario
    summary: Summary
    notices: list[Notice]
    advice: StepAdvice | None  # if the step is too large

    def histogram_place(self, time: float | str | None) -> int:
        """For a `view_time`: the index of the nearest saved time, or LONG_RUN_PLACE."""
        if time == view.LONG_RUN:
            return LONG_RUN_PLACE
        return self.summary.nearest_time(self.scenario.T if time is None else float(time))

    def time_at(self, place: int) -> float | None:
        """None for the long run."""
        return None if place == LONG_RUN_PLACE else self.summary.t[place]

    def laws(self, place: int) -> dict[str, ExactLaw]:
        """The exact laws that apply to a histogram: most paths must have lost the disease by then."""
        system = self.scenario.system
        histograms = [self.summary.histogram(system.variables.index(name), place) for name in system.infected]
        is_gone = all(histogram.extinct > 0.5 for histogram in histograms)
        return applicable_laws(self.scenario.model.laws, self.scenario.constants, is_gone)


@dataclass(frozen=True)
class SimulatedSweep:
    scenario: Scenario  # of the runs
    x: np.ndarray
    outcomes: Outcomes


@dataclass(frozen=True)
class SimulatedMap:
    scenario: Scenario  # of the runs
    x: np.ndarray  # of each run
    y: np.ndarray
    variable: str  # the one to show
    outcomes: Outcomes
