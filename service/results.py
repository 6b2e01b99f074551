"""The results that need their scenario to be read. The others come from `simulation` as they are."""

import math
from dataclasses import dataclass

import numpy as np

from ..simulation.engine.extended.leaps import pulse_times
from ..simulation.engine.notices import Notice
from ..simulation.engine.schemes import SIMULATORS, describe_steps, stepped_form
from ..simulation.engine.statistics import LONG_RUN_PLACE, Summary
from ..simulation.estimates import Estimate
from ..simulation.evidence.best_rate import Outlook, with_simulated
from ..simulation.evidence.finding import Verdict
from ..simulation.explore.law_fit import Fit, fit_of
from ..simulation.explore.outbreak_remarks import what_is_counted
from ..simulation.explore.outbreaks import Distribution, Measure, Outbreaks
from ..simulation.explore.outcomes import Outcomes
from ..simulation.language.expressions import names_in
from ..simulation.language.model import INVASION, NEXT_GENERATION, Condition, Theorem
from ..simulation.language.notation import PlainText
from ..simulation.lazy import cached_property
from ..simulation.system.hidden_names import with_hidden_symbols
from ..simulation.system.methods import Cause, Undefined
from ..simulation.theory.constant_past import starts_that_do_not_fit
from ..simulation.theory.constants import NO_VALUE, Constants
from ..simulation.theory.density.results import DensityMethod, Lack, LongRunLaws, NoLaw
from ..simulation.theory.early_growth import early_growth
from ..simulation.theory.equilibria import FoundEquilibrium, find_equilibria
from ..simulation.theory.hypotheses import CheckedTheorem, check_theorems
from ..simulation.theory.individuals.branching import minor_outbreak_chance
from ..simulation.theory.invasion_sentences import disagreement, rate_text
from ..simulation.theory.laws import ExactLaw, applicable_laws
from ..simulation.theory.long_run.derivation import derivation
from ..simulation.theory.next_generation import NextGeneration, next_generation
from ..simulation.theory.outbreak import large_outbreak_can_last
from ..simulation.theory.requirements import why_meaningless
from ..simulation.theory.sentences import applying, headline
from ..simulation.theory.structure import STRUCTURE, Structure
from ..simulation.theory.structure_sentences import describe_structure
from .scenarios import view
from .scenarios.scenario import Scenario
from .scenarios.step_advice import StepAdvice

_APPROXIMATE = (
    "This is the diffusion approximation, which is poor while cases are few: their count can even go below 0."
)
_UNDER_WAY = Undefined(Cause.NO_EXACT_ROUTE, "the invasion rate is being simulated")


@dataclass(frozen=True)
class Theory:
    scenario: Scenario
    constants: Constants  # with the simulated invasion rate, once there is one
    theorems: list[CheckedTheorem]
    headline: str
    remarks: list[str]
    awaits_outlook: bool

    @staticmethod
    def of(scenario: Scenario) -> "Theory":
        """All that needs no run."""
        constants = scenario.constants
        return Theory._of(scenario, constants, _tells_of_dying_out(scenario) and large_outbreak_can_last(constants))

    @staticmethod
    def needs_outlook(scenario: Scenario) -> bool:
        return scenario.constants.invasion_needs_simulation or _tells_of_dying_out(scenario)

    @staticmethod
    def with_outlook(scenario: Scenario, outlook: Outlook | None) -> "Theory":
        """Without one it is quick, and says no more than is known so far."""
        constants = scenario.constants
        if constants.invasion_needs_simulation:
            constants = with_simulated(constants, outlook.rate.found if outlook else _UNDER_WAY)
        return Theory._of(scenario, constants, outlook.outbreak_can_last if outlook else None)

    @staticmethod
    def _of(scenario: Scenario, constants: Constants, outbreak_can_last: bool | None) -> "Theory":
        model = scenario.model
        theorems = check_theorems(model.theorems.values(), constants)
        ours = disagreement(model, constants), early_growth(model, constants), *starts_that_do_not_fit(model, constants)
        remarks = list(filter(None, [*ours, *applying(model.remarks, constants)]))
        sentence = headline(model, constants, theorems, outbreak_can_last)
        return Theory(scenario, constants, theorems, sentence, remarks, awaits_outlook=outbreak_can_last is None)

    @property
    def claiming_theorems(self) -> list[Theorem]:
        """Those that claim something at these values, so that evidence could contradict them."""
        return [checked.theorem for checked in self.theorems if checked.holds and checked.theorem.claims]

    def value(self, name: str) -> float:
        """Of a quantity, or of any other constant."""
        return self.constants.number(name)

    def why_undefined(self, name: str) -> Undefined | None:
        return self.constants.why_undefined(name)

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
        if undefined := STRUCTURE.refusal(self.scenario.system) or why_meaningless(self.scenario.constants):
            return {"Structure": [f"It is {undefined}"]}
        symbols = with_hidden_symbols(self.scenario.model.symbols, self.scenario.system.equations)
        with np.errstate(all="ignore"):
            return describe_structure(Structure(self.scenario.constants), PlainText(symbols))

    @property
    def next_generation(self) -> NextGeneration | None:
        """None unless it gives an R0."""
        if not self.scenario.system.infected or self.why_undefined(NEXT_GENERATION):
            return None
        return next_generation(self.scenario.constants)

    @property
    def derivation(self) -> list[str]:
        """Of the invasion rate. Empty if the file does not name its infected."""
        if not self.scenario.system.infected:
            return []
        symbols, undefined = self.scenario.model.symbols, self.why_undefined(INVASION)
        if not self.scenario.constants.invasion_needs_simulation:
            return [f"{symbols[INVASION]} is {undefined}."] if undefined else derivation(self.constants, symbols)
        no_route = self.scenario.constants.why_undefined(INVASION)
        assert no_route
        lines = [
            f"No exact route applies, because {no_route.because}.",
            "So a simulation lets the others settle without the disease. It then adds a trace of the infected, "
            "scales them back whenever they have grown or shrunk, and averages the growth of their logarithm.",
        ]
        if self.awaits_outlook:
            return lines
        found = f"is {undefined}" if undefined else f"= {rate_text(self.constants, 4)}, as a 99.9% interval"
        return [*lines, f"{symbols[INVASION]} {found}."]

    @property
    def steps(self) -> dict[str, str]:
        """How the scenario's scheme steps each variable."""
        system, scheme = self.scenario.system, self.scenario.scheme
        if undefined := SIMULATORS[scheme].refusal(system):
            return dict.fromkeys(system.variables, f"{undefined}.")
        return describe_steps(stepped_form(system.equations, self.scenario.constants), scheme)

    @property
    def kept_totals(self) -> list[tuple[str, ...]]:
        """The members of each total that the scheme rescales to its own equation."""
        if SIMULATORS[self.scenario.scheme].refusal(self.scenario.system) or why_meaningless(self.scenario.constants):
            return []
        return [total.members for total in self.scenario.as_run().kept_totals.totals]


