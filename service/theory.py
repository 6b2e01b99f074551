"""What the theory says of a scenario, with its leading sentence."""

from dataclasses import dataclass

import numpy as np

from ..simulation.engine.schemes import SIMULATORS, describe_steps, stepped_form
from ..simulation.evidence.best_rate import Outlook, with_simulated
from ..simulation.language.expressions import names_in
from ..simulation.language.model import INVASION, NEXT_GENERATION, Condition, Theorem
from ..simulation.language.notation import PlainText
from ..simulation.lazy import cached_property
from ..simulation.system.hidden_names import with_hidden_symbols
from ..simulation.system.methods import Cause, Undefined
from ..simulation.theory.constant_past import starts_that_do_not_fit
from ..simulation.theory.constants import NO_VALUE, Constants
from ..simulation.theory.early_growth import early_growth
from ..simulation.theory.equilibria import FoundEquilibrium, find_equilibria
from ..simulation.theory.hypotheses import CheckedTheorem, check_theorems
from ..simulation.theory.invasion_sentences import disagreement, rate_text
from ..simulation.theory.long_run.derivation import derivation
from ..simulation.theory.next_generation import NextGeneration, next_generation
from ..simulation.theory.outbreak import large_outbreak_can_last
from ..simulation.theory.requirements import why_meaningless
from ..simulation.theory.sentences import applying, headline
from ..simulation.theory.structure import STRUCTURE, Structure
from ..simulation.theory.structure_sentences import describe_structure
from .scenarios.scenario import Scenario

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
