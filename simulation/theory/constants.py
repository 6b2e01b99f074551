"""Every constant of a system, equilibria included, for one parameter set or for many."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..language.evaluate import TrackedValues, Values, all_true, as_number, evaluate, evaluate_with_error
from ..language.expressions import Tree, names_in
from ..language.model import INVASION, LATER_R0, NEXT_GENERATION, TIME, Equilibrium
from ..lazy import cached_property
from ..reasons import no_equilibria, no_value
from ..reasons.codes import Code
from ..reasons.reason import Reason
from ..system.system import System
from .declared_equilibria import Points, declared_points, read_by_drifts, search_for_stand_ins
from .derived import Derived
from .disease_free import DiseaseFree
from .jump_sizes import mean_over_size
from .linearisation import characteristic_coefficient, mean_square_rate
from .long_run.averages import expected_value
from .long_run.invasion import invasion_rate
from .next_generation import reproduction_number
from .passing_change import at_last
from .regimes import long_run_shares
from .roots import Cases, Floats
from .search import Found

_KEPT_ROOTS, _KEPT_IN_ANY_CASE = 3, 2000  # for each parameter set, and in all; more are solved for again when needed


class Constants(TrackedValues):
    """Computes a value when it is first read. `star.I` is of the largest root, and NaN where there is none.

    An input is a number, or an array with one entry for each parameter set, which is called a case.
    """

    def __init__(self, system: System, inputs: Values) -> None:
        super().__init__(inputs)
        self.system, self.inputs = system, inputs
        self.cases = max(np.size(value) for value in inputs.values())
        self._points: dict[str, Points] = {}
        self._largest: dict[str, tuple[dict[str, Floats], Reason | None]] = {}
        self._undefined: dict[str, Reason | None] = {}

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

    @cached_property
    def starts(self) -> Floats:
        """By case and variable."""
        starts = np.empty((self.cases, len(self.system.variables)))
        for place, name in enumerate(self.system.start_names):
            starts[:, place] = self[name]
        return starts

    @cached_property
    def disease_free(self) -> DiseaseFree:
        return DiseaseFree(self)

    @cached_property
    def searched_equilibria(self) -> Found | Reason:
        """Those that stand in for declared ones."""
        return search_for_stand_ins(self)

    def as_written(self) -> "Constants":
        """With the declared equilibria as the file has them, and with nothing computed yet."""
        return Constants(self.system.as_written, self.inputs)

    def why_undefined(self, name: str) -> Reason | None:
        """Of a single parameter set. None if the name has a value."""
        if not math.isnan(self.number(name)):
            return None
        if name in self.system.quantities:
            quantity = self.system.quantities[name]
            for condition in quantity.defined_when:
                if not all_true([condition], self):
                    return no_value.OUTSIDE_DEFINITION.given(name=name, condition=condition.text)
            for used in sorted(names_in(quantity.tree)):
                if undefined := self.why_undefined(used):
                    return undefined
        return self._undefined.get(name) or no_value.FORMULA

    def single(self, case: int) -> "Constants":
        return self.take(case)

    def take(self, cases: int | Cases) -> "Constants":
        return Constants(self.system, {name: np.broadcast_to(self[name], self.cases)[cases] for name in self.inputs})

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
    def invasion_interval(self) -> tuple[float, float]:
        """Of a single parameter set. Both ends of an exact rate are the rate."""
        ends = [as_number(values[INVASION]) for values in self.extremes or [self]]
        return ends[0], ends[-1]

    @property
    def invasion_needs_simulation(self) -> bool:
        """Of a single parameter set."""
        undefined = self.why_undefined(INVASION) if self.system.infected else None
        return undefined is not None and undefined.code is Code.NO_EXACT_ROUTE

    def without_invasion_rate(self, undefined: Reason) -> "Constants":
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

    def at_points(self, points: Floats, time: Any = 0.0, rows: Any = slice(None)) -> dict[str, Any]:
        """As `at`, for an array with one row for each point and one column for each variable."""
        return self.at({TIME: time, **dict(zip(self.system.variables, points.T, strict=True))}, rows)

    def points(self, name: str) -> Points:
        if name in self._points:
            return self._points[name]
        points = declared_points(self, self.system.equilibria[name])
        if points.case.size <= max(_KEPT_ROOTS * self.cases, _KEPT_IN_ANY_CASE):
            self._points[name] = points
        return points

    def _derived(self, name: str) -> Derived:
        if name in (NEXT_GENERATION, LATER_R0, INVASION) and not self.system.infected:
            presumed = self.system.with_presumed_infected
            return (
                Constants(presumed, self.inputs)._derived(name)
                if presumed.infected
                else Derived.refused(self.cases, no_value.NO_INFECTED)
            )
        if name == NEXT_GENERATION:
            return reproduction_number(self, self.disease_free.at_first)
        if name == LATER_R0:
            if self.disease_free.at_last is self.disease_free.at_first:
                return Derived(self[NEXT_GENERATION], self._undefined.get(NEXT_GENERATION))
            return reproduction_number(self, self.disease_free.at_last)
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

    def _largest_point(self, name: str) -> tuple[dict[str, Floats], Reason | None]:
        if name not in self._largest:
            points, state = self.points(name), np.full((len(self.system.variables), self.cases), np.nan)
            is_last_of_its_case = np.diff(points.case, append=-1) != 0
            state[:, points.case[is_last_of_its_case]] = [row[is_last_of_its_case] for row in points.state.values()]
            self._largest[name] = dict(zip(self.system.variables, state, strict=True)), points.undefined
        return self._largest[name]

    def _of_equilibrium(self, name: str) -> Derived:
        equilibrium, _, attribute = name.partition(".")
        if not self.system.trusts_equilibria and equilibrium in read_by_drifts(self.system):
            return self.as_written()._of_equilibrium(name)  # a stand-in would change the very equations that it solves
        largest, why_none = self._largest_point(equilibrium)
        missing = why_none or self._missing(self.system.equilibria[equilibrium])
        if attribute in self.system.variables:
            return Derived(largest[attribute], missing)
        state = {variable: self[f"{equilibrium}.{variable}"] for variable in self.system.variables}
        late = at_last(self)
        if attribute == "mean_square_rate":
            derived = mean_square_rate(late, state)
        else:
            order = int(attribute.removeprefix("coefficient"))
            derived = characteristic_coefficient(late.system, late.at(state), self.cases, order)
        return derived.undefined_where(np.isnan(sum(state.values())), missing)

    def _missing(self, equilibrium: Equilibrium) -> Reason:
        of_its_kind = [other for other in self.system.equilibria.values() if other.kind is equilibrium.kind]
        if len(of_its_kind) == 1:
            return no_equilibria.NONE_OF_KIND.given(kind=equilibrium.kind.value)
        return no_equilibria.NONE_OF_NAME.given(name=equilibrium.name)


class _AtState(dict[str, Any]):
    def __init__(self, constants: Constants, state: Values, rows: Any) -> None:
        super().__init__(state)
        self._constants, self._rows = constants, rows

    def __missing__(self, name: str) -> Any:
        value = self._constants[name]
        self[name] = value[self._rows] if np.size(value) > 1 else as_number(value)
        return self[name]
