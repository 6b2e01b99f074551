"""Every constant of a system, equilibria included, for one parameter set or for many."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..language.evaluate import TrackedValues, Values, all_true, as_number, evaluate, evaluate_with_error
from ..language.expressions import Tree, names_in
from ..language.model import INVASION, NEXT_GENERATION, TIME, Equilibrium
from ..slices import EVALUATED_NUMBERS, slices
from ..system.methods import Cause, Undefined
from ..system.system import System
from .derived import Derived
from .jump_sizes import mean_over_size
from .linearisation import characteristic_coefficient, mean_square_rate
from .long_run.averages import expected_value
from .long_run.invasion import invasion_rate
from .next_generation import reproduction_number
from .regimes import long_run_shares
from .roots import Cases, Floats, positive_roots

NO_VALUE = Undefined(
    Cause.NO_VALUE, "a formula has no value here, as with 0/0 or a negative number's root or logarithm"
)
_KEPT_ROOTS, _KEPT_IN_ANY_CASE = 3, 2000  # for each parameter set, and in all; more are solved for again when needed


@dataclass(frozen=True)
class Points:
    """The solutions of one declared equilibrium: none, one or several for each parameter set."""

    case: Cases
    state: dict[str, Floats]
    in_continuum: np.ndarray | None = None  # of what a search found: the point stands for many


class Constants(TrackedValues):
    """Computes a value when it is first read. `star.I` is of the largest root, and NaN where there is none.

    An input is a number, or an array with one entry for each parameter set, which is called a case.
    """

    def __init__(self, system: System, inputs: Values) -> None:
        super().__init__(inputs)
        self.system, self.inputs = system, inputs
        self.cases = max(np.size(value) for value in inputs.values())
        self._points: dict[str, Points] = {}
        self._largest: dict[str, dict[str, Floats]] = {}
        self._undefined: dict[str, Undefined | None] = {}

    def __repr__(self) -> str:
        """The same however much has been computed, since a cache key is made from it."""
        return f"Constants({self.system!r}, {self.inputs!r})"

    def __missing__(self, name: str) -> Any:
        if name in self.system.quantities:
            quantity = self.system.quantities[name]
            value, self.errors[name] = evaluate_with_error(quantity.tree, self)
            self[name] = np.where(all_true(quantity.defined_when, self), value, np.nan)
        else:
            derived = self._derived(name)
            self[name], self._undefined[name] = derived.values, derived.undefined
        return self[name]

    def number(self, name: str) -> float:
        return as_number(self[name])

    def value_of(self, tree: Tree) -> float:
        return as_number(evaluate(tree, self))

    @property
    def start(self) -> Floats:
        return np.array([self.number(name) for name in self.system.start_names])

    def why_undefined(self, name: str) -> Undefined | None:
        """Of a single parameter set. None if the name has a value."""
        if not math.isnan(self.number(name)):
            return None
        if name in self.system.quantities:
            quantity = self.system.quantities[name]
            for condition in quantity.defined_when:
                if not all_true([condition], self):
                    return Undefined(Cause.OUTSIDE_DEFINITION, f"{name} is defined only where {condition.text}")
            for used in sorted(names_in(quantity.tree)):
                if undefined := self.why_undefined(used):
                    return undefined
        return self._undefined.get(name) or NO_VALUE

    def single(self, case: int) -> "Constants":
        return Constants(self.system, {name: np.broadcast_to(self[name], self.cases)[case] for name in self.inputs})

    @staticmethod
    def of_another(system: System, inputs: Values) -> "Constants":
        """For the modules that this one imports, and that so cannot import it."""
        return Constants(system, inputs)

    def with_invasion_rate(self, value: float | Floats, low: float | Floats, high: float | Floats) -> "Constants":
        """As a simulation has estimated it."""
        middle, *extremes = (Constants(self.system, {**self.inputs, INVASION: one}) for one in (value, low, high))
        middle.extremes = tuple(extremes)
        return middle

    @property
    def invasion_needs_simulation(self) -> bool:
        """Of a single parameter set."""
        undefined = self.why_undefined(INVASION) if self.system.infected else None
        return undefined is not None and undefined.cause is Cause.NO_EXACT_ROUTE

    def without_invasion_rate(self, undefined: Undefined) -> "Constants":
        """After a simulation has found none."""
        found = Constants(self.system, {**self.inputs, INVASION: math.nan})
        found._undefined[INVASION] = undefined
        return found

    def narrowed_to_equations(self) -> "Constants":
        """Only what the equations and their start read. A run made from these is the same whatever else differs."""
        names = [*self.system.equations.constants, *self.system.start_names]
        return Constants(self.system.only_equations, {name: self.number(name) for name in names})

    def at(self, state: Mapping[str, Any], rows: Any = slice(None)) -> dict[str, Any]:
        """These constants with a state, and t = 0 unless it says; `rows` picks a parameter set for each point."""
        return _AtState(self, {TIME: 0.0, **state}, rows)

    def at_points(self, points: Floats, time: Any = 0.0) -> dict[str, Any]:
        """As `at`, for an array with one row for each point and one column for each variable."""
        return self.at({TIME: time, **dict(zip(self.system.variables, points.T, strict=True))})

    def points(self, name: str) -> Points:
        if name in self._points:
            return self._points[name]
        points = self._solve(self.system.equilibria[name])
        if points.case.size <= max(_KEPT_ROOTS * self.cases, _KEPT_IN_ANY_CASE):
            self._points[name] = points
        return points

    def _derived(self, name: str) -> Derived:
        if name == NEXT_GENERATION:
            return reproduction_number(self)
        if name == INVASION:
            return invasion_rate(self)
        if name in self.system.expectations:
            return expected_value(self, self.system.expectations[name])
        for regime in self.system.equations.regimes:
            if name in regime.shares:
                return Derived(long_run_shares(regime, self, self.cases).shares[:, regime.shares.index(name)])
        for jump in self.system.equations.jumps:
            if jump.size and name in jump.means:
                return Derived(
                    np.broadcast_to(mean_over_size(jump.means[name], jump.name, jump.size, self), self.cases)
                )
        return self._of_equilibrium(name)

    def _largest_point(self, name: str) -> dict[str, Floats]:
        if name not in self._largest:
            points, state = self.points(name), np.full((len(self.system.variables), self.cases), np.nan)
            is_last_of_its_case = np.diff(points.case, append=-1) != 0
            state[:, points.case[is_last_of_its_case]] = [row[is_last_of_its_case] for row in points.state.values()]
            self._largest[name] = dict(zip(self.system.variables, state, strict=True))
        return self._largest[name]

    def _of_equilibrium(self, name: str) -> Derived:
        equilibrium, _, attribute = name.partition(".")
        missing = self._missing(self.system.equilibria[equilibrium])
        if attribute in self.system.variables:
            return Derived(self._largest_point(equilibrium)[attribute], missing)
        state = {variable: self[f"{equilibrium}.{variable}"] for variable in self.system.variables}
        if attribute == "mean_square_rate":
            derived = mean_square_rate(self, state)
        else:
            order = int(attribute.removeprefix("coefficient"))
            derived = characteristic_coefficient(self.system, self.at(state), self.cases, order)
        return derived.undefined_where(np.isnan(sum(state.values())), missing)

    def _missing(self, equilibrium: Equilibrium) -> Undefined:
        of_its_kind = [other for other in self.system.equilibria.values() if other.kind is equilibrium.kind]
        which = f"{equilibrium.kind} equilibrium" if len(of_its_kind) == 1 else f"equilibrium {equilibrium.name}"
        return Undefined(Cause.NO_EQUILIBRIUM, f"there is no {which} at these values")

    def _solve(self, equilibrium: Equilibrium) -> Points:
        case = np.flatnonzero(np.broadcast_to(all_true(equilibrium.when, self), self.cases))
        solved: dict[str, Floats] = {}
        if equilibrium.equation and equilibrium.unknown:
            case, solved[equilibrium.unknown] = self._roots(equilibrium.equation.tree, equilibrium.unknown, case)
        state = solved | {variable: np.empty(case.size) for variable in equilibrium.state}
        finite = np.full(case.size, True)
        for part in slices(case.size, EVALUATED_NUMBERS // 4):  # each constant that is read gets this size too
            known = {variable: values[part] for variable, values in state.items()}
            for variable, formula in equilibrium.state.items():
                known[variable][:] = evaluate(formula.tree, self.at(known, case[part]))
            finite[part] = np.isfinite(list(known.values())).all(axis=0)
        return Points(case[finite], {variable: state.pop(variable)[finite] for variable in self.system.variables})

    def _roots(self, tree: Tree, unknown: str, cases: Cases) -> tuple[Cases, Floats]:
        if cases.size == 0 or unknown not in names_in(tree):
            return np.empty(0, np.intp), np.empty(0)

        def residual(x: Floats, rows: Cases) -> Floats:
            values = self.at({unknown: x}, cases[rows, None])
            return np.broadcast_to(evaluate(tree, values), (rows.size, x.shape[1]))

        rows, roots = positive_roots(residual, cases.size)
        return cases[rows], roots


class _AtState(dict[str, Any]):
    def __init__(self, constants: Constants, state: Values, rows: Any) -> None:
        super().__init__(state)
        self._constants, self._rows = constants, rows

    def __missing__(self, name: str) -> Any:
        value = self._constants[name]
        self[name] = value[self._rows] if np.size(value) > 1 else as_number(value)
        return self[name]
