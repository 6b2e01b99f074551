"""Each way of deriving a number declares which systems it accepts. For any other its answer is `Undefined`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from .system import System
from .terms import Term


class Cause(StrEnum):
    """Why a value is undefined. `docs/scripting.md` lists them."""

    UNSUPPORTED_TERM = "unsupported-term"
    FORCING = "forcing"
    ROOT_NOISE = "root-noise"
    NO_EQUILIBRIUM = "no-equilibrium"
    UNLISTED_INFECTED = "unlisted-infected"
    INFECTED_NEVER_LEAVE = "infected-never-leave"
    NOT_RARE = "not-rare"
    TOO_SLOW = "too-slow"
    HEAVY_TAIL = "heavy-tail"
    PATHS_ENDED = "paths-ended"
    OUTSIDE_DEFINITION = "outside-definition"
    NO_EXACT_ROUTE = "no-exact-route"
    NO_VALUE = "no-value"
    # Why a variable has no long-run law
    DIES_OUT = "dies-out"
    ONLY_COUNTS = "only-counts"
    AT_REST = "at-rest"
    OUTBREAK_LASTS = "outbreak-lasts"


@dataclass(frozen=True)
class Undefined:
    cause: Cause
    because: str  # a clause, without a capital or a full stop

    def __str__(self) -> str:
        return f"undefined, because {self.because}"


Assumption = Callable[[System], Undefined | None]  # None where it is met


@dataclass(frozen=True)
class Method:
    name: str  # as it stands in a sentence
    terms: tuple[type[Term], ...]  # listed one by one, so that a new kind is refused until someone has thought about it
    assumptions: tuple[Assumption, ...] = ()

    def refusal(self, system: System) -> Undefined | None:
        """None if the method accepts the system."""
        for term in system.terms:
            if type(term) not in self.terms:
                return Undefined(Cause.UNSUPPORTED_TERM, f"{self.name} does not take {term.description} into account")
        for assumption in self.assumptions:
            if undefined := assumption(system):
                return undefined
        return None
