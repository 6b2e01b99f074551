"""All that a referee's report tells, once it is computed."""

from dataclasses import dataclass

from ..simulation.evidence.report import Evidence
from ..simulation.referee.results import Review
from ..simulation.theory.hypotheses import CheckedCondition
from ..simulation.theory.printed import Comparison
from .results import Theory
from .scenarios.scenario import Scenario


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
