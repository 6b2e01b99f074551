"""All that a referee's report tells, and how it is gathered."""

from dataclasses import dataclass, replace

from ..simulation.evidence.report import Evidence
from ..simulation.referee.paper import example_names
from ..simulation.referee.results import Review
from ..simulation.theory.statements.hypotheses import CheckedCondition
from ..simulation.wording.printed import Comparison
from .scenarios.scenario import Scenario
from .service import Service
from .theory import Theory


@dataclass(frozen=True)
class Example:
    theory: Theory
    printed: list[Comparison]
    evidence: Evidence | None  # only where a theorem applies for the first time


@dataclass(frozen=True)
class Dossier:
    scenario: Scenario  # for its model and its seed
    review: Review
    examples: dict[str, Example]  # by preset
    at_counterexamples: dict[str, list[CheckedCondition]]  # the hypotheses of a printed claim, by its id


def dossier_of(service: Service, scenario: Scenario, found: Review) -> Dossier:
    model, examples, judged = scenario.model, {}, set[str]()
    for name in example_names(model):
        at_example = replace(Scenario.of_preset(model, name), seed=scenario.seed)
        theory = service.theory_with_outlook(at_example).result()
        applying = {theorem.id for theorem in theory.claiming_theorems}
        evidence = service.evidence(at_example).result() if applying - judged else None
        examples[name] = Example(theory, service.printed_values(model, model.presets[name]), evidence)
        judged |= applying
    at_counterexamples = {}
    for place, theorem in enumerate(model.theorems.values()):
        for claim in theorem.claims:
            if against := found.claims[claim.id].counterexample:
                theory = service.theory_with_outlook(replace(scenario, values=against.values)).result()
                at_counterexamples[claim.id] = theory.theorems[place].conditions
    return Dossier(scenario, found, examples, at_counterexamples)
