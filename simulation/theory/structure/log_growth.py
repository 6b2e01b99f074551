"""How much less the logarithm of a rare variable grows than its mean drift would let it."""

import math

import numpy as np

from ...language.evaluate import Values, as_number, evaluate
from ...language.expressions import Apply, Number, Tree, substitute
from ...language.model import TIME
from ...system.leap_parts import leap_parts
from ...system.rewriting import ONE
from ...system.symbolic import symbolic_form
from ...system.terms import Jumps, Pulses
from ...system.traits import traits_of
from ..values.jump_sizes import mean_over_size
from .structure import Structure


@np.errstate(all="ignore")
def growth_lost_to_chance(structure: Structure, name: str, state: dict[str, float]) -> tuple[float, float]:
    """Of its noise, its jumps and its pulses; and the rate at which they add to the logarithm's variance."""
    constants, equations = structure.constants, structure.constants.system.equations
    to_tree, lost, variance = symbolic_form(equations.continuous_part).to_tree, 0.0, 0.0
    state = {TIME: structure.forcing.late_times[0] if structure.forcing else 0.0, **state, name: 0.0}
    state |= equations.past_as_present(state)
    for regimes in equations.regime_states:
        share = math.prod(constants.number(regime.shares[regimes[regime.state]]) for regime in equations.regimes)
        at = constants.at(state | regimes)
        sizes = traits_of(equations.continuous_part).variables[name].relative_noise
        squares = float(sum(evaluate(to_tree(size), at) ** 2 for size in sizes))
        lost, variance = lost + share * squares / 2 * (not equations.is_stratonovich), variance + share * squares
        for leap, parts in zip(equations.leaps, leap_parts(equations), strict=True):
            often = leap.rate if isinstance(leap, Jumps) else leap.every and Apply("/", (ONE, leap.every))
            if name in parts and often and (rate := share * as_number(evaluate(often, at))):
                factor = to_tree(parts[name].factor)
                logarithm = Apply("log()", (factor,))
                lost += rate * _mean(Apply("-", (Apply("-", (factor, ONE)), logarithm)), leap, at)
                variance += rate * _mean(Apply("^", (logarithm, Number(2.0))), leap, at) * isinstance(leap, Jumps)
    return lost, variance


def _mean(tree: Tree, leap: Jumps | Pulses, at: Values) -> float:
    if isinstance(leap, Jumps) and leap.size:
        return as_number(mean_over_size(substitute(tree, {TIME: Number(at[TIME])}), leap.name, leap.size, at))
    return as_number(evaluate(tree, at))
