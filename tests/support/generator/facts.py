"""What is sure about a model's long run, and why.

The fate of the disease follows from the sign of its invasion rate. A positive rate gives persistence and a stationary
or periodic law (Benaïm, "Stochastic persistence"). A negative one gives extinction: without noise by comparison with
the linear equations, and with noise because paths keep returning to near the disease-free state until one stays.
"""

import numpy as np
import sympy

from .claims import Average, Ceiling, Growth, Limit, Settled, Spread, Threshold
from .equilibria import averages_given_susceptible
from .generated import Claim
from .invasion import abscissa, final_susceptible, linearise
from .laws import expectation, noisy_sis_law, susceptible_law
from .model import SEASON


def facts_of(model, answers):
    yield from _totals(model, answers)
    yield from _fate(model, answers)
    yield from _noisy_rate(model)
    yield from _existence(model, answers)
    if answers.persists:
        yield from _persistence(model, answers)
    elif model.design.burns_out:
        yield from _burning_out(model, answers)
    else:
        yield from _extinction(model, answers)


def _settled(kind, truth, of=None, **options):
    return Settled(Claim(kind, truth, of, options=options))


def _size(model, answers, group):
    return model.value(group.total, answers.disease_free)


def _totals(model, answers):
    for group in model.groups:
        size = _size(model, answers, group)
        deaths = [flow for flow in model.flows if flow.source in group.classes and flow.target is None]
        extra_deaths = [model.amount(flow) for flow in deaths if flow.rate != group.death_rate]
        # Deaths balance births, since the total has a bounded moment above the first and its noise averages to 0.
        yield Average(group.total + sum(amount / group.death_rate for amount in extra_deaths), size)
        yield _settled("bounded", True, group.total)
        if model.design.noise_keeps_totals:  # the total is constant, or N' ≤ Λ − μN
            yield Ceiling(group.infected[-1], size)
            if not extra_deaths:
                yield Limit(group.total, size)


def _fate(model, answers):
    design, persists = model.design, answers.persists
    # A law that is constant in time cannot balance a transmission that is not.
    yield _settled("stationary", persists and not design.forcing)
    if design.forcing:
        yield _settled("periodic", persists)
    for group in model.groups:
        for name in group.infectiousness:
            yield _settled("persists", persists, name)
            # A moment follows the paths to 0 if a higher one is bounded. Proportional noise leaves one above the first.
            power = 1 if design.noise in ("proportional", "infected-only") and not persists else 2
            yield _settled("moment-decays", not persists, name, power=power)
            if persists:
                yield Settled(Claim("tends-to", False, name, {"equals": 0.0}))
            else:
                yield Limit(name, 0.0, scale=group.size / 10)
                yield Average(name, 0.0, scale=group.size / 10)
    if not design.root_noise:  # stochastic permanence
        yield _settled("bounded", persists, 1 / model.groups[0].infected[-1])


def _noisy_rate(model):
    """The moments of a Gaussian."""
    if rate := model.noisy_rate:
        yield Average(rate.variable**2, rate.rest**2 + rate.variance)
        if model.design.noise == "OU":
            yield Average(rate.variable, rate.rest, can_be_negative=True)
        else:
            yield Average(sympy.exp(rate.variable), float(np.exp(rate.variance / 2)))


def _existence(model, answers):
    design = model.design
    if design.forcing or design.treatment == "saturated":
        return
    if not design.burns_out:
        # The forces of infection are a fixed point of an increasing, strictly concave map whose slope at 0 gives R0.
        yield Threshold(answers.r0)
    elif answers.r0 > 1:  # R' = γI leaves no equilibrium with I > 0
        yield _settled("exists", False, exactly_when=["R0 > 1"])


def _persistence(model, answers):
    design = model.design
    for group in model.groups:
        yield Growth(group.infected[-1], 0.0, 0.0, scale=answers.invasion[0])
        yield from _linear_balances(model, answers, group)
        for name in group.infected + group.immune:
            yield _logarithmic_balance(model, name)

    if answers.endemic and _converges(design):
        for name in model.classes:
            yield Limit(name, answers.endemic[name])
            yield Average(name, answers.endemic[name])
    elif design.one_infected_class and not design.forcing:
        if design.noise in ("proportional", "infected-only") and design.incidence in ("mass-action", "fixed-N"):
            yield from _averages_of_one_class(model, answers)
        if design.noise == "transmission" and design.course == "SIS" and not design.disease_deaths:
            yield from _noisy_sis(model, answers)


def _linear_balances(model, answers, group):
    """X/t tends to 0, so the drift of X averages to 0."""
    if group.births is not None:
        yield Average(group.births - sympy.Add(*model.drift_terms(group.susceptible)), model.value(group.births))
    if group.recovered is not None and answers.endemic:
        losses = model.value(model.exit_rate(group.recovered) * group.recovered, answers.endemic)
        yield Average(sympy.Add(*model.drift_terms(group.recovered)), 0.0, scale=losses, can_be_negative=True)


