"""Whether the hypotheses of a theorem hold. These are the file's own formulas, so they apply to any system."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..language.evaluate import Values, all_true, as_number, compare, truth
from ..language.model import Condition, Hypotheses, Theorem
from .constants import Constants


@dataclass(frozen=True)
class CheckedCondition:
    condition: Condition
    left: float
    right: float
    holds: bool | None


@dataclass(frozen=True)
class CheckedTheorem:
    theorem: Theorem
    holds: bool | None
    defined: bool
    conditions: list[CheckedCondition]
    shows: list[CheckedCondition]


def hypotheses_truth(hypotheses: Hypotheses, values: Values) -> Any:
    """For each parameter set: 0 if any fails, else NaN if any is undefined, else 1."""
    result: Any = np.float64(1)
    for condition in hypotheses.conditions:
        holds = truth(condition, values)
        result = np.where((result == 0) | (holds == 0), 0.0, result * holds)
    return np.where(all_true(hypotheses.defined_when, values), result, np.nan)


def hypotheses_hold(hypotheses: Hypotheses, constants: Constants) -> bool | None:
    return _as_bool(hypotheses_truth(hypotheses, constants))


def check_theorems(theorems: Iterable[Theorem], constants: Constants) -> list[CheckedTheorem]:
    return [_checked(theorem, constants) for theorem in theorems]


def _checked(theorem: Theorem, constants: Constants) -> CheckedTheorem:
    defined = bool(all_true(theorem.hypotheses.defined_when, constants))

    def check(condition: Condition) -> CheckedCondition:
        if not defined:
            return CheckedCondition(condition, math.nan, math.nan, None)
        left, right = constants.value_of(condition.left.tree), constants.value_of(condition.right.tree)
        return CheckedCondition(condition, left, right, _as_bool(compare(left, condition.relation, right)))

    return CheckedTheorem(
        theorem=theorem,
        holds=hypotheses_hold(theorem.hypotheses, constants),
        defined=defined,
        conditions=[check(condition) for condition in theorem.hypotheses.conditions],
        shows=[check(condition) for condition in theorem.shows],
    )


def _as_bool(truth_value: Any) -> bool | None:
    number = as_number(truth_value)
    return None if math.isnan(number) else number == 1
