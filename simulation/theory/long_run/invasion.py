"""The invasion rate λ, at which the logarithm of the infected grows while they are rare, by the exact routes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import sympy

from ...checkpoints import checkpoint
from ...language.expressions import Tree
from ...slices import STACKED_NUMBERS, in_slices
from ...system.equations import KEPT_EQUATIONS
from ...system.methods import Cause, Undefined
from ...system.readable import readable_tree
from ...system.symbolic import Expression
from ..derived import Derived, joined
from ..linearisation import eigenvalues, leading_rate
from ..roots import Floats
from .averages import UNSETTLED, Averaged, carried_out, why_never_gone
from .periodic import Orbit, TreeRows, floquet_rate
from .plan import NoExactRouteError, Plan, Planner
from .settings import LONG_RUN, Setting, settings_of
from .subsystem import Subsystem, is_finite

if TYPE_CHECKING:
    from ..constants import Constants

_NO_SLOPE = Undefined(Cause.NOT_RARE, "while the infected are rare their drift is not proportional to them")
_ROOT_NOISE = Undefined(Cause.ROOT_NOISE, "the noise on the infected has a root or a power, which outruns their drift")


@dataclass(frozen=True)
class SingleClass:
    name: str
    growth: Tree  # the drift of its logarithm, by Itô's formula
    mean: Tree  # of that, in the plan's averages


@dataclass(frozen=True)
class MixingClasses:
    """Each leads to each other, and nothing in their linearisation is random."""

    names: tuple[str, ...]
    matrix: TreeRows
    orbit: Orbit | None  # under a forcing


@dataclass(frozen=True)
class InvasionPlan:
    """The infected fall into parts, such as two strains, of which the fastest gives the rate."""

    parts: tuple[SingleClass | MixingClasses, ...]
    plan: Plan


@dataclass(frozen=True)
class ExactInvasion:
    planned: InvasionPlan
    setting: Setting
    averaged: Averaged
    rates: list[Floats]  # of each part

    @property
    def rate(self) -> Derived:
        rate = np.max(self.rates, axis=0)
        is_forced = any(isinstance(part, MixingClasses) and part.orbit for part in self.planned.parts)
        return self.averaged.checked(rate).undefined_where(is_forced & np.isnan(rate), UNSETTLED)


def invasion_rate(constants: "Constants") -> Derived:
    if undefined := LONG_RUN.refusal(constants.system):
        return Derived.refused(constants.cases, undefined)
    parts = []
    for setting in settings_of(constants, without_disease=True):
        found = exact_invasion(setting)
        rate = Derived.refused(setting.rows.size, found) if isinstance(found, Undefined) else found.rate
        parts.append((setting.rows, rate))
    return joined(parts, constants.cases)


def rates_of_parts(constants: "Constants") -> list[float]:
    """Of one parameter set. Empty unless the rate is exact."""
    (setting,) = settings_of(constants, without_disease=True)
    found = exact_invasion(setting)
    return [] if isinstance(found, Undefined) else [float(rate[0]) for rate in found.rates]


@np.errstate(all="ignore")
def exact_invasion(setting: Setting) -> ExactInvasion | Undefined:
    planned = _plan_of_invasion(setting.subsystem)
    if isinstance(planned, Undefined):
        return planned
    averaged = carried_out(planned.plan, setting)
    return ExactInvasion(planned, setting, averaged, [_rate_of(part, averaged, setting) for part in planned.parts])


def _rate_of(part: SingleClass | MixingClasses, averaged: Averaged, setting: Setting) -> Floats:
    if isinstance(part, SingleClass):
        return averaged.value_of(part.mean)
    if part.orbit:
        return floquet_rate(part.matrix, part.orbit, setting, averaged.sets)

    def rates(rows: slice) -> Floats:
        sets = averaged.sets.take(rows)
        return leading_rate(eigenvalues(np.array([list(map(sets.of, row)) for row in part.matrix]).transpose(2, 0, 1)))

    return in_slices(rates, averaged.sets.count, STACKED_NUMBERS // len(part.names) ** 2)


@lru_cache(8 * KEPT_EQUATIONS)
def _plan_of_invasion(subsystem: Subsystem) -> InvasionPlan | Undefined:
    if undefined := why_never_gone(subsystem):
        return undefined
    planner, infected = Planner(subsystem), list(subsystem.at_zero)
    try:
        # By class, by the class that acts on it, and then for the drift and each noise.
        slopes = [
            [[planner.reduced(_slope(part, x)) for part in subsystem.whole[y.name].parts] for x in infected]
            for y in infected
        ]
        if not all(is_finite(entry[0]) for row in slopes for entry in row):
            return _NO_SLOPE
        if not all(is_finite(size) for row in slopes for entry in row for size in entry):
            return _ROOT_NOISE
        parts = [
            _part(subsystem, planner, [infected[i].name for i in part], [[slopes[i][j] for j in part] for i in part])
            for part in _mixing([[any(slope != 0 for slope in entry) for entry in row] for row in slopes])
        ]
    except NoExactRouteError as error:
        return Undefined(Cause.NO_EXACT_ROUTE, str(error))
    return InvasionPlan(tuple(parts), planner.plan())


def _slope(expression: Expression, x: Expression) -> Expression:
    """sympy gives q x^q/x, which is undefined at zero, where q x^(q − 1) need not be."""
    checkpoint()
    slope = expression.diff(x)
    has_parameter = any(not power.exp.is_Number for power in slope.atoms(sympy.Pow))
    return sympy.powsimp(slope, combine="exp", deep=True) if has_parameter else slope


def _mixing(acts: list[list[bool]]) -> list[tuple[int, ...]]:
    """The largest sets of classes that each lead to each other."""
    reaches = np.linalg.matrix_power(np.array(acts) + np.eye(len(acts)), len(acts)) > 0
    return list(dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reaches & reaches.T))


def _part(
    subsystem: Subsystem, planner: Planner, names: list[str], slopes: list[list[list[Expression]]]
) -> SingleClass | MixingClasses:
    if len(names) == 1:
        rate, *sizes = slopes[0][0]
        growth = rate - sympy.Add(*(size**2 / 2 for size in sizes))
        return SingleClass(names[0], readable_tree(growth), readable_tree(planner.mean(growth)))
    entries = [entry[0] for row in slopes for entry in row]
    read = subsystem.variables_in(*entries)
    if subsystem.motions_of(read) or any(size != 0 for row in slopes for entry in row for size in entry[1:]):
        raise NoExactRouteError("several infected classes mix under noise")
    is_forced = subsystem.is_forced(read) or any(entry.has(subsystem.time) for entry in entries)
    matrix = tuple(tuple(readable_tree(entry[0]) for entry in row) for row in slopes)
    return MixingClasses(tuple(names), matrix, planner.orbit(*entries) if is_forced else None)
