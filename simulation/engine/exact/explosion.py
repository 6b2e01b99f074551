"""Whether a path is about to have infinitely many events, which no limit on them would allow."""

import math
from collections.abc import Mapping

import numpy as np

from ...checkpoints import checkpoint
from ...forks import delaying_forks
from ...language.evaluate import as_number, evaluate
from ...language.model import TIME
from ...theory.constants import Constants
from ...theory.structure.time_scales import rates_of_chance

_BEYOND_CHANCE = 10  # standard deviations of a random walk with as many events
_MANY_EVENTS, _COUNTLESS_EVENTS = 1e8, 1e30
_SPEEDING_UP = 100  # times. Under exponential growth, each doubling of the events takes as long as the one before
_UNLIKELY = 0.01
_MOST_STEPS = 500


@np.errstate(all="ignore")
def explosion_time(
    constants: Constants, start: np.ndarray, state: np.ndarray, events: int, time: float, until: float
) -> float | None:
    """Of a path that so many events took from `start` to `state`. Both end with the regimes. None unless it is clear.

    Once growth has outrun chance, the mean change of an event tells the rest. The path is followed by that, with the
    logarithm of its events as the clock, on which an explosion is smooth.
    """
    system, count = constants.system, len(constants.system.variables)
    changes = np.array([[event.changes.get(name, 0) for name in system.variables] for event in system.events])
    regimes = dict(zip(system.equations.continuous_part.inputs, state[count:], strict=True))
    if (state - start)[:count].max() < _BEYOND_CHANCE * np.abs(changes).max() * math.sqrt(events):
        return None
    if _rates(constants, regimes, state[:count], time).sum() * (until - time) < _MANY_EVENTS:
        return None

    def slope(log_events: float, counts_and_wait: np.ndarray) -> np.ndarray:
        rates = _rates(constants, regimes, counts_and_wait[:-1], time + counts_and_wait[-1])
        found = np.append(rates @ changes, 1.0) / rates.sum() * math.exp(log_events)
        if not np.isfinite(found).all():
            raise FloatingPointError
        return found

    with delaying_forks():
        from scipy.integrate import Radau  # it takes a third of a second to load, and few models need it

    first, last, now = math.log(events), math.log(_COUNTLESS_EVENTS), np.append(state[:count], 0.0)
    try:
        first_pace = slope(first, now)[-1]
        solver = Radau(slope, first, now, last, rtol=1e-4, atol=np.append(np.full(count, 1e-3), 1e-4 * first_pace))
        for _ in range(_MOST_STEPS):
            checkpoint()
            if solver.status != "running" or time + solver.y[-1] >= until:
                break
            solver.step()
        has_sped_up = slope(solver.t, solver.y)[-1] * _SPEEDING_UP < first_pace
    except FloatingPointError:  # the events end, or a rate has no value
        return None
    wait = float(solver.y[-1])
    is_in_time = time + wait < until and wait * sum(rates_of_chance(constants)) < _UNLIKELY  # before a regime switches
    return time + wait if solver.status == "finished" and has_sped_up and is_in_time else None


def _rates(constants: Constants, regimes: Mapping[str, float], counts: np.ndarray, time: float) -> np.ndarray:
    at = constants.at({TIME: time, **regimes, **dict(zip(constants.system.variables, counts, strict=True))})
    return np.fmax([as_number(evaluate(event.rate, at)) for event in constants.system.events], 0)
