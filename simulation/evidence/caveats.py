"""Reasons why a finite run may not show the limit. Each function gives its reason, or None if it does not apply."""

import math

import numpy as np

from ..language.evaluate import evaluate
from ..language.expressions import Name
from ..language.numerals import rounded_text
from ..theory.constants import Constants
from ..theory.equilibria import FoundEquilibrium
from .finding import Reason, ReasonCode
from .measurement import measure_growth
from .plan import RELAXATIONS, Plan
from .sample import Sample


def paths_failed(sample: Sample) -> Reason | None:
    if not sample.failed:
        return None
    total = sample.failed + sample.paths
    return Reason(
        ReasonCode.PATHS_FAILED,
        f"{sample.failed} of {total} paths failed at a pole or by overflow; the value is of the others alone.",
    )


def starts_at_zero(sample: Sample) -> Reason | None:
    for name, values in sample.states.items():
        if not values.any():
            return Reason(
                ReasonCode.STARTS_AT_ZERO,
                f"{name} starts at 0 and stays there, and the claim is about a positive start. Raise its start.",
            )
    return None


def still_invading(sample: Sample) -> Reason | None:
    for name in sample.constants.system.infected or sample.proportional_variables:
        growth = measure_growth(name, sample.t, sample.log_size(Name(name)), -math.inf, 0)
        if growth.is_defined and growth.is_far_outside and np.median(sample.states[name][-1]) < 1e-6:
            return Reason(
                ReasonCode.STILL_INVADING,
                f"{name} is still growing from near zero. A larger start value would settle it.",
            )
    return None


def rules_out_any_verdict(sample: Sample) -> Reason | None:
    return paths_failed(sample) or starts_at_zero(sample) or still_invading(sample)


def horizon_too_short(plan: Plan) -> Reason | None:
    if plan.is_long:
        return None
    needed = RELAXATIONS * plan.slowest_time
    amount = f"a horizon of about {rounded_text(needed, 2)}" if needed < 1e9 * plan.grid.T else "an endless horizon"
    return Reason(
        ReasonCode.HORIZON_TOO_SHORT,
        f"The slowest rate needs {amount}, and the budget allows {rounded_text(plan.grid.T)}. If a threshold is the "
        "cause, and not a conserved total or very different rates, parameters further from it would settle it.",
    )


def no_inflow(constants: Constants) -> Reason | None:
    """Papers take their rates to be positive; a zero can leave a variable without its source."""
    system = constants.system
    for name, variable in system.traits.variables.items():
        at = constants.at(dict.fromkeys(system.variables, 1.0) | {name: 0.0})
        if variable.inflow != 0 and evaluate(system.equations.drift[name], at) == 0:
            return Reason(
                ReasonCode.NO_INFLOW,
                f"A parameter of 0 leaves {name} without any inflow, a case that theorems tend to exclude.",
            )
    return None


def long_phase(sample: Sample) -> Reason | None:
    """The run can sit, for longer than anyone could simulate, in a state that noise ends at last."""
    system = sample.constants.system
    if system.invasion_rate is None or not system.infected:
        return None
    rate = sample.constants.value_of(system.invasion_rate)
    growths = [measure_growth(name, sample.t, sample.log_size(Name(name)), 0, math.inf) for name in system.infected]
    is_falling = any(growth.is_far_outside for growth in growths)
    if rate <= 0 and not is_falling and all(growth.is_defined for growth in growths):
        fate = "dies out"
    elif rate > 0 and is_falling:
        fate = "comes back"
    else:
        return None
    return Reason(
        ReasonCode.LONG_PHASE, f"The invasion rate says that the disease {fate}, but later than any run can reach."
    )


def several_stable_states(equilibria: list[FoundEquilibrium]) -> Reason | None:
    if len([point for point in equilibria if point.stable]) < 2:
        return None
    return Reason(
        ReasonCode.SEVERAL_STABLE_STATES,
        "There are several stable states, and noise can take longer than any run to move between them.",
    )


def root_noise(constants: Constants) -> Reason | None:
    variables = constants.system.traits.variables.values()
    if not any(variable.has_root_noise and not variable.inflow.is_positive for variable in variables):
        return None
    return Reason(
        ReasonCode.ROOT_NOISE,
        "This noise can take paths to zero, where the step's error can be far larger than the interval, and "
        "where paths without an inflow stay for good. Less noise would settle it.",
    )
