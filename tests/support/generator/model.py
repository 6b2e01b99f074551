"""A model as flows between classes."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import sympy

from .draws import rounded
from .generated import Quantity

SEASON = sympy.Symbol("season")


@dataclass(frozen=True)
class Flow:
    source: sympy.Symbol | None  # None for births
    target: sympy.Symbol | None  # None for deaths
    rate: sympy.Expr  # per head of the source, if there is one
    infects: bool = False


@dataclass
class Group:
    suffix: str
    size: float  # about that of the group without the disease
    susceptible: sympy.Symbol
    infected: list
    infectiousness: dict  # relative, of the classes that transmit
    recovered: sympy.Symbol | None = None
    vaccinated: sympy.Symbol | None = None
    births: sympy.Symbol | None = None  # None where the total is conserved
    death_rate: sympy.Symbol | None = None
    own_contacts: sympy.Expr | None = None  # the incidence within the group, without its β

    @property
    def immune(self):
        return [name for name in (self.recovered, self.vaccinated) if name is not None]

    @property
    def classes(self):
        return [self.susceptible, *self.infected, *self.immune]

    @property
    def total(self):
        return sympy.Add(*self.classes)


@dataclass(frozen=True)
class NoisyRate:
    """An Ornstein–Uhlenbeck variable, with the Gaussian law that it settles to."""

    variable: sympy.Symbol
    drift: sympy.Expr
    rest: float
    variance: float


@dataclass
class Model:
    design: object
    recovery_rate: float  # one over the infectious period, which sets the scale of all rates
    parameters: dict = field(default_factory=dict)
    start: dict = field(default_factory=dict)
    groups: list = field(default_factory=list)
    flows: list = field(default_factory=list)
    noise: dict = field(default_factory=lambda: defaultdict(dict))  # by variable and Brownian motion
    modulation: sympy.Expr = sympy.S.One  # multiplies every infection: the season and the noisy rate
    noisy_rate: NoisyRate | None = None
    period: float | None = None
    season_formula: str | None = None
    season: np.ndarray = field(default_factory=lambda: np.ones(1))  # in the middle of equal parts of the period

    @property
    def classes(self):
        return [name for group in self.groups for name in group.classes]

    @property
    def infected(self):
        return [name for group in self.groups for name in group.infected]

    def parameter(self, name, value, per_time=0, people=0):
        """Has three digits, as in a paper. Every answer is computed from the rounded value."""
        symbol = sympy.Symbol(name)
        self.parameters[symbol] = Quantity(rounded(value), per_time, people)
        return symbol

    def value(self, expression, state=None):
        values = {name: quantity.value for name, quantity in self.parameters.items()} | (state or {})
        return float(sympy.sympify(expression).xreplace(values))

    def is_constant(self, expression):
        return expression.free_symbols <= self.parameters.keys()

    def exit_rate(self, name):
        """The constant rates only: neither infection nor saturated treatment."""
        return sympy.Add(*(flow.rate for flow in self._flows_from(name) if self.is_constant(flow.rate)))

    def amount(self, flow):
        """The people that a flow moves in a unit of time."""
        heads = 1 if flow.source is None else flow.source
        return flow.rate * heads * (self.modulation if flow.infects else 1)

    def drift_terms(self, name):
        """Gathered as an author would, into μ(S + I + R) and (γ + μ)I."""
        if name not in self.classes:
            return [self.noisy_rate.drift]
        gains, sources_by_rate = [], defaultdict(list)
        for flow in self.flows:
            if flow.target == name and (flow.infects or flow.source is None):
                gains.append(self.amount(flow))
            elif flow.target == name:
                sources_by_rate[flow.rate].append(flow.source)
        gains += [rate * sympy.Add(*sources) for rate, sources in sources_by_rate.items()]
        losses = [self.amount(flow) for flow in self._flows_from(name) if not self.is_constant(flow.rate)]
        losses.append(self.exit_rate(name) * name)
        return gains + [-loss for loss in losses if loss != 0]

    def _flows_from(self, name):
        return [flow for flow in self.flows if flow.source == name]
