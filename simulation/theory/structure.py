"""What kind of model this is at one set of values. Theory, the schemes and the evidence all read it here."""

import math
from dataclasses import dataclass

import numpy as np

from ..language.evaluate import Values, evaluate
from ..language.expressions import Name, Tree, size_of_terms, sum_of
from ..lazy import cached_property
from ..system.methods import Method
from ..system.terms import CHANCE, Delay, Drift, Event, Pulses
from ..system.transfers import possible_transfers
from .constants import Constants
from .flows import flows_at
from .forcing import Forcing, forcing_of
from .levels import held_rows
from .roots import Floats
from .totals import POINTS, Total, all_invariants, scattered_values, smallest_totals

STRUCTURE = Method("the analysis of the structure", terms=(Drift, *CHANCE, Pulses, Delay, Event))
SLOW = 0.02  # a total's own change, against the movement within it


@dataclass(frozen=True)
class Transfer:
    source: str
    target: str
    rate: Tree


class Structure:
    """Each part is derived when it is first read."""

    def __init__(self, constants: Constants) -> None:
        self.constants, self._system = constants, constants.system

    @cached_property
    def forcing(self) -> Forcing | None:
        return forcing_of(self.constants)

    @cached_property
    def transfers(self) -> list[Transfer]:
        """One for each pair of variables, in the file's order."""
        rates: dict[tuple[str, str], list[Tree]] = {}
        for flow in flows_at(possible_transfers(self.constants.system.equations), self._anywhere, self._shape):
            if flow.is_paid_for[0] and flow.is_open[0]:
                rates.setdefault((flow.transfer.source, flow.transfer.target), []).append(flow.transfer.gain.size)
        place = self._system.variables.index
        return [
            Transfer(*ends, sum_of(rates[ends]))
            for ends in sorted(rates, key=lambda ends: (place(ends[0]), place(ends[1])))
        ]

    @cached_property
    def conserved(self) -> list[Total]:
        """By drift and noise alike; the largest first. A variable that never changes is a total of its own."""
        return smallest_totals(all_invariants(self.constants, times=self._times), self._system.variables) + self.held

    @cached_property
    def held(self) -> list[Total]:
        """Those of them that are conserved only at the start's value, and would leave it after the least error."""
        names = np.array(self._system.variables)
        return [Total.of(names[row > 0].tolist()) for row in held_rows(self.constants, of_noise_too=True)]

    @cached_property
    def groups(self) -> list[list[str]]:
        """Variables that transfers join, without the counters. Each is one population, or one species."""
        groups = [{name} for name in self._system.variables if name not in self._system.traits.counters]
        for transfer in self.transfers:
            joined = [group for group in groups if group & {transfer.source, transfer.target}]
            groups = [group for group in groups if group not in joined] + [set().union(*joined)]
        ordered = [[name for name in self._system.variables if name in group] for group in groups if group]
        return sorted(ordered, key=lambda group: self._system.variables.index(group[0]))

    @property
    def environment(self) -> list[str]:
        return self._system.environment

    @property
    def populations(self) -> list[str]:
        return [name for name in self._system.variables if name not in self._system.signed | set(self.environment)]

    @cached_property
    def noisy(self) -> set[str]:
        """The variables that a Brownian motion, a jump or a regime acts on at these values."""
        return {name for name, sizes in self._noise.items() if np.nan_to_num(sizes).any()}

    @property
    def with_private_noise(self) -> set[str]:
        """The variables that some source of chance moves alone. They are in no conserved total."""
        acts = np.array([np.nan_to_num(sizes).any(axis=1) for sizes in self._noise.values()])
        return {name for name, row in zip(self._noise, acts, strict=True) if np.any(row & (acts.sum(axis=0) == 1))}

    def has_noise_of_its_own(self, group: list[str]) -> bool:
        """Rather than only noise that moves people within it."""
        sizes = np.nan_to_num([self._noise[name] for name in group], posinf=0, neginf=0)
        return bool(np.any(np.abs(sizes.sum(axis=0)) > 1e-9 * np.abs(sizes).sum(axis=0)))

    def only_shrinks(self, group: list[str]) -> bool:
        """Whether its total never rises, and falls only while there are infected: a fatal disease, and no births."""
        system, at = self._system, self._anywhere
        healthy = scattered_values(self.constants, times=self._times)
        healthy.update(dict.fromkeys(system.infected, 0.0))
        if any(name in leap.changes for leap in system.equations.leaps for name in group):
            return False
        total = sum_of(system.equations.drift[name] for name in group)
        with_disease, without = (
            evaluate(total, values) / evaluate(size_of_terms(total), at) for values in (at, healthy)
        )
        return bool(np.all(with_disease < 1e-13) and np.any(with_disease < -1e-13) and np.all(np.abs(without) < 1e-13))

    def ceiling(self, tree: Tree) -> float:
        """Of a variable in a conserved total of populations. Infinite for any other expression."""
        start, ceilings = dict(zip(self._system.variables, self.constants.start, strict=True)), [math.inf]
        for total in self.conserved:
            if isinstance(tree, Name) and tree.name in total.weights and set(total.weights) <= set(self.populations):
                ceilings.append(total.value_at(start) / total.weights[tree.name])
        return min(ceilings)

    def is_conserved(self, tree: Tree) -> bool:
        """Whether the expression is a weighted sum of conserved totals, and a constant."""
        names = self._system.variables
        states = np.random.default_rng(0).uniform(0.5, 2, (3 * len(names), len(names))) * (self.constants.start + 1)
        values = np.broadcast_to(evaluate(tree, self.constants.at_points(states, np.arange(len(states)))), len(states))
        totals = [states @ [total.weights.get(name, 0) for name in names] for total in self.conserved]
        table = np.column_stack([np.ones(len(states)), *totals])
        if not np.isfinite(values).all():
            return False
        return bool(np.allclose(table @ np.linalg.lstsq(table, values)[0], values, rtol=1e-10, atol=0))

    @np.errstate(all="ignore")
    def is_slow(self, group: list[str]) -> bool:
        """Whether its total changes far more slowly than people move within it, at states of the start's size."""
        equations, start = self._system.equations, dict(zip(self._system.variables, self.constants.start, strict=True))
        total = sum(abs(start[name]) for name in group) or 1.0
        shares = np.random.default_rng(0).dirichlet(np.ones(len(group)), 16).T
        at = self.constants.at(start | dict(zip(group, total * shares, strict=True)))
        drift = np.array([np.broadcast_to(evaluate(equations.drift[name], at), 16) for name in group])
        terms = sum(evaluate(size_of_terms(equations.drift[name]), at) for name in group)
        noise = np.array([_table(equations.noise[name], at, 16) for name in group])
        own = np.abs(drift.sum(axis=0)) + (noise.sum(axis=0) ** 2).sum(axis=0) / total
        return bool(own.mean() < SLOW * np.mean(terms + (noise**2).sum(axis=(0, 1)) / total))

    @cached_property
    def _times(self) -> Floats | None:
        return np.resize(self.forcing.extremes, POINTS + 2 * self.forcing.extremes.size) if self.forcing else None

    @cached_property
    def _anywhere(self) -> Values:
        return scattered_values(self.constants, times=self._times)

    @property
    def _shape(self) -> tuple[int, int]:
        return 1, POINTS if self._times is None else self._times.size

    @cached_property
    def _noise(self) -> dict[str, Floats]:
        noise = self._system.equations.shocks
        return {name: _table(sizes, self._anywhere, self._shape[1]) for name, sizes in noise.items()}


def _table(trees: list[Tree], at: Values, points: int) -> Floats:
    table = np.empty((len(trees), points))
    for row, tree in zip(table, trees, strict=True):
        row[:] = np.ravel(evaluate(tree, at))
    return table