def _logarithmic_balance(model, name):
    """ln(X)/t tends to 0, so Itô's drift of ln X averages to 0. For SIR that is ⟨S⟩ = (γ + μ + σ²/2)/β."""
    terms = [term / name for term in model.drift_terms(name)]
    terms += [-((term / name) ** 2) / 2 for term in model.noise[name].values()]
    constant = sympy.Add(*(term for term in terms if model.is_constant(term)))
    varying = sympy.Add(*(term for term in terms if not model.is_constant(term)))
    factor, of = varying.as_independent(*model.start, SEASON, as_Add=False)
    return Average(of, -model.value(constant / factor))


def _converges(design):
    """Whether the endemic equilibrium is known to attract every positive start."""
    if design.noise != "no" or design.forcing or design.treatment == "saturated":
        return False
    if design.one_infected_class:  # the classical SIS, SIR and SIRS
        return True
    if design.course == "SIR":  # Volterra's Lyapunov function (Guo, Li and Shuai), which needs a constant denominator
        return not (design.incidence == "frequency" and design.disease_deaths)
    # A cooperative, concave system (Lajmanovich and Yorke).
    one_class_each = design.infected_per_group == 1 and design.vector_classes < 3
    return design.course == "SIS" and one_class_each and not design.disease_deaths


def _averages_of_one_class(model, answers):
    """The balance of ln I gives ⟨S⟩, and the linear balances give the rest."""
    susceptible = _logarithmic_balance(model, model.infected[0]).value
    for name, average in averages_given_susceptible(model, susceptible).items():
        yield Average(name, average)


def _noisy_sis(model, answers):
    """The total is constant or converges, which leaves a diffusion in one variable."""
    (group,), (infected,) = model.groups, model.infected
    size = _size(model, answers, group)
    values, log_weights = noisy_sis_law(model, size)
    yield Average(infected, expectation(values, log_weights))
    yield Average(infected**2, expectation(values**2, log_weights))
    yield Average(group.susceptible, expectation(size - values, log_weights))
    weights = np.exp(log_weights - log_weights.max())
    yield from _spread(infected, *np.quantile(values, [0.2, 0.8], weights=weights, method="inverted_cdf"))


def _spread(name, low, high):
    if high > 1.25 * low:  # a narrower law is within 10% of a limit for most of the time
        yield Spread(name, float(low), float(high))


def _extinction(model, answers):
    """Square-root noise comes here whatever R0 is: it takes the infected to 0 in a finite time, however long."""
    design = model.design
    for group in model.groups:
        # The equations that remain are linear, so their averages are as without noise.
        for name in [group.susceptible, *group.immune]:
            level = answers.disease_free[name]
            yield Average(name, level, scale=group.size / 10)
            if level == 0 or not design.noisy_without_disease:
                yield Limit(name, level, scale=group.size / 10)
        yield _settled("persists", True, group.susceptible)
        if design.noisy_without_disease and not design.vaccination:
            law = susceptible_law(model, group)
            yield Average(group.susceptible**2, float(law.moment(2)))
            yield Average(1 / group.susceptible, _mean_reciprocal(law))
            yield from _spread(group.susceptible, *law.ppf([0.2, 0.8]))
        if not design.root_noise:
            yield from _decay(model, answers, group)


def _mean_reciprocal(law):
    (shape,), scale = law.args, law.kwds["scale"]
    return shape / scale if law.dist.name == "invgamma" else 1 / ((shape - 1) * scale)


def _decay(model, answers, group):
    low, high = answers.invasion
    for name in group.infected:  # each class leads to every other, so all share one rate
        yield Growth(name, low, high)
    if (recovered := group.recovered) is not None and answers.disease_free[recovered] == 0:
        # R follows the infected down, unless it empties more slowly by itself.
        variance = sum((term / recovered) ** 2 for term in model.noise[recovered].values())
        own_rate = -model.value(model.exit_rate(recovered) + variance / 2)
        yield Growth(recovered, max(low, own_rate), max(high, own_rate))


def _burning_out(model, answers):
    """R is bounded and grows with the infected, so their integral is finite."""
    design = model.design
    if design.noise != "no" or design.forcing or design.incidence == "saturating" or design.treatment == "saturated":
        return
    state = answers.disease_free | final_susceptible(model, answers.linear, answers.disease_free)
    for group in model.groups:
        state[group.recovered] = group.size - state[group.susceptible]
        yield Limit(group.susceptible, state[group.susceptible])
        yield Limit(group.recovered, state[group.recovered])
        yield Average(group.susceptible, state[group.susceptible])
    last = linearise(model, state)
    rate = abscissa(last.infections - last.transfers)
    yield Growth(model.infected[-1], rate, rate)
