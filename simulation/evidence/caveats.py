"""Reasons why a finite run may not show the limit. Each is a sentence, or empty."""

import math

import numpy as np

from ..engine.forms import EULER, forms_of
from ..language.evaluate import evaluate
from ..language.expressions import Name
from ..language.numerals import rounded_text
from ..theory.constants import Constants, as_number
from ..theory.report import FoundEquilibrium
from .measurement import growth_gauge
from .plan import RELAXATIONS, Plan
from .sample import Sample


def unusable(sample: Sample) -> str:
    """Rules out any verdict."""
    if sample.failed:
        total = sample.failed + sample.paths
        return f"{sample.failed} of {total} paths failed at a pole or by overflow; the value is of the others alone."
    for name, values in sample.states.items():
        if not values.any():
            return f"{name} starts at 0 and stays there, and the claim is about a positive start. Raise its start."
    return ""


def still_invading(sample: Sample) -> str:
    for name in sample.constants.model.disease.infected or sample.logarithms:
        gauge = growth_gauge(name, sample.t, sample.log_size(Name(name)), -math.inf, 0)
        if gauge.is_defined and gauge.is_far_outside and np.median(sample.states[name][-1]) < 1e-6:
            return f"{name} is still growing from near zero. A larger start value would settle it."
    return ""


def too_short(plan: Plan) -> str:
    if plan.is_long:
        return ""
    needed = RELAXATIONS * plan.slowest_time
    amount = f"a horizon of about {rounded_text(needed, 2)}" if needed < 1e9 * plan.grid.T else "an endless horizon"
    return (
        f"The slowest rate needs {amount}, and the budget allows {rounded_text(plan.grid.T)}. If a threshold is the "
        "cause, and not a conserved total or very different rates, parameters further from it would settle it."
    )


def cut_off(constants: Constants) -> str:
    """Papers take their rates to be positive; a zero can leave a variable without its source."""
    model = constants.model
    for (name, variable), form in zip(model.variables.items(), forms_of(model, "positive"), strict=True):
        at = constants.at(dict.fromkeys(model.variables, 1.0) | {name: 0.0})
        if form.inflow != 0 and evaluate(variable.drift.tree, at) == 0:
            return f"A parameter of 0 leaves {name} without any inflow, a case that theorems tend to exclude."
    return ""


def long_phase(sample: Sample, equilibria: list[FoundEquilibrium]) -> str:
    """The run can sit, for longer than anyone could simulate, in a state that noise ends at last."""
    model = sample.constants.model
    if model.disease.invasion_rate and model.disease.infected:
        rate = as_number(evaluate(model.disease.invasion_rate.tree, sample.constants))
        trends = [
            growth_gauge(name, sample.t, sample.log_size(Name(name)), 0, math.inf) for name in model.disease.infected
        ]
        if rate <= 0 and not any(trend.is_far_outside or not trend.is_defined for trend in trends):
            return "The invasion rate says that the disease dies out, but later than any run can reach."
        if rate > 0 and any(trend.is_far_outside for trend in trends):
            return "The invasion rate says that the disease comes back, but later than any run can reach."
    if sum(point.stable is True for point in equilibria) > 1:
        return "There are several stable states, and noise can take longer than any run to move between them."
    if any(form.step == EULER and not form.inflow.is_positive for form in forms_of(model, "positive")):
        return (
            "This noise can take paths to zero, where the step's error can be far larger than the interval, and "
            "where paths without an inflow stay for good. Less noise would settle it."
        )
    return ""
