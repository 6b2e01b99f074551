"""A file's formulas, tried once at scattered values. That tells what one set cannot, and spares it most checks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...language.expressions import Apply, Tree, names_in, parts_of
from ...language.model import NEXT_GENERATION, EquilibriumKind
from ...system.system import System
from ..dynamics.at_rest import is_equilibrium
from ..numerics.arrays import Floats
from ..numerics.tolerances import HALF_THE_DIGITS, ROUNDING
from ..values.given import GivenConstants

_SETS = 200
_A_FEW = 0.05  # the share that rounding may spoil
_SWITCHES = ("if()", "min()", "max()", "abs()", "floor()", "mod()")


@dataclass(frozen=True)
class Trials:
    """A formula is sure if it is right at all of them, and the drifts have no switch that could spoil it elsewhere."""

    sure_equilibria: frozenset[str]
    unreliable_equilibria: frozenset[str]  # they fail, or no endemic one is there where R0 calls for it
    has_sure_r0: bool


def trial_values(names: Iterable[str]) -> dict[str, Floats]:
    random = np.random.default_rng(0)
    return {name: 10 ** random.uniform(-1.3, 1, _SETS) for name in names}


@np.errstate(all="ignore")
def trials_at(tried: GivenConstants) -> Trials:
    """These have the `trial_values`, and the derived R0 too."""
    system = tried.system
    r0, is_smooth = np.broadcast_to(tried[NEXT_GENERATION], _SETS), not _has_switch(system)

    endemic = [name for name, one in system.equilibria.items() if one.kind is EquilibriumKind.ENDEMIC]
    is_missed = r0 > 1.01
    for name in endemic:
        is_missed[tried.points(name).case] = False
    unreliable, sure = set(endemic if is_missed.sum() > _A_FEW * np.sum(r0 > 1.01) else ()), set()
    for name in system.equilibria:
        points = tried.points(name)
        if np.mean(np.append(~is_equilibrium(tried, points.case, points.table, HALF_THE_DIGITS), False)) > _A_FEW:
            unreliable.add(name)
        elif (
            is_smooth
            and points.case.size > _A_FEW * _SETS
            and is_equilibrium(tried, points.case, points.table, ROUNDING).all()
        ):
            sure.add(name)

    agrees = system.has_own_r0 and np.isclose(tried["R0"], r0, rtol=ROUNDING, atol=0)
    has_sure_r0 = is_smooth and np.mean(agrees) > 0.5 and np.all(agrees | np.isnan(r0))
    return Trials(frozenset(sure - unreliable), frozenset(unreliable), bool(has_sure_r0))


def _has_switch(system: System) -> bool:
    """In the drifts, or in the quantities that they read. What depends on time can have one anywhere."""
    equations = system.equations
    trees: list[Tree] = list(equations.drift.values())
    read = equations.with_ingredients(set().union(*map(names_in, trees)))
    trees += [system.quantities[name].tree for name in read & system.quantities.keys()]
    switches = any(isinstance(part, Apply) and part.operation in _SWITCHES for tree in trees for part in parts_of(tree))
    return switches or system.traits.is_forced or bool(equations.pulses)
