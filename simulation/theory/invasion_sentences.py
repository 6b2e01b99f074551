"""What the invasion rate says, in words, and whether the file's own formula agrees with it."""

import math

from ..language.evaluate import as_number, evaluate
from ..language.expressions import size_of_terms
from ..language.model import INVASION, Model
from ..language.numerals import distinct_texts, interval_text, rounded_text
from ..system.methods import Undefined
from .constants import Constants
from .long_run.invasion import rates_of_parts

_DIGITS = 1e-4  # to which a quadrature is sure to be right


def interval_of(constants: Constants) -> tuple[float, float]:
    ends = [as_number(values[INVASION]) for values in constants.extremes or [constants]]
    return ends[0], ends[-1]


def rate_text(constants: Constants, digits: int = 3) -> str:
    value = constants.number(INVASION)
    return interval_text(value, *interval_of(constants), digits) if constants.extremes else rounded_text(value, digits)


def invasion_phrase(
    model: Model, constants: Constants, outbreak_can_last: bool | Undefined | None, with_own: bool
) -> str:
    """`outbreak_can_last` is None while that and a simulated rate are awaited."""
    symbol, (low, high) = model.symbols[INVASION], interval_of(constants)
    own = constants.value_of(model.own_invasion_rate) if with_own and model.own_invasion_rate else math.nan
    own_text, distinct_text = distinct_texts(own, constants.number(INVASION))
    if math.isnan(low):
        state = "is being simulated" if outbreak_can_last is None else "needs a simulation"
        state = state if constants.invasion_needs_simulation else "is undefined"
        return f"the invasion rate {symbol} {state}" + f" (the file's is {own_text})" * (not math.isnan(own))
    how, beside = ", simulated" * bool(constants.extremes), f", not the file's {own_text}" * (not math.isnan(own))
    value = f"({symbol} = {rate_text(constants) if how else distinct_text}{how}{beside})"
    if low > 0:
        return f"a rare disease grows {value}"
    if high < 0 and isinstance(outbreak_can_last, Undefined):
        return f"a rare disease dies out {value}, but a large outbreak was not checked"
    if high < 0:
        return f"a rare disease dies out {value}{', but a large outbreak can last' if outbreak_can_last else ''}"
    if low == high:
        return f"a rare disease is exactly on the threshold {value}"
    return f"a rare disease is too near the threshold to tell {value}"


def formula_agrees(model: Model, constants: Constants) -> bool | None:
    """None where there is nothing to compare. A formula tacitly excludes hosts that start at zero."""
    system, formula = constants.system, model.own_invasion_rate
    if formula is None or math.isnan(own := constants.value_of(formula)) or math.isnan(constants.number(INVASION)):
        return None
    start = dict(zip(system.variables, constants.start, strict=True))
    hosts = [name for name in start if system.traits.variables[name].is_proportional and name not in system.infected]
    if any(start[name] == 0 for name in hosts):
        return None
    (low, high), place = interval_of(constants), system.variables.index(system.infected[0])
    terms = as_number(evaluate(size_of_terms(system.symbolic.jacobian[place][place]), constants.at(start)))
    tolerance = _DIGITS * abs(own) + (_DIGITS**2 * terms if math.isfinite(terms) else 0)
    if math.isfinite(own) and low - tolerance <= own <= high + tolerance:
        return True
    # Papers give the rate of those who transmit, also where a class in quarantine empties more slowly.
    return -math.inf < own < high < 0 and any(abs(rate - own) <= tolerance for rate in rates_of_parts(constants))


def disagreement(model: Model, constants: Constants) -> str | None:
    if formula_agrees(model, constants) is not False:
        return None
    assert model.own_invasion_rate
    own, derived = distinct_texts(constants.value_of(model.own_invasion_rate), constants.number(INVASION), 3)
    found = f"a simulation gives {rate_text(constants)}" if constants.extremes else f"the equations give {derived}"
    return f"The file's formula for the invasion rate gives {own}, but {found}."
