"""Every constant of a model, equilibria included, for one parameter set or for many."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..language.evaluate import Values, all_true, evaluate
from ..language.expressions import names_in
from ..language.model import NEXT_GENERATION, TIME, Equilibrium, Model
from .linearisation import characteristic_coefficients, mean_square_rate
from .next_generation import reproduction_number
from .roots import Cases, Floats, positive_roots


@dataclass(frozen=True)
class Points:
    """The solutions of one declared equilibrium: none, one or several for each parameter set."""

    case: Cases
    state: dict[str, Floats]


class Constants(dict[str, Any]):
    """Computes a value when it is first read. `star.I` is of the largest root, and NaN where there is none."""

    def __init__(self, model: Model, inputs: Values) -> None:
        super().__init__(inputs)
        self.model = model
        self.cases = max(np.size(value) for value in inputs.values()) if inputs else 1
        self._points: dict[str, Points] = {}

    def __missing__(self, name: str) -> Any:
        owner, _, attribute = name.partition(".")
        if name == NEXT_GENERATION:
            self[name] = reproduction_number(self)
        elif not attribute:
            quantity = self.model.quantities[name]
            self[name] = np.where(all_true(quantity.defined_when, self), evaluate(quantity.formula.tree, self), np.nan)
        elif attribute in self.model.variables:
            points, self[name] = self.points(owner), np.full(self.cases, np.nan)
            last = np.diff(points.case, append=-1) != 0
            self[name][points.case[last]] = points.state[attribute][last]
        else:
            state = {variable: self[f"{owner}.{variable}"] for variable in self.model.variables}
            at = self.at(state)
            if attribute == "mean_square_rate":
                value = mean_square_rate(self.model, at, self.cases)
            else:
                order = int(attribute.removeprefix("coefficient"))
                value = characteristic_coefficients(self.model, at, self.cases)[order - 1]
            self[name] = np.where(np.isnan(sum(state.values())), np.nan, value)
        return self[name]

    def number(self, name: str) -> float:
        return as_number(self[name])

    def single(self, case: int) -> "Constants":
        return Constants(
            self.model, {name: np.broadcast_to(self[name], self.cases)[case] for name in self.model.inputs}
        )

    def at(self, state: Mapping[str, Any], rows: Any = slice(None)) -> Values:
        """These constants with a state, and t = 0 unless it says; `rows` picks a parameter set for each point."""
        return _AtState(self, {TIME: 0.0, **state}, rows)

    def points(self, name: str) -> Points:
        if name not in self._points:
            self._points[name] = self._solve(self.model.equilibria[name])
        return self._points[name]

    def _solve(self, equilibrium: Equilibrium) -> Points:
        case = np.flatnonzero(np.broadcast_to(all_true(equilibrium.when, self), self.cases))
        state: dict[str, Floats] = {}
        if equilibrium.equation and equilibrium.unknown:
            tree, unknown, candidates = equilibrium.equation.tree, equilibrium.unknown, case

            def residual(x: Floats, rows: Cases) -> Floats:
                values = self.at({unknown: x}, candidates[rows, None])
                return np.broadcast_to(evaluate(tree, values), (rows.size, x.shape[1]))

            solvable = case.size and unknown in names_in(tree)
            rows, state[unknown] = positive_roots(residual, case.size) if solvable else (case[:0], np.empty(0))
            case = candidates[rows]
        for variable, formula in equilibrium.state.items():
            state[variable] = np.broadcast_to(evaluate(formula.tree, self.at(state, case)), case.shape)
        finite = np.isfinite(list(state.values())).all(axis=0)
        return Points(case[finite], {variable: state[variable][finite] for variable in self.model.variables})


class _AtState(dict[str, Any]):
    def __init__(self, constants: Constants, state: Values, rows: Any) -> None:
        super().__init__(state)
        self._constants, self._rows = constants, rows

    def __missing__(self, name: str) -> Any:
        value = self._constants[name]
        self[name] = value[self._rows] if np.size(value) > 1 else as_number(value)
        return self[name]


def as_number(value: Any) -> float:
    return float(np.asarray(value).item())
