"""Whether the equations themselves, and not a scheme, can take a variable below zero."""

from functools import lru_cache

import numpy as np
import sympy

from ..engine.forms import fed_from_within, forms_of, never_negative
from ..language.evaluate import evaluate
from ..language.model import TIME, Model
from ..system.symbolic import equations_of
from .constants import Constants


def positive_by_form(constants: Constants) -> set[str]:
    """Variables that cannot reach zero from above: noise and losses are proportional to them."""
    equations = equations_of(constants.model)
    used = {symbol for term in equations.terms for symbol in term.free_symbols}
    signs = {
        symbol: float(np.sign(constants.number(equations.constants[int(symbol.name[1:])])))
        for symbol in used - {equations.time, *equations.state}
    }
    zero = frozenset(symbol for symbol, sign in signs.items() if sign == 0)
    return _positive_by_form(constants.model, zero, frozenset(symbol for symbol, sign in signs.items() if sign > 0))


@lru_cache(maxsize=256)
def _positive_by_form(model: Model, zero: frozenset[sympy.Symbol], positive: frozenset[sympy.Symbol]) -> set[str]:
    known = dict.fromkeys(zero, sympy.S.Zero) | {symbol: sympy.Dummy(positive=True) for symbol in positive}
    state = equations_of(model).state
    inflows = {
        x: form.inflow.xreplace(known)
        for x, form in zip(state, forms_of(model, "positive"), strict=True)
        if not form.may_start_negative and all(leak.xreplace(known) == 0 for leak in form.leaks)
    }
    kept = fed_from_within({x: inflow for x, inflow in inflows.items() if never_negative(inflow, set(state))})
    return {name for name, x in zip(model.variables, state, strict=True) if x in kept}


def leaks(constants: Constants) -> dict[str, str]:
    """Variables for which a state was found, on their zero, that pushes them below it; with the reason."""
    model, found = constants.model, {}
    sizes = 10 ** np.random.default_rng(0).uniform(-3, 3, (len(model.variables) + 1, 64))
    state = dict(zip([TIME, *model.variables], sizes, strict=True))
    for name, variable in model.variables.items():
        at = constants.at(state | {name: 0.0})
        if variable.start.domain.lower < 0:
            continue
        if any(np.any(np.abs(evaluate(formula.tree, at)) > 0) for formula in variable.noise.values()):
            found[name] = f"the noise on {name} does not vanish at {name} = 0"
        elif np.any(evaluate(variable.drift.tree, at) < 0):
            found[name] = f"the drift of {name} can be negative at {name} = 0"
    return found


def ended_at_zero(constants: Constants, t: np.ndarray, states: np.ndarray, overshooting: list[int]) -> np.ndarray:
    """In the shape of `states`: where a value that the equations read as zero has no inflow to lift it."""
    variables, as_read, ended = constants.model.variables, states.copy(), np.zeros(states.shape, bool)
    as_read[overshooting] = np.maximum(states[overshooting], 0)
    at = constants.at({TIME: t[:, None], **dict(zip(variables, as_read, strict=True))})
    for index in overshooting:
        ended[index] = (states[index] < 0) & (evaluate(list(variables.values())[index].drift.tree, at) == 0)
    return ended
