"""Why exact paths cannot be had: a flow that cannot be, or too many events."""

import numpy as np

from ...errors import InputError, quoted
from ...language.evaluate import as_number, evaluate
from ...language.model import TIME
from ...language.numerals import exact_text, rounded_text
from ...system.cases import CASES
from ...system.terms import Event
from ...theory.constants import Constants

_WAY_OUT = (
    "(EPINOISE_MAX_EVENTS). Lower paths or T, or use the diffusion approximation (scheme=positive), which suits large "
    "populations."
)


class TooManyEventsError(InputError):
    @staticmethod
    def expected(events: float, paths: int, limit: float) -> "TooManyEventsError":
        need = f"{paths:,} exact {'paths need' if paths > 1 else 'path needs'} about {_in_words(events)} events"
        return TooManyEventsError("scheme", f"{need}, over the limit of {_in_words(limit, 3)} {_WAY_OUT}")

    @staticmethod
    def beyond(limit: float) -> "TooManyEventsError":
        return TooManyEventsError(
            "scheme", f"The exact paths passed the limit of {_in_words(limit, 3)} events {_WAY_OUT}"
        )


def fault_at(constants: Constants, state: np.ndarray, time: float, least_rate: float) -> InputError:
    """For the state in which a path stopped, which ends with that of each regime."""
    system = constants.system
    counts = dict(zip(system.variables, state.tolist(), strict=False))
    regimes = dict(zip(system.equations.opened.inputs, state[len(counts) :], strict=True))

    def rate(event: Event, at: dict[str, float]) -> float:
        return as_number(evaluate(event.rate, constants.at({TIME: time, **regimes, **at})))

    def where(at: dict[str, float]) -> str:
        values = [f"{name} = {exact_text(value)}" for name, value in at.items() if name != CASES]
        return f"at t = {rounded_text(time)} with {', '.join(values)}"

    for event in system.events if state.min() < 0 else ():
        before = {name: value - event.changes.get(name, 0) for name, value in counts.items()}
        if min(before.values()) >= 0 and not rate(event, before) <= 0:
            box = min(counts, key=lambda name: counts[name])
            text = (
                f"The flow {quoted(event.name)} took from {box} when {'too few were' if before[box] else 'nobody was'} "
                f"in it, {where(before)}. Its rate must be 0 there, as with {emptied(event, box)}."
            )
            return InputError("model", text)
    rates = {event.name: rate(event, counts) for event in system.events}
    for name, value in rates.items():
        if value < least_rate:
            text = f"The flow {quoted(name)} has the rate {rounded_text(value)} {where(counts)}, and no event can"
            return InputError(
                "model", f"{text} have a negative one. Write max(…, 0), or make the loss a flow of its own."
            )
    without_value = [name for name in rates if rates[name] == np.inf] or [
        name for name in rates if np.isnan(rates[name])
    ]
    which = f"The flow {quoted(without_value[0])}" if without_value else "A flow"
    return InputError("model", f"{which} has no finite rate {where(counts)}.")


def emptied(event: Event, box: str) -> str:
    """How to write a rate that stops when the box is too empty."""
    return f"a factor {box}, since it is that of the whole flow; or with if({box} >= {-event.changes[box]}, …, 0)"


def _in_words(count: float, digits: int = 2) -> str:
    for size, word in ((1e15, ""), (1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{float(f'{count / size:.{digits}g}'):g} {word}" if word else rounded_text(count, digits)
    return f"{count:,.0f}"
