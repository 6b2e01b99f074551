"""How much work exact runs will take, so that one that is too large can be refused before it starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...language.evaluate import evaluate
from ...theory.structure.time_scales import rates_of_chance
from ..engine import Engine
from ..exact.driver import GROUP
from ..exact.faults import TooManyEventsError
from ..exact.kernel import event_recipe
from ..exact.prices import event_price, pulse_price
from ..grid import Grid
from ..leaps.leaps import pulse_times
from ..progress import Progress
from ..run import Run

# Shares of the horizon. Multiples of the golden ratio keep step with no period, and an outbreak is early.
_TIMES = np.unique([0, *np.arange(144) * (5**0.5 - 1) / 2 % 1, *np.geomspace(1e-6, 1, 100)])
_TRIED_PATHS, _TRIED_EVENTS = 32, 10_000_000
_ALL_TRIED_EVENTS = 100_000_000  # for all the runs of a request, with their pulses


@dataclass(frozen=True)
class _Forecast:
    run: Run
    events: float  # of one path
    event_price: int
    pulses: int
    price_of_pulses: float
    is_tried: bool = False

    @property
    def price(self) -> float:
        return max(self.run.paths, GROUP) * self.events * self.event_price + self.price_of_pulses


def with_expected_events(engine: Engine, runs: Sequence[Run]) -> list[Run]:
    """Raises TooManyEventsError as soon as these together need more than the first allows."""
    limit, forecasts = runs[0].most_events, list[_Forecast]()
    left_to_try = min(limit, _ALL_TRIED_EVENTS)
    for run, pulse_counts in zip(runs, _pulses_within(limit, runs), strict=True):
        forecasts.append(_without_noise(engine, run, pulse_counts))
        _check_pulses(sum(one.pulses for one in forecasts), sum(one.price_of_pulses for one in forecasts), limit)
        while sum(one.price for one in forecasts) > limit:
            untried = [index for index, one in enumerate(forecasts) if not one.is_tried]
            largest = max(untried, key=lambda index: forecasts[index].price, default=None)
            if largest is None or not (tried := _tried(engine, forecasts[largest], left_to_try)):
                raise _refusal(forecasts, are_all=len(forecasts) == len(runs))
            forecasts[largest], spent = tried
            left_to_try -= spent
    return [replace(one.run, events_per_path=one.events + one.price_of_pulses / one.run.paths) for one in forecasts]


def _refusal(forecasts: list[_Forecast], are_all: bool) -> TooManyEventsError:
    run = forecasts[0].run
    return TooManyEventsError.expected(
        events=sum(one.run.paths * one.events for one in forecasts),
        pulses=sum(one.pulses for one in forecasts),
        paths=sum(one.run.paths for one in forecasts),
        are_all=are_all,
        limit=run.most_events,
        event_price=forecasts[0].event_price,
    )


def _pulses_within(limit: float, runs: Sequence[Run]) -> list[np.ndarray]:
    """For each run, how often each pulse comes. Too many are refused before the solver has to stop at each."""
    found, pulses, price = [], 0, 0.0
    for run in runs:
        kinds, variables = run.equations.pulses, run.constants.system.variables
        found.append(np.bincount(pulse_times(run.constants, run.grid.T)[1], minlength=len(kinds)))
        pulses += int(found[-1].sum())
        price += float(np.dot(found[-1], [pulse_price(kind, variables, run.paths) for kind in kinds]))
        _check_pulses(pulses, price, limit)
    return found


def _check_pulses(count: int, price: float, limit: float) -> None:
    if price > limit:
        raise TooManyEventsError.in_pulses(price / count, limit)


@np.errstate(all="ignore")
def _without_noise(engine: Engine, run: Run, pulse_counts: np.ndarray) -> _Forecast:
    """As far as the solution can be followed."""
    constants, system, times = run.constants, run.constants.system, run.grid.T * _TIMES
    solution = engine.without_noise(constants, Grid(run.grid.T, run.grid.T), times)
    at = constants.at_points(solution.T, times)
    rates = sum(np.fmax(evaluate(event.rate, at), np.zeros(times.size)) for event in system.mean_events)
    events = float(min(np.trapezoid(rates, times) + run.grid.T * sum(rates_of_chance(constants)), 1e300))
    states = np.nan_to_num(solution[:, times > run.grid.T / 100], posinf=0, neginf=0)  # these are evenly spread
    prices = [pulse_price(pulse, system.variables, run.paths, states) for pulse in system.equations.pulses]
    price_of_pulses = float(np.dot(pulse_counts, prices))
    return _Forecast(run, events, event_price(event_recipe(run)), int(pulse_counts.sum()), price_of_pulses)


def _tried(engine: Engine, forecast: _Forecast, most_events: float) -> tuple[_Forecast, float] | None:
    """From a few paths if they end soon, and what they spent. A small population can die out before its solution."""
    run, progress = forecast.run, Progress()
    most_events = min(most_events, _TRIED_EVENTS + forecast.price_of_pulses)
    few = replace(run, paths=min(run.paths, _TRIED_PATHS), most_events=most_events, watch=None)
    try:
        events = engine.run(few, progress).events or 0
    except TooManyEventsError:
        return None
    return replace(forecast, events=events / few.paths, is_tried=True), progress.events_spent
