"""A model's equations and the domains of their names: all that a kernel or a derivative depends on."""

from dataclasses import dataclass
from enum import Enum, auto

from ..language.expressions import Tree, sum_of
from ..lazy import cached_property
from .digests import digest_of, digest_of_each
from .terms import BrownianNoise, Drift, Term

KEPT_EQUATIONS = 128  # what is derived from equations stays in memory for this many, the most recently used


class Sign(Enum):
    """What is known of a name, whatever values the sliders have."""

    ANY = auto()
    NONNEGATIVE = auto()
    POSITIVE = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Equations:
    """Two are equal if their content is, whichever files they came from."""

    variables: dict[str, Sign]  # of the start
    constants: dict[str, Sign]  # the parameters and quantities that the terms use
    terms: tuple[Term, ...]
    ingredients: dict[str, tuple[str, ...]]  # for each of those quantities, the names that it is built on
    is_diffusion_limit: bool = False  # of events, so that each variable stands for a count

    @cached_property
    def digest(self) -> str:
        terms = digest_of_each(self.terms)
        return digest_of((self.variables, self.constants, terms, self.ingredients, self.is_diffusion_limit))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equations) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"Equations({self.digest})"

    @cached_property
    def constants_read(self) -> frozenset[str]:
        """Directly, or through a quantity."""
        return frozenset(self.constants).union(*self.ingredients.values())

    @cached_property
    def motions(self) -> list[str]:
        """Sorted, since their order decides which random numbers each gets."""
        return sorted({term.motion for term in self.terms if isinstance(term, BrownianNoise)})

    @cached_property
    def drift(self) -> dict[str, Tree]:
        """By variable."""
        terms = [term for term in self.terms if isinstance(term, Drift)]
        return {name: sum_of(term.rate for term in terms if term.variable == name) for name in self.variables}

    @cached_property
    def noise(self) -> dict[str, list[Tree]]:
        """By variable, with one size for each of the motions."""
        terms = [term for term in self.terms if isinstance(term, BrownianNoise)]

        def size(variable: str, motion: str) -> Tree:
            return sum_of(term.size for term in terms if term.variable == variable and term.motion == motion)

        return {name: [size(name, motion) for motion in self.motions] for name in self.variables}

    @cached_property
    def drift_and_noise(self) -> list[Tree]:
        return [*self.drift.values(), *(size for sizes in self.noise.values() for size in sizes)]
