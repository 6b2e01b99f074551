"""How much is in each box of a diagram, and how much moves along each arrow, on average over the paths."""

from dataclasses import dataclass, replace

import numpy as np

from ..engine.engine import Engine
from ..engine.ensemble import Ensemble
from ..engine.progress import Progress
from ..engine.run import Run
from ..engine.summary.drawing import times_to_draw
from ..engine.summary.long_run import long_run_times
from ..language.evaluate import evaluate
from ..language.expressions import Tree
from ..language.model import TIME
from ..slices import EVALUATED_NUMBERS, slices


@dataclass(frozen=True)
class Traffic:
    """Rows are by time, and one more is for the second half of the horizon."""

    t: np.ndarray
    amounts: np.ndarray  # by variable
    rates: np.ndarray  # by arrow
    failed_paths: int  # each counts until it fails


@np.errstate(all="ignore")
def traffic_of(engine: Engine, run: Run, rates: tuple[Tree, ...], progress: Progress) -> Traffic:
    solution, system = engine.solution(run), run.constants.system
    shown, late = times_to_draw(run, solution, run.grid.times), long_run_times(run, solution)
    lags = [0.0, *(run.constants.value_of(delay.lag) for delay in run.equations.delays)]
    denser = run.saving(*(np.maximum(np.append(shown, late) - lag, 0) for lag in lags))
    ensemble = engine.run(replace(denser, paths=1) if run.is_solved else denser, progress)
    means = np.empty((ensemble.t.size, len(system.variables) + len(rates)))
    for times in slices(ensemble.t.size, EVALUATED_NUMBERS // run.paths):
        states = ensemble.states[:, times]
        read = np.maximum(states, 0) if system.events else states  # as the run's own rates read them
        at = run.constants.at({TIME: ensemble.t[times, None], **dict(zip(system.variables, read, strict=True))})
        at.update(_inputs(run, ensemble, times))
        is_alive = ~np.isnan(states[0])
        for column, values in enumerate([*states, *(evaluate(rate, at) for rate in rates)]):
            counts = is_alive & ~np.isnan(values) if system.events else is_alive  # there, 0/0 is no event
            means[times, column] = np.where(counts, values, 0).sum(axis=1) / is_alive.sum(axis=1)
    means = np.vstack([means[ensemble.places_of(shown)], means[ensemble.places_of(late)].mean(axis=0)])
    amounts, moving = np.hsplit(means, [len(system.variables)])
    return Traffic(shown, amounts.copy(), moving.copy(), int(ensemble.failed.sum()))


def _inputs(run: Run, ensemble: Ensemble, times: slice) -> dict[str, np.ndarray]:
    """The regimes' states, and the delayed values, which lie on straight lines between the saved times."""
    equations, t = run.equations, ensemble.t
    found = ensemble.regimes_by_name(equations, times)
    for delay in equations.delays:
        values = ensemble.states[list(equations.variables).index(delay.variable)]
        place = np.interp(t[times] - run.constants.value_of(delay.lag), t, np.arange(t.size))
        before, after = values[np.floor(place).astype(int)], values[np.ceil(place).astype(int)]
        found[delay.name] = before + (after - before) * (place % 1)[:, None]
    return found