def _tells_of_dying_out(scenario: Scenario) -> bool:
    model = scenario.model
    return bool(model.disease.infected) and not model.summary and scenario.constants.number(INVASION) < 0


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

    @property
    def pulse_times(self) -> np.ndarray:
        return np.unique(pulse_times(self.scenario.constants, self.scenario.T)[0])

    def time_at(self, place: int) -> float | None:
        """None for the long run."""
        return None if place == LONG_RUN_PLACE else self.summary.t[place]

    def laws(self, place: int) -> dict[str, ExactLaw]:
        """Those that the file states, and that apply to a histogram."""
        return applicable_laws(self.scenario.model.laws, self.scenario.constants, self._disease_is_gone(place))

    def fits(self, place: int, derived: LongRunLaws) -> dict[str, Fit | NoLaw]:
        """For the histograms that show something. A law of the file stands in where none is exact or solved."""
        system, stated, found = self.scenario.system, self.laws(place), dict[str, Fit | NoLaw]()
        lingers = derived.without_disease and not self._disease_is_gone(place)
        outbreak = next((reason for reason in derived.reasons.values() if reason.lack is Lack.OUTBREAK), None)
        for index, name in enumerate(system.variables):
            if not self.summary.histogram(index, place).shown:
                continue
            law, settling_time = derived.marginals.get(name), derived.normal.settling_time if derived.normal else 0.0
            if name in stated and (law is None or law.method is DensityMethod.APPROXIMATE):
                law = stated[name].as_marginal() or law
            if lingers and not system.traits.upstream_of([name]).isdisjoint(system.infected):
                settling_time = math.inf
                if outbreak and name not in derived.reasons:
                    found[name] = outbreak
                    continue
            if law:
                found[name] = fit_of(law, self.summary, index, place, settling_time)
            elif name in derived.reasons:
                found[name] = derived.reasons[name]
        return found

    def _disease_is_gone(self, place: int) -> bool:
        """From most paths."""
        system = self.scenario.system
        histograms = [self.summary.histogram(system.variables.index(name), place) for name in system.infected]
        return all(histogram.extinct > 0.5 for histogram in histograms)


@dataclass(frozen=True)
class MinorOutbreaks:
    cut_off: int  # they end with fewer new cases
    share: Estimate
    undecided: int  # paths with as few cases, that still have infected at T
    in_large_population: float | Undefined  # from the branching process


@dataclass(frozen=True)
class Outbreak:
    scenario: Scenario
    paths: Outbreaks

    @property
    def minor(self) -> MinorOutbreaks | None:
        """Only among individuals, and only if cases can be counted."""
        cut_off = self.scenario.view.minor or self.paths.usual_cut_off
        found = self.paths.minor_share(cut_off) if self.scenario.model.individuals else None
        return MinorOutbreaks(cut_off, *found, minor_outbreak_chance(self.scenario.constants)) if found else None

    @property
    def remarks(self) -> list[str]:
        scenario = self.scenario
        is_approximate = scenario.model.individuals and not scenario.is_exact
        return what_is_counted(scenario.system, scenario.model.symbols) + [_APPROXIMATE] * is_approximate

    def distribution(self, measure: Measure) -> Distribution | None:
        return self.paths.distribution(measure, self.scenario.is_exact)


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


@dataclass(frozen=True)
class VerdictMap:
    x: np.ndarray
    y: np.ndarray
    verdicts: list[dict[str, Verdict]]  # for the points that are done: by the id of each claim that applies
