"""The normal or log-normal law around a stable equilibrium, whose covariance C solves J C + C Jᵀ + G Gᵀ = 0."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import sympy

from ...reasons import no_law
from ...reasons.reason import Reason
from ...system.readable import readable_tree
from ..constants import Constants
from ..long_run.resting_variables import system_with_drifts
from ..long_run.subsystem import Subsystem
from ..long_run.value_sets import ValueSets
from ..numerics.arrays import Floats, eigenvalues, leading_rate, matrices
from ..stability import find_equilibria
from .results import DensityMethod, Marginal, NormalLaw

_SCORES = np.linspace(-6, 6, 481)
_WIDEST = 3  # a standard deviation of a logarithm


@dataclass(frozen=True)
class Linearisation:
    """At an equilibrium: in the variables, or in the logarithms of some."""

    point: Floats
    jacobian: Floats
    noise: Floats  # by variable and Brownian motion

    @property
    def slowest_rate(self) -> float:
        """Positive where it attracts."""
        return -float(leading_rate(eigenvalues(self.jacobian[None]))[0])

    @property
    def covariance(self) -> Floats:
        from scipy.linalg import matrix_balance, solve_continuous_lyapunov  # it takes a while to load

        jacobian, (units, _) = matrix_balance(self.jacobian, permute=False, separate=True)
        found, noise = np.zeros_like(jacobian), self.noise / units[:, None]
        for _ in range(3):  # each solves for what is left, so that a small variance beside a large one keeps its digits
            found -= solve_continuous_lyapunov(jacobian, jacobian @ found + found @ jacobian.T + noise @ noise.T)
        return (found + found.T) / 2 * np.outer(units, units)


def inner_equilibria(
    subsystem: Subsystem, names: list[str], sets: ValueSets, logarithms: Collection[str]
) -> list[Linearisation]:
    """Those at which no population is zero."""
    sizes = tuple(tuple(map(readable_tree, subsystem.equations[name].noise)) for name in names)
    state = [subsystem.symbols[name] for name in names]
    is_logarithm = np.array([name in logarithms for name in names])
    constants = _without_noise(subsystem, names, sets, logarithms)
    system, found, inner = constants.system, find_equilibria(constants), []
    for one in found if isinstance(found, list) else ():
        point, at = np.array(list(one.state.values())), sets.including(one.state)
        if all(value > 0 or not x.is_nonnegative for value, x in zip(point, state, strict=True)):
            jacobian = matrices(system.symbolic.jacobian, constants.at(one.state), 1)[0]
            noise = at.matrices(sizes)[0]
            unit = np.where(is_logarithm, point, 1.0)
            point = np.where(is_logarithm, np.log(unit), point)
            inner.append(Linearisation(point, jacobian * unit / unit[:, None], noise / unit[:, None]))
    return [one for one in inner if np.isfinite(one.jacobian).all() and np.isfinite(one.noise).all()]


def zero_at_rest(subsystem: Subsystem, names: list[str], sets: ValueSets) -> list[str]:
    """Those that are 0 at the one equilibrium that attracts, both with Itô's correction and without."""
    zeros = names
    for logarithms in ([], _taken_as_logarithms(subsystem, names)) if names else ():
        found = find_equilibria(_without_noise(subsystem, names, sets, logarithms))
        stable = [one for one in found if one.stable] if isinstance(found, list) else []
        zeros = [name for name in zeros if len(stable) == 1 and stable[0].state[name] == 0]
    return zeros


def _without_noise(subsystem: Subsystem, names: list[str], sets: ValueSets, logarithms: Collection[str]) -> Constants:
    """By Itô's formula, a logarithm rests where drift = variance/2x."""
    drifts = {}
    for name in names:
        equation, x = subsystem.equations[name], subsystem.symbols[name]
        drifts[name] = equation.drift - sympy.Add(*(size**2 / x / 2 for size in equation.noise if name in logarithms))
    system = system_with_drifts(subsystem, drifts)
    return Constants(system, {name: sets.values[name] for name in (*system.equations.constants, *system.start_names)})


def normal_law(subsystem: Subsystem, names: list[str], sets: ValueSets, of: list[str]) -> NormalLaw | Reason:
    """Of the model's variables in `of`, or why there is none."""
    logarithms = _taken_as_logarithms(subsystem, names)
    stable = [one for one in inner_equilibria(subsystem, names, sets, logarithms) if one.slowest_rate > 0]
    if len(stable) != 1:
        return no_law.SEVERAL_STABLE_STATES if stable else no_law.NO_STABLE_STATE
    (found,), state = stable, [subsystem.symbols[name] for name in names]
    # A variable that a total has replaced is a sum of the others.
    forms, at = [subsystem.reduced(subsystem.symbols[name]) for name in of], dict(zip(names, found.point, strict=True))
    weights = np.array([[float(form.coeff(x)) for x in state] for form in forms])
    mean = sets.including(at).matrices((tuple(map(readable_tree, forms)),))[0, 0]
    return NormalLaw(
        of, [name in logarithms for name in of], mean, weights @ found.covariance @ weights.T, 1 / found.slowest_rate
    )


def _taken_as_logarithms(subsystem: Subsystem, names: list[str]) -> list[str]:
    """As papers do: every variable if all are populations, and otherwise the populations with a noise of their own.

    None where a total is used, since a difference of two log-normal variables is neither. A rate under a square-root
    noise is no population: Itô's correction would move its centre far from its mean.
    """
    populations = [name for name in names if subsystem.symbols[name].is_nonnegative and not subsystem.totals]
    populations = [name for name in populations if name not in subsystem.under_root_noise]
    return names if populations == names else [name for name in populations if subsystem.equations[name].variance != 0]


def normal_marginal(law: NormalLaw, name: str) -> Marginal | Reason:
    place = law.variables.index(name)
    mean, variance = float(law.mean[place]), float(law.covariance[place, place])
    is_logarithm = law.is_logarithm[place]
    if not variance > 1e-20 * (1 if is_logarithm else mean**2):
        return no_law.NO_SPREAD
    if is_logarithm and variance > _WIDEST**2:
        return no_law.TOO_WIDE
    sd, heights = math.sqrt(variance), np.exp(-(_SCORES**2) / 2) / math.sqrt(2 * math.pi * variance)
    values, cumulative = mean + sd * _SCORES, np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])
    if not is_logarithm:
        return Marginal(DensityMethod.APPROXIMATE, values, heights, cumulative, mean, sd)
    x, average = np.exp(values), math.exp(mean + variance / 2)
    return Marginal(
        DensityMethod.APPROXIMATE, x, heights / x, cumulative, average, average * math.sqrt(math.expm1(variance))
    )
