"""What theory says about one parameter set."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..language.evaluate import Values, all_true, compare, evaluate, truth
from ..language.model import Condition, Conditions, Theorem
from ..system.symbolic import equations_of
from .constants import Constants, Points, as_number
from .linearisation import jacobian_eigenvalues, leading_rate
from .search import kind_of, search_equilibria

HOLDS = {True: "holds", False: "fails", None: "undefined"}
STABLE = {True: "stable", False: "unstable", None: "undecided"}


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


@dataclass(frozen=True)
class FoundEquilibrium:
    name: str
    kind: str
    state: dict[str, float]
    eigenvalues: np.ndarray
    rate: float

    @property
    def stable(self) -> bool | None:
        """Without noise. None where the linearisation does not decide."""
        return None if self.rate == 0 or math.isnan(self.rate) else self.rate < 0


def hypotheses_truth(theorem: Theorem, hypotheses: Conditions, values: Values) -> Any:
    """0 if any fails, else NaN if any is undefined, else 1."""
    result: Any = np.float64(1)
    for condition in hypotheses:
        holds = truth(condition, values)
        result = np.where((result == 0) | (holds == 0), 0.0, result * holds)
    return np.where(all_true(theorem.defined_when, values), result, np.nan)


def as_verdict(value: Any) -> bool | None:
    return None if math.isnan(as_number(value)) else bool(as_number(value))


def check_theorems(constants: Constants) -> list[CheckedTheorem]:
    return [_checked(theorem, constants) for theorem in constants.model.theorems.values()]


def equilibrium_points(constants: Constants) -> dict[str, Points]:
    """The declared ones; without any, what a search finds. Equations that depend on time have none to search for."""
    model = constants.model
    if model.equilibria or equations_of(model).depends_on_time:
        return {name: constants.points(name) for name in model.equilibria}
    found = [search_equilibria(constants.single(case)) for case in range(constants.cases)]
    case = np.repeat(np.arange(constants.cases), [len(points) for points in found])
    return {"": Points(case, dict(zip(model.variables, np.concatenate(found).T, strict=True)))}


def find_equilibria(constants: Constants) -> list[FoundEquilibrium]:
    model, found = constants.model, []
    for name, points in equilibrium_points(constants).items():
        spectra = jacobian_eigenvalues(model, constants.at(points.state), points.case.size)
        for index, rate in enumerate(leading_rate(spectra)):
            state = {variable: float(values[index]) for variable, values in points.state.items()}
            kind = model.equilibria[name].kind if model.equilibria else kind_of(model, state)
            found.append(FoundEquilibrium(name, kind, state, spectra[index], float(rate)))
    return found


def _checked(theorem: Theorem, constants: Constants) -> CheckedTheorem:
    defined = bool(all_true(theorem.defined_when, constants))

    def check(condition: Condition) -> CheckedCondition:
        sides = condition.left, condition.right
        left, right = (as_number(evaluate(side.tree, constants)) if defined else math.nan for side in sides)
        return CheckedCondition(condition, left, right, as_verdict(compare(left, condition.relation, right)))

    holds = as_verdict(hypotheses_truth(theorem, theorem.hypotheses, constants))
    return CheckedTheorem(theorem, holds, defined, [*map(check, theorem.hypotheses)], [*map(check, theorem.shows)])
