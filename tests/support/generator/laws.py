"""Stationary laws that are known exactly."""

import numpy as np
import sympy
from scipy import stats
from scipy.integrate import cumulative_simpson
from scipy.special import expit


def expectation(values, log_density):
    """On an even grid, at whose ends the density is negligible."""
    return float(np.average(values, weights=np.exp(log_density - log_density.max())))


def susceptible_law(model, group):
    """Without disease or vaccination, dS = (Λ − μS) dt plus σS dB or σ√S dB."""
    (noise,) = model.noise[group.susceptible].values()
    variance = model.value(noise, {group.susceptible: 1}) ** 2
    births, death_rate = model.value(group.births), model.value(group.death_rate)
    if model.design.noise == "root":
        return stats.gamma(2 * births / variance, scale=variance / (2 * death_rate))
    return stats.invgamma(1 + 2 * death_rate / variance, scale=2 * births / variance)


def noisy_sis_law(model, size):
    """I on a grid, and each point's log weight: the speed measure of dI = f dt + g dB with S = size − I."""
    (group,) = model.groups
    (infected,) = group.infected
    (noise,) = model.noise[infected].values()
    arguments = [group.susceptible, infected, *model.parameters]
    coefficients = sympy.lambdify(arguments, [sympy.Add(*model.drift_terms(infected)), noise])

    logit = np.linspace(-250, 12, 131_001)  # near the threshold, ln I has a long tail
    ill, well = size * expit(logit), size * expit(-logit)
    f, g = coefficients(well, ill, *(quantity.value for quantity in model.parameters.values()))
    spacing = ill * well / size
    potential = cumulative_simpson(2 * (f / g) * (spacing / g), dx=logit[1] - logit[0], initial=0)
    return ill, potential + np.log(spacing) - 2 * np.log(g)
