"""A model before and after a change that passes, such as a lockdown or a single campaign.

Each is the same model with equations that are constant in time or repeat, so every method can take it as it is.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...language.evaluate import evaluate
from ...language.expressions import Apply, Tree, is_condition, names_in, parts_of, substitute
from ...language.model import TIME
from ...slices import EVALUATED_NUMBERS, in_slices
from ...system.equations import Sign
from ...system.time_dependence import frozen_form
from ..numerics.arrays import Cases, Floats
from ..numerics.roots import positive_roots
from ..numerics.tolerances import NEGLIGIBLE
from ..values.given import GivenConstants

_LATE, _LATER = 1e30, 1e60
_AHEAD = np.logspace(-6, 12, 18 * 4 + 1)


def at_first(constants: GivenConstants) -> GivenConstants:
    """With the rates of t = 0. A switch at a delay's own length only keeps out the past, and changes no rate."""
    lags = [delay.lag for delay in constants.system.equations.delays]

    def value_of(trend: Tree) -> Any:
        awaits_the_past = isinstance(trend, Apply) and is_condition(trend) and any(x in lags for x in trend.arguments)
        return limit_of(trend, constants) if awaits_the_past else evaluate(trend, constants.at({}))

    return _frozen(constants, value_of)


def at_last(constants: GivenConstants) -> GivenConstants:
    """Once every passing change is over. A trend without a limit stays, and the start is still that of t = 0."""
    return _frozen(constants, lambda trend: limit_of(trend, constants))


def during_change(constants: GivenConstants, strength: float = 0.7) -> GivenConstants:
    """With all pulses, and no trend at 0. It shows what a change can do, however brief that is."""
    frozen = _frozen(constants, lambda _: strength)
    once = [pulse for pulse in constants.system.equations.pulses if pulse.at]
    equations = replace(frozen.system.equations, terms=(*frozen.system.equations.terms, *once))
    return GivenConstants(replace(frozen.system, equations=equations), frozen.inputs) if once else frozen


def has_passing_change(constants: GivenConstants) -> bool:
    """By the form of the equations."""
    equations = constants.system.equations
    return any(pulse.at for pulse in equations.pulses) or bool(_trends(constants))


def limit_of(trend: Tree, constants: GivenConstants) -> Any:
    """NaN where it has none."""
    late, later = (evaluate(trend, constants.at({TIME: time})) for time in (_LATE, _LATER))
    with np.errstate(all="ignore"):
        settled = np.where(np.abs(later - late) <= NEGLIGIBLE * np.abs(late), later, np.nan)
        return np.where(np.abs(later) < NEGLIGIBLE * np.abs(late), 0.0, settled)


def turning_times(constants: GivenConstants) -> Floats:
    """A row for each case, filled up with zeros: when a trend switches, bends or peaks."""
    trees = dict.fromkeys(turn for trend in _trends(constants) for part in parts_of(trend) for turn in _turns(part))
    found = [np.zeros((constants.cases, 0))]
    for tree in trees:

        def values(times: Floats, cases: Cases, tree: Tree = tree) -> Floats:
            at = constants.at({TIME: times}, cases[:, None])
            return np.broadcast_to(evaluate(tree, at), (cases.size, times.shape[1]))

        case, times = positive_roots(values, constants.cases)
        place = np.arange(case.size) - np.searchsorted(case, case)
        found.append(np.zeros((constants.cases, place.max(initial=-1) + 1)))
        found[-1][case, place] = times
    return np.hstack(found)


@np.errstate(all="ignore")
def fading_time(constants: GivenConstants) -> Floats:
    """By case: from when on all that is left of the trends adds up to nothing. Infinite for one as slow as 1/t."""
    cases, found = np.arange(constants.cases), np.zeros(constants.cases)
    for trend in _trends(constants):
        limit = np.broadcast_to(limit_of(trend, constants), cases.size)

        def when_faded(part: slice, trend: Tree = trend, limit: Floats = limit) -> Floats:
            left = np.abs(evaluate(trend, constants.at({TIME: _AHEAD}, cases[part, None])) - limit[part, None]) * _AHEAD
            counts = ~(left <= NEGLIGIBLE * left.max(axis=1, keepdims=True))
            return np.where(counts, np.append(_AHEAD[1:], np.inf), 0).max(axis=1)

        found = np.maximum(found, in_slices(when_faded, cases.size, EVALUATED_NUMBERS // _AHEAD.size))
    return found


def _trends(constants: GivenConstants) -> list[Tree]:
    system = constants.system
    return [trend for _, trend in frozen_form(system.equations).trends] if system.traits.is_forced else []


def _frozen(constants: GivenConstants, value_of: Callable[[Tree], Any]) -> GivenConstants:
    if not has_passing_change(constants):
        return constants
    form = frozen_form(constants.system.equations)
    values = {name: value_of(trend) for name, trend in form.trends}
    endless = {name: trend for name, trend in form.trends if np.isnan(values[name]).all()}
    terms = [term.rewritten(lambda tree: substitute(tree, endless)) for term in form.equations.terms] if endless else []
    signs = {name: Sign.NONNEGATIVE if np.all(value >= 0) else Sign.ANY for name, value in values.items()}
    equations = replace(
        form.equations, constants=form.equations.constants | signs, terms=tuple(terms or form.equations.terms)
    )
    return GivenConstants(replace(constants.system, equations=equations), {**constants.inputs, **values})


def _turns(tree: Tree) -> list[Tree]:
    """Expressions that change their sign where this one operation turns."""
    if not isinstance(tree, Apply) or TIME not in names_in(tree):
        return []
    if tree.operation in ("+", "-"):
        return [tree]
    if tree.operation in ("min()", "max()") or (is_condition(tree) and not is_condition(tree.arguments[0])):
        return [Apply("-", (tree.arguments[0], other)) for other in tree.arguments[1:]]
    return []
