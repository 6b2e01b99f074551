"""A rare disease: dx = (F − V)x dt + diag(σ)x dB, where the season and the noise also scale the rows of F."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.special import digamma

from .laws import expectation, susceptible_law


@dataclass(frozen=True)
class Linearisation:
    infections: np.ndarray  # F
    transfers: np.ndarray  # V
    variances: np.ndarray  # σ²


def linearise(model, state):
    """The rows of F are at `state`, with the season at 1 and a noisy rate at rest."""
    place = {name: index for index, name in enumerate(model.infected)}
    infections, transfers = np.zeros((2, len(place), len(place)))
    for flow in model.flows:
        if flow.infects:
            # The force is 0 without infected, so only its own derivative counts.
            slopes = [model.value(flow.rate.diff(name), state) for name in place]
            infections[place[flow.target]] = state[flow.source] * np.array(slopes)
        elif flow.source in place:
            rate = model.value(flow.rate, state)
            transfers[place[flow.source], place[flow.source]] += rate
            if flow.target in place:
                transfers[place[flow.target], place[flow.source]] -= rate
    variances = np.zeros(len(place))
    if not model.design.root_noise:
        for name, index in place.items():
            variances[index] = sum(model.value(term.diff(name), state) ** 2 for term in model.noise[name].values())
    return Linearisation(infections, transfers, variances)


def reproduction_number(model, linear):
    next_generation = model.season.mean() * linear.infections @ np.linalg.inv(linear.transfers)
    return float(np.abs(np.linalg.eigvals(next_generation)).max())


def abscissa(matrix):
    return float(np.linalg.eigvals(matrix).real.max())


def invasion_bounds(model, linear, transmission=1.0):
    """Bounds on the growth rate with every β times `transmission`. They are equal where it is known exactly."""
    infections, transfers, variances = transmission * linear.infections, linear.transfers, linear.variances
    if len(infections) == 1:
        # Itô's formula for ln I. The season, the noisy rate and S are independent, and ⟨S⟩ is as without noise.
        mean = model.season.mean() * (math.exp(model.noisy_rate.variance / 2) if model.design.noise == "log-OU" else 1)
        rate = float(mean * infections[0, 0] - transfers[0, 0] - variances[0] / 2)
        return rate, rate

    factors = _random_factors(model)
    if factors is None:
        without_noise = _floquet_exponent(model, infections, transfers)
        if not variances.any():
            return without_noise, without_noise
        if len(infections) == 2 and not model.design.forcing:
            rate = _two_class_rate(infections - transfers, variances)
            return rate, rate
        geometric_means, upper = 1.0, without_noise  # the mean grows at that rate, and no typical path grows faster
    else:
        geometric_means, means, mean_squares = factors
        upper = _upper_bound(model, infections, transfers, means, mean_squares)

    # Itô's formula for Σ wᵢ ln xᵢ with the Perron weights, and Jensen's inequality over the classes and over time.
    rows = np.reshape(geometric_means * np.exp(np.log(model.season).mean()), (-1, 1))
    return abscissa(rows * infections - transfers - np.diag(variances) / 2), upper


def _random_factors(model):
    """The geometric mean, the mean and the mean square of the random factor on each row of F, if there is one."""
    if model.design.noise == "log-OU":
        variance = model.noisy_rate.variance
        return np.outer([1, math.exp(variance / 2), math.exp(2 * variance)], np.ones(len(model.infected)))
    if model.design.noise == "proportional" and model.design.incidence != "frequency":
        # S over its mean, which is inverse-gamma.
        shape = np.array([susceptible_law(model, group).args[0] for group in model.groups for _ in group.infected])
        return (shape - 1) / np.exp(digamma(shape)), np.ones_like(shape), (shape - 1) / (shape - 2)
    return None


def _upper_bound(model, infections, transfers, means, mean_squares):
    """With u the left Perron vector, u·x outgrows the abscissa only by the excess (f − 1)⁺ of each row's factor f."""
    values, vectors = np.linalg.eig((infections - transfers).T)
    weights = np.abs(vectors[:, values.real.argmax()])
    means, mean_squares = means * model.season.mean(), mean_squares * np.mean(model.season**2)
    excess = (np.sqrt(mean_squares - 2 * means + 1) + means - 1) / 2  # at least E(f − 1)⁺, by Cauchy–Schwarz
    return float(values.real.max() + excess @ (weights[:, None] * infections / weights).max(axis=1))


def _floquet_exponent(model, infections, transfers):
    if not model.design.forcing:
        return abscissa(infections - transfers)
    levels, order = np.unique(model.season, return_inverse=True)
    shift = abscissa(model.season.mean() * infections - transfers)  # keeps the product within the range of a float
    generators = levels[:, None, None] * infections - transfers - shift * np.eye(len(infections))
    steps = expm(generators * model.period / len(model.season))
    monodromy = np.eye(len(infections))
    for level in order:
        monodromy = steps[level] @ monodromy
    return shift + math.log(np.abs(np.linalg.eigvals(monodromy)).max()) / model.period


def _two_class_rate(matrix, variances):
    """Khasminskii's formula: z = ln(x₁/x₂) is a diffusion of its own, and the drift of ln x₁ is a function of it."""
    (own_first, to_first), (to_second, own_second) = matrix - np.diag(variances) / 2
    z = math.log(to_first / to_second) / 2 + np.linspace(-20, 20, 40_001)
    potential = (own_first - own_second) * z - to_first * np.exp(-z) - to_second * np.exp(z)
    return float(own_first + to_first * expectation(np.exp(-z), 2 * potential / variances.sum()))


def final_susceptible(model, linear, disease_free):
    """Of a closed SIR without noise: ln(S(0)/S(∞)) is the force of infection, integrated over all time."""
    entries = [model.infected.index(group.infected[0]) for group in model.groups]
    names = [group.susceptible for group in model.groups]
    forces = linear.infections[entries] / np.array([[disease_free[name]] for name in names])
    first, last = np.array([model.start[name].value for name in names]), np.zeros(len(names))
    for _ in range(1000):
        cases = np.array([model.start[name].value for name in model.infected])
        cases[entries] += first - last
        last = first * np.exp(-forces @ np.linalg.solve(linear.transfers, cases))
    return dict(zip(names, last.tolist(), strict=True))
