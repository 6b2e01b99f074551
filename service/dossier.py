"""Gathers all that a referee's report tells."""

from dataclasses import replace

from ..simulation.referee.paper import example_names
from ..simulation.referee.results import Review
from .results import Dossier, Example
from .scenarios.scenario import Scenario
from .service import Service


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
