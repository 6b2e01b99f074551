"""What the invasion rate says, and how the file's own formula differs from it."""

import math

from ..language.model import INVASION, Model
from ..language.numerals import distinct_texts, interval_text, rounded_text
from ..reasons.reason import Reason
from ..theory.constants import Constants
from ..theory.statements.discrepancies import formula_agrees


def rate_text(constants: Constants, digits: int = 3) -> str:
    value = constants.number(INVASION)
    return (
        interval_text(value, *constants.invasion_interval, digits)
        if constants.extremes
        else rounded_text(value, digits)
    )


def invasion_phrase(model: Model, constants: Constants, outbreak_can_last: bool | Reason | None, with_own: bool) -> str:
    """`outbreak_can_last` is None while that and a simulated rate are awaited."""
    symbol, (low, high) = model.symbols[INVASION], constants.invasion_interval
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
    if high < 0 and isinstance(outbreak_can_last, Reason):
        return f"a rare disease dies out {value}, but a large outbreak was not checked"
    if high < 0:
        return f"a rare disease dies out {value}{', but a large outbreak can last' if outbreak_can_last else ''}"
    if low == high:
        return f"a rare disease is exactly on the threshold {value}"
    return f"a rare disease is too near the threshold to tell {value}"


def disagreement(model: Model, constants: Constants) -> str | None:
    if formula_agrees(model, constants) is not False:
        return None
    assert model.own_invasion_rate
    own, derived = distinct_texts(constants.value_of(model.own_invasion_rate), constants.number(INVASION), 3)
    found = f"a simulation gives {rate_text(constants)}" if constants.extremes else f"the equations give {derived}"
    return f"The file's formula for the invasion rate gives {own}, but {found}."
