"""Draws a design's noise."""

import math

import sympy

from .draws import log_uniform
from .generated import Quantity
from .model import NoisyRate


def add_noise(rng, model):
    if model.design.noise != "no":
        NOISES[model.design.noise](rng, model)


def _on_every_class(rng, model):
    _on_the_infected(rng, model)
    for group in model.groups:
        for name in (group.susceptible, *group.immune):
            # σ² ≤ μ/2 leaves S four moments.
            _proportional(model, name, model.value(group.death_rate) * log_uniform(rng, 0.02, 0.48))


def _on_the_infected(rng, model):
    strongest = 2 if model.design.one_infected_class else 0.5
    for name in model.infected:
        _proportional(model, name, model.value(model.exit_rate(name)) * log_uniform(rng, 0.03, strongest))


def _proportional(model, name, variance):
    model.noise[name][f"B_{name}"] = model.parameter(f"sigma_{name}", math.sqrt(variance), per_time=0.5) * name


def _on_transmission(rng, model):
    for group in model.groups:
        people = model.parameters[_own_beta(group)].people
        strength = math.sqrt(model.recovery_rate * log_uniform(rng, 0.05, 4)) * group.size**people
        sigma = model.parameter("sigma" + group.suffix, strength, per_time=0.5, people=people)
        _move(model, "B" + group.suffix, group.susceptible, group.infected[0], sigma * group.own_contacts)


def _own_beta(group):
    return sympy.Symbol("beta" + group.suffix + group.suffix[1:])


def _move(model, motion, source, target, amount):
    model.noise[source][motion] = -amount
    model.noise[target][motion] = amount


def _ornstein_uhlenbeck(rng, model):
    rate, beta = sympy.Symbol("b"), _own_beta(model.groups[0])
    _add_noisy_rate(rng, model, rate, beta, model.parameters[beta], model.value(beta) * rng.uniform(0.1, 0.35))
    model.modulation *= rate / beta


def _log_ornstein_uhlenbeck(rng, model):
    logarithm = sympy.Symbol("x")
    _add_noisy_rate(rng, model, logarithm, 0, Quantity(0.0), rng.uniform(0.15, 0.8))
    model.modulation *= sympy.exp(logarithm)


def _add_noisy_rate(rng, model, variable, rest, start, deviation):
    theta = model.parameter("theta", model.recovery_rate * log_uniform(rng, 0.2, 3), per_time=1)
    strength = deviation * math.sqrt(2 * model.value(theta))
    xi = model.parameter("xi", strength, per_time=start.per_time + 0.5, people=start.people)
    model.start[variable] = start
    model.noise[variable]["W"] = xi
    model.noisy_rate = NoisyRate(variable, theta * (rest - variable), start.value, model.value(xi**2 / (2 * theta)))


def _root_on_every_class(rng, model):
    person = _one_person(rng, model)
    for name in model.classes:
        strength = math.sqrt(2 * model.value(model.exit_rate(name)) * person)
        sigma = model.parameter(f"sigma_{name}", strength, per_time=0.5, people=0.5)
        model.noise[name][f"B_{name}"] = sigma * sympy.sqrt(name)


def _root_on_flows(rng, model):
    person = model.parameter("person", _one_person(rng, model), people=1)
    for flow in model.flows:
        # Noise on recovery can push its target below zero, which is harmless only where that feeds nothing.
        if flow.infects or model.design.burns_out:
            amount = sympy.sqrt(person * model.amount(flow))
            _move(model, "B_infection" if flow.infects else "B_recovery", flow.source, flow.target, amount)


def _one_person(rng, model):
    return model.groups[0].size / log_uniform(rng, 100, 20_000)


NOISES = {
    "proportional": _on_every_class,
    "infected-only": _on_the_infected,
    "transmission": _on_transmission,
    "OU": _ornstein_uhlenbeck,
    "log-OU": _log_ornstein_uhlenbeck,
    "root": _root_on_every_class,
    "root-flow": _root_on_flows,
}
