"""Each way of deriving a number declares which systems it accepts. For any other its answer is a `Reason`."""

from collections.abc import Callable
from dataclasses import dataclass

from ..reasons import no_value
from ..reasons.reason import Reason
from .system import System
from .terms import Term

Assumption = Callable[[System], Reason | None]  # None where it is met


@dataclass(frozen=True)
class Method:
    name: str  # as it stands in a sentence
    terms: tuple[type[Term], ...]  # listed one by one, so that a new kind is refused until someone has thought about it
    assumptions: tuple[Assumption, ...] = ()

    def refusal(self, system: System) -> Reason | None:
        """None if the method accepts the system."""
        for term in system.terms:
            if type(term) not in self.terms:
                return no_value.UNSUPPORTED_TERM.given(method=self.name, term=term.description)
        for assumption in self.assumptions:
            if undefined := assumption(system):
                return undefined
        return None
