"""The kinds of term that change a variable. A method works only on the kinds that it lists: see `methods.py`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ..language.expressions import Tree


class Term(ABC):
    description: ClassVar[str]  # completes "… does not take … into account"

    @property
    @abstractmethod
    def trees(self) -> tuple[Tree, ...]:
        """Every expression in the term."""


@dataclass(frozen=True)
class Drift(Term):
    """Adds `rate` dt."""

    description = "a drift"
    variable: str
    rate: Tree
    is_infection: bool = False  # by a flow that brings new cases

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.rate,)


@dataclass(frozen=True)
class BrownianNoise(Term):
    """Adds `size` dB, in Itô's sense. Terms that name the same motion share it."""

    description = "Brownian noise"
    variable: str
    motion: str
    size: Tree
    is_infection: bool = False

    @property
    def trees(self) -> tuple[Tree, ...]:
        return (self.size,)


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
