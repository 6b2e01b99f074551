"""Jumps and pulses under which the simulated invasion rate would have no meaning."""

import numpy as np

from ..errors import quoted
from ..language.evaluate import evaluate
from ..system.methods import Cause, Undefined
from ..system.terms import Jumps, Pulses
from ..theory.leap_signs import leap_signs
from ..theory.skeleton import Skeleton
from ..theory.totals import scattered_values
from .settling import felt_by_infected, resting_point


def why_leaps_rule_it_out(skeleton: Skeleton) -> Undefined | None:
    constants, system = skeleton.structure.constants, skeleton.structure.constants.system
    if not system.equations.leaps:
        return None
    state = dict(zip(system.variables, resting_point(skeleton)[0], strict=True))
    pushed = leap_signs(constants, state | dict.fromkeys(system.infected, 1e-100)).pushed_below_zero
    at = scattered_values(constants)
    at.update(state | {delay.name: state[delay.variable] for delay in system.equations.delays})
    for leap in system.equations.leaps:
        changes = {name: evaluate(change, at) for name, change in leap.changes.items()}
        happens = not isinstance(leap, Jumps) or np.any(evaluate(leap.rate, at) > 0)
        if isinstance(leap, Pulses) and leap.at:
            if any(_starts_or_ends(skeleton, state, name, float(np.mean(x))) for name, x in changes.items()):
                return Undefined(Cause.FORCING, f"the pulse {quoted(leap.name)} changes the healthy for good")
        elif happens and any(np.any(changes.get(name, 0) != 0) for name in system.infected):
            return Undefined(Cause.NOT_RARE, f"{quoted(leap.name)} changes the infected even where there are none")
    return next((Undefined(Cause.PATHS_ENDED, pushed[name]) for name in system.infected if name in pushed), None)


def _starts_or_ends(skeleton: Skeleton, state: dict[str, float], name: str, change: float) -> bool:
    """A population that nothing feeds, and that would last."""
    if name not in felt_by_infected(skeleton) or not skeleton.is_unfed(name) or change == 0:
        return False
    return skeleton.mode_at_zero(name, state).rate > 0 if state[name] == 0 else state[name] + change == 0
