"""States in which every class gains what it loses. With the rates per head held fixed, that is a linear system."""

import numpy as np
import sympy
from scipy.optimize import brentq


def disease_free_state(model):
    state = {name: model.start[name].value for name in model.classes}
    for group in model.groups:
        state[group.susceptible] += sum(state[name] for name in group.infected)
        state |= dict.fromkeys(group.infected, 0.0)
    if model.design.burns_out:
        return state
    settled = _balance(model, [model.value(flow.rate, state) for flow in model.flows])
    empty = model.infected + [name for group in model.groups for name in group.immune if not model.design.vaccination]
    return _by_name(model, settled) | dict.fromkeys(empty, 0.0)  # without the solver's rounding


def endemic_state(model, disease_free):
    """For R0 > 1. None if the iterations from few and from many infected differ: saturated treatment allows two."""
    rates = sympy.lambdify([model.classes, list(model.parameters)], [flow.rate for flow in model.flows])
    parameters = [quantity.value for quantity in model.parameters.values()]

    def fixed_point(share):
        infected = {name: share * group.size for group in model.groups for name in group.infected}
        state = np.array([(disease_free | infected)[name] for name in model.classes])
        for _ in range(5000):
            previous, state = state, (state + _balance(model, rates(state, parameters))) / 2
            if np.allclose(state, previous, rtol=1e-13, atol=0):
                return state
        return np.full_like(state, np.nan)

    from_few, from_many = fixed_point(1e-5), fixed_point(1)
    return _by_name(model, from_few) if np.allclose(from_few, from_many, rtol=1e-9, atol=0) else None


def averages_given_susceptible(model, susceptible):
    """For one group with linear transfers: its time averages balance too, under some mean force of infection."""

    def balance(force):
        return _balance(model, [force if flow.infects else model.value(flow.rate) for flow in model.flows])

    force = brentq(lambda force: balance(force)[0] - susceptible, 0, 1e4 * model.recovery_rate, xtol=1e-15)
    return _by_name(model, balance(force))


def _balance(model, rates):
    place = {name: index for index, name in enumerate(model.classes)}
    losses, inflow = np.zeros((len(place), len(place))), np.zeros(len(place))
    for flow, rate in zip(model.flows, rates, strict=True):
        if flow.source is None:
            inflow[place[flow.target]] += rate
            continue
        losses[place[flow.source], place[flow.source]] += rate
        if flow.target is not None:
            losses[place[flow.target], place[flow.source]] -= rate
    for group in model.groups:
        if group.births is None:  # one equation follows from the others, and the total takes its place
            losses[place[group.susceptible]] = [name in group.classes for name in place]
            inflow[place[group.susceptible]] = group.size
    return np.linalg.solve(losses, inflow)


def _by_name(model, values):
    return dict(zip(model.classes, values.tolist(), strict=True))
