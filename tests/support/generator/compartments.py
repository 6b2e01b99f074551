"""Draws a design's classes, flows and seasons: everything but the noise."""

from itertools import pairwise

import numpy as np
import sympy

from .draws import chance, log_uniform, rounded
from .generated import Quantity
from .model import SEASON, Flow, Group, Model

# The range of the recovery rate and the length of a year: in days, weeks, years and no unit.
TIME_UNITS = [(0.07, 0.3, 365), (0.4, 1.5, 52), (12, 52, 1), (0.3, 1, 10)]
POPULATION_SIZES = [1, 1, 100, 1000, 50_000, 1e6, 2e7]

PHASES = (np.arange(2000) + 0.5) / 2000  # no term starts or ends within a part
SEASONS = {
    "smooth": {
        "1 + epsilon*cos(2*pi*t/period)": np.cos(2 * np.pi * PHASES),
        "1 + epsilon*sin(2*pi*t/period)": np.sin(2 * np.pi * PHASES),
    },
    "term-time": {
        "if(mod(t, period) < 0.75*period, 1 + epsilon, 1 - epsilon)": np.where(PHASES < 0.75, 1, -1),
        "if(mod(t/period, 1) >= 0.5 and mod(t/period, 1) < 0.7, 1 - epsilon, 1 + epsilon)": np.where(
            (PHASES >= 0.5) & (PHASES < 0.7), -1, 1
        ),
        "if(mod(t/period, 1) < 0.3 or mod(t/period, 1) >= 0.7, 1 + epsilon, 1 - epsilon)": np.where(
            (PHASES < 0.3) | (PHASES >= 0.7), 1, -1
        ),
    },
}


def draw_compartments(rng, design):
    """The transmission rates have their ratios, but not yet their size."""
    slowest, fastest, year = rng.choice(TIME_UNITS)
    model = Model(design, recovery_rate=log_uniform(rng, slowest, fastest))
    size = rng.choice(POPULATION_SIZES)
    if design.host_groups == 1:
        _add_hosts(rng, model, "", size)
    else:
        for number in range(1, design.host_groups + 1):
            _add_hosts(rng, model, f"_{number}", rounded(size * rng.uniform(0.2, 0.6), 2))
    if design.vector_classes:
        _add_vectors(rng, model, size * rng.randint(2, 10))
    _add_infections(rng, model)
    if design.forcing:
        _add_season(rng, model, year)
    return model


def _add_hosts(rng, model, suffix, size):
    design = model.design

    def rate(name, low, high):
        return model.parameter(name + suffix, model.recovery_rate * log_uniform(rng, low, high), per_time=1)

    def stages(letter, count):
        return [sympy.Symbol(f"{letter}{stage + 1 if count > 1 else ''}{suffix}") for stage in range(count)]

    latent, infectious = stages("E", design.latent_stages), stages("I", design.infectious_stages)
    susceptible = sympy.Symbol("S" + suffix)
    group = Group(suffix, size, susceptible, latent + infectious, dict.fromkeys(infectious, 1))
    if design.course != "SIS":
        group.recovered = sympy.Symbol("R" + suffix)
    after_recovery = susceptible if design.course == "SIS" else group.recovered

    gamma = rate("gamma", 0.7, 1.4)
    kappa = rate("kappa", 0.5, 3) if latent else None
    for source, target in pairwise([*latent, *infectious, after_recovery]):
        model.flows.append(Flow(source, target, len(latent) * kappa if source in latent else len(infectious) * gamma))
    if design.course == "SIRS":
        model.flows.append(Flow(group.recovered, susceptible, rate("omega", 0.06, 0.6)))
    if design.disease_deaths:
        model.flows.append(Flow(infectious[-1], None, rate("alpha", 0.05, 0.4)))

    if design.treatment:
        treated, uptake = sympy.Symbol("H" + suffix), rate("tau", 0.2, 1.5)
        if design.treatment == "saturated":
            uptake /= 1 + model.parameter("c", log_uniform(rng, 3, 50) / size, people=-1) * infectious[0]
        group.infected.append(treated)
        group.infectiousness[treated] = model.parameter("eta" + suffix, rng.uniform(0.1, 0.6))
        model.flows += [Flow(infectious[0], treated, uptake), Flow(treated, after_recovery, rate("delta", 0.8, 2))]

    turnover = (0.004, 0.01) if design.slow_births else (0.06, 0.4)
    # Either way S stays below its disease-free level, so R0 is a sharp threshold.
    if design.vaccination and design.course == "SIR":
        group.vaccinated = sympy.Symbol("V" + suffix)
        model.flows.append(Flow(susceptible, group.vaccinated, rate("nu", *turnover)))
        model.flows.append(Flow(group.vaccinated, susceptible, rate("psi", *turnover)))
    elif design.vaccination:
        model.flows.append(Flow(susceptible, group.recovered, rate("nu", 0.05, 0.2)))

    if design.demography != "closed":
        _add_births_and_deaths(model, group, rate("mu", *turnover), design.demography == "open")
    _add_group(rng, model, group)


