"""Whether jumps and pulses can take a variable below zero, at one set of values. They are tried at many states."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...language.evaluate import Values, evaluate
from ...language.expressions import Tree
from ...reasons import below_zero
from ...reasons.reason import Reason
from ...system.leap_parts import leap_parts
from ...system.symbolic import symbolic_form
from ...system.terms import Jumps
from ..numerics.tolerances import ROUNDING
from ..values.given import GivenConstants
from ..values.scattering import FAR_OUT, scattered_values

_TIMES = np.geomspace(0.01, 1e4, 320)


@dataclass(frozen=True)
class LeapSigns:
    pushed_below_zero: dict[str, Reason]
    at_risk: set[str]  # these, and those that can be put at zero, or pushed too rarely for any run to show


@np.errstate(all="ignore")
def leap_signs(constants: GivenConstants, state: Values | None = None) -> LeapSigns:
    """With a `state`, only there."""
    equations, pushed, at_risk = constants.system.equations, {}, set()
    if not equations.leaps:
        return LeapSigns({}, set())
    near, far = (scattered_values(constants, times=_TIMES, stretch=stretch) for stretch in (1, FAR_OUT))
    for at in (near, far):
        at.update(state or {})
    symbolic = symbolic_form(equations.continuous_part)
    for leap, parts in zip(equations.leaps, leap_parts(equations), strict=True):
        happens = evaluate(leap.rate, near) > 0 if isinstance(leap, Jumps) else True
        for name, (factor, rest) in parts.items():
            usual, extreme = (_after(name, symbolic.to_tree(factor), symbolic.to_tree(rest), at) for at in (near, far))
            if np.any(happens & (usual < 0)):
                varies = state is None and (rest != 0 or factor.has(*symbolic.state))
                why = below_zero.LEAP_AT_SOME_STATES if varies else below_zero.LEAP
                pushed[name] = why.given(kind="jump" if isinstance(leap, Jumps) else "pulse", leap=leap.name, name=name)
            if np.any(happens & ~((usual > 0) & ~(extreme < 0))):
                at_risk.add(name)
    return LeapSigns(pushed, at_risk)


def _after(name: str, factor: Tree, rest: Tree, at: Values) -> Any:
    kept, added = evaluate(factor, at) * at[name], evaluate(rest, at)
    return np.where(np.abs(kept + added) < ROUNDING * np.abs(kept), 0.0, kept + added)
