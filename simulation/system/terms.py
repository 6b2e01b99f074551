"""The kinds of term that change a variable. A method works only on the kinds that it lists: see `methods.py`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from ..language.expressions import Tree
from ..language.flows import times
from ..language.model import SizeLaw
from ..language.picks import share_name, state_name

Rewrite = Callable[[Tree], Tree]


class Term(ABC):
    description: ClassVar[str]  # completes "… does not take … into account"

    @property
    @abstractmethod
    def trees(self) -> tuple[Tree, ...]:
        """Every expression in the term."""

    def rewritten(self, rewrite: Rewrite) -> Self:
        """In each expression that can change with time."""
        return self


@dataclass(frozen=True)
class Drift(Term):
    """Adds `rate` dt to each variable, times its change: a column of the stoichiometric matrix, with its rate."""

    description = "a drift"
    changes: dict[str, float]
    rate: Tree
    is_flow: bool = False  # as the file has it; a variable's own drift can hold the ends of many
    is_infection: bool = False  # a flow that brings new cases

    def part_of(self, name: str) -> Tree:
        """What it adds to this variable's drift."""
        return times(self.changes[name], self.rate)

    def without(self, names: Collection[str]) -> Self:
        """It leaves these variables alone."""
        return replace(self, changes={name: change for name, change in self.changes.items() if name not in names})

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.rate,)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return replace(self, rate=rewrite(self.rate))


@dataclass(frozen=True)
class BrownianNoise(Term):
    """Adds `size` dB. Terms that name the same motion share it."""

    description = "Brownian noise"
    variable: str
    motion: str
    size: Tree
    is_infection: bool = False

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.size,)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return replace(self, size=rewrite(self.size))


@dataclass(frozen=True)
class Stratonovich(Term):
    """All Brownian noise is in his sense, and not in Itô's."""

    description = "Stratonovich noise"

    @property
    def trees(self) -> tuple[Tree, ...]:
        return ()


@dataclass(frozen=True)
class Switching(Term):
    """A regime. Other terms read the number of its state, which is 0 at first."""

    description = "regimes"
    name: str
    rates: tuple[tuple[Tree, ...], ...]  # from row to column

    @property
    def trees(self) -> tuple[Tree, ...]:
        return tuple(rate for row in self.rates for rate in row)

    @property
    def state(self) -> str:
        return state_name(self.name)

    @property
    def shares(self) -> list[str]:
        return [share_name(self.name, state) for state in range(len(self.rates))]


@dataclass(frozen=True)
class Size:
    law: SizeLaw
    parameters: tuple[Tree, ...]  # of a discrete law: its values, and then their weights

    @property
    def values(self) -> tuple[Tree, ...]:
        return self.parameters[: len(self.parameters) // 2]

    @property
    def weights(self) -> tuple[Tree, ...]:
        return self.parameters[len(self.parameters) // 2 :]


@dataclass(frozen=True)
class Jumps(Term):
    """Adds `changes` at the times of a Poisson process. They read its size by its name."""

    description = "jumps"
    name: str
    rate: Tree  # it can depend on the regimes
    size: Size | None
    changes: dict[str, Tree]
    is_compensated: bool
    mean_changes: dict[str, Tree]  # over the size
    means: dict[str, Tree]  # the constants in those, each with the expression whose mean over the size it is

    @property
    def trees(self) -> tuple[Tree, ...]:
        return self.rate, *self.changes.values(), *(self.size.parameters if self.size else ())

    def rewritten(self, rewrite: Rewrite) -> Self:
        changes, means = ({x: rewrite(tree) for x, tree in one.items()} for one in (self.changes, self.mean_changes))
        return replace(self, changes=changes, mean_changes=means)


@dataclass(frozen=True)
class Pulses(Term):
    """Adds `changes` after each period, or at some times."""

    description = "pulses"
    name: str
    every: Tree | None
    at: tuple[Tree, ...]
    changes: dict[str, Tree]

    @property
    def trees(self) -> tuple[Tree, ...]:
        return *self.changes.values(), *self.at, *([self.every] if self.every else [])

    def rewritten(self, rewrite: Rewrite) -> Self:
        return replace(self, changes={name: rewrite(change) for name, change in self.changes.items()})


@dataclass(frozen=True)
class Delay(Term):
    """Other terms read by its name what the variable was a while ago. Before t = 0 that is its start."""

    description = "delays"
    name: str
    variable: str
    lag: Tree

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.lag,)


@dataclass(frozen=True)
class Event(Term):
    """Moves whole individuals, at random times. A system with events has their diffusion limit as its equations."""

    description = "whole individuals"
    name: str  # for messages
    changes: dict[str, int]
    rate: Tree
    is_infection: bool

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.rate,)


# The equations without noise leave these out, or have their mean.
CHANCE = (BrownianNoise, Stratonovich, Switching, Jumps)