def _add_vectors(rng, model, size):
    susceptible, latent, infectious = sympy.symbols("S_v E_v I_v")
    group = Group("_v", size, susceptible, [infectious], {infectious: 1})
    if model.design.vector_classes == 3:
        group.infected.insert(0, latent)
        incubation = model.parameter("kappa_v", model.recovery_rate * rng.uniform(0.7, 2), per_time=1)
        model.flows.append(Flow(latent, infectious, incubation))
    death_rate = model.parameter("mu_v", model.recovery_rate * rng.uniform(0.4, 1.5), per_time=1)
    _add_births_and_deaths(model, group, death_rate, model.design.demography == "open" or chance(rng, 0.4))
    _add_group(rng, model, group)


def _add_births_and_deaths(model, group, death_rate, is_open):
    group.death_rate = death_rate
    if is_open:
        births = model.value(death_rate) * group.size
        group.births = model.parameter("Lambda" + group.suffix, births, per_time=1, people=1)
        model.flows.append(Flow(None, group.susceptible, group.births))
    model.flows += [Flow(name, None if is_open else group.susceptible, death_rate) for name in group.classes]


def _add_group(rng, model, group):
    start = {name: rounded(group.size * log_uniform(rng, 0.002, 0.03), 1) for name in group.infected}
    for name in group.immune:
        # Square-root noise on recovery would push an empty R below zero at once.
        some_are_immune = model.design.noise == "root-flow" or chance(rng, 0.5)
        start[name] = rounded(group.size * rng.uniform(0.05, 0.2), 1) if some_are_immune else 0.0
    total = group.size if group.births is None else rounded(group.size * rng.uniform(0.8, 1.2), 2)
    start[group.susceptible] = rounded(total - sum(start.values()), 12)
    model.start |= {name: Quantity(start[name], people=1) for name in group.classes}
    model.groups.append(group)


def _add_infections(rng, model):
    design, hosts = model.design, model.groups[0]
    divides = design.incidence in ("frequency", "fixed-N")
    saturation = 0
    if design.incidence == "saturating":
        saturation = model.parameter("a", log_uniform(rng, 1, 20) / hosts.size, people=-1)

    def contacts(source):
        """A vector's bites are shared among the hosts, so both directions divide by their number."""
        counted = hosts if design.vector_classes else source
        infectious = sum(weight * name / (1 + saturation * name) for name, weight in source.infectiousness.items())
        if design.incidence == "fixed-N":
            return infectious / model.parameter("N" + counted.suffix, counted.size, people=1)
        return infectious / counted.total if divides else infectious

    for group in model.groups:
        sources = [other for other in model.groups if other is not group] if design.vector_classes else model.groups
        force = 0
        for source in sources:
            name = "beta" + group.suffix + (source.suffix[1:] if design.host_groups > 1 else "")
            strength = rng.uniform(0.1, 0.5) if design.host_groups > 1 and source is not group else rng.uniform(0.6, 1)
            force += model.parameter(name, strength, per_time=1, people=0 if divides else -1) * contacts(source)
        model.flows.append(Flow(group.susceptible, group.infected[0], force, infects=True))
        group.own_contacts = group.susceptible * contacts(group)


def _add_season(rng, model, year):
    model.period = model.value(model.parameter("period", year, per_time=-1))
    strength = model.value(model.parameter("epsilon", rng.uniform(0.1, 0.5)))
    model.season_formula, wave = rng.choice(list(SEASONS[model.design.forcing].items()))
    model.season = 1 + strength * wave
    model.modulation *= SEASON
