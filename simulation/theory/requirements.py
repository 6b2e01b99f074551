"""What the values of regimes, jumps, pulses and delays must be for the model to have a meaning."""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import quoted
from ..language.evaluate import evaluate
from ..language.expressions import Apply, Name, Number, Tree, sum_of
from ..language.model import SizeLaw
from ..language.picks import in_state
from ..system.equations import Equations
from ..system.methods import Cause, Undefined
from ..system.terms import Jumps, Pulses, Size
from .derived import Derived
from .regimes import long_run_shares

if TYPE_CHECKING:
    from .constants import Constants

_ZERO, _HUGE = Number(0.0), Number(1e300)


class Requirement(NamedTuple):
    condition: Tree
    clause: str  # that says what is wrong where it fails
    place: tuple[str, ...] = ()  # in the file


def requirements(equations: Equations) -> Iterator[Requirement]:
    for regime in equations.regimes:
        for rate in dict.fromkeys(regime.trees):
            yield _not_negative(rate, f"a rate of the regime {quoted(regime.name)}")._replace(
                place=("regimes", regime.name)
            )
    for jump in equations.jumps:
        yield from (one._replace(place=("jumps", jump.name)) for one in _of_jump(jump, equations))
    for pulse in equations.pulses:
        yield from (one._replace(place=("pulses", pulse.name)) for one in _of_pulse(pulse))
    for delay in equations.delays:
        yield _not_negative(delay.lag, f"a delay of {delay.variable}")._replace(place=("variables", delay.variable))


def in_each_state(tree: Tree, equations: Equations) -> list[Tree]:
    """For each combination of the regimes' states."""
    trees = [tree]
    for regime in equations.regimes:
        trees = [in_state(one, regime.name, state) for one, state in product(trees, range(len(regime.rates)))]
    return trees


def where_meaningful(derived: Derived, constants: "Constants") -> Derived:
    """Undefined for the parameter sets that fail a requirement."""
    for condition, clause, _ in requirements(constants.system.equations):
        derived = derived.undefined_where(evaluate(condition, constants) != 1, Undefined(Cause.NO_VALUE, clause))
    return derived


def where_there_is_a_long_run(derived: Derived, constants: "Constants") -> Derived:
    for regime in constants.system.equations.regimes:
        because = f"the regime {quoted(regime.name)} can end in different states for good, each with its own long run"
        is_open = long_run_shares(regime, constants, constants.cases).is_left_to_chance
        derived = derived.undefined_where(is_open, Undefined(Cause.NO_VALUE, because))
    return where_meaningful(derived, constants)


def why_meaningless(constants: "Constants") -> Undefined | None:
    """For one parameter set."""
    return where_meaningful(Derived(np.zeros(1)), constants).undefined


def why_no_long_run(constants: "Constants") -> Undefined | None:
    """For one parameter set."""
    return where_there_is_a_long_run(Derived(np.zeros(1)), constants).undefined


def _of_jump(jump: Jumps, equations: Equations) -> Iterator[Requirement]:
    whose = f"the jump {quoted(jump.name)}"
    for rate in dict.fromkeys(in_each_state(jump.rate, equations)):
        yield _not_negative(rate, f"the rate of {whose}")
    yield from _of_size(jump.size, whose) if jump.size else ()
    for mean in jump.means if jump.is_compensated else ():
        yield Requirement(_finite(Name(mean)), f"what {whose} changes has no mean that could be compensated")


def _of_pulse(pulse: Pulses) -> Iterator[Requirement]:
    if pulse.every:
        clause = f"the period of the pulse {quoted(pulse.name)} is not a positive number"
        yield Requirement(Apply("and", (Apply(">", (pulse.every, _ZERO)), _finite(pulse.every))), clause)
    yield from (_not_negative(time, f"a time of the pulse {quoted(pulse.name)}") for time in pulse.at)


def _of_size(size: Size, whose: str) -> Iterator[Requirement]:
    first, last = size.parameters[0], size.parameters[-1]
    yield from (Requirement(_finite(tree), f"the size of {whose} is undefined") for tree in size.parameters)
    if size.law is SizeLaw.UNIFORM:
        yield Requirement(Apply("<=", (first, last)), f"the size of {whose} has its low above its high")
    elif size.law is SizeLaw.DISCRETE:
        yield from (_not_negative(weight, f"a weight of {whose}") for weight in size.weights)
        yield Requirement(Apply(">", (sum_of(size.weights), _ZERO)), f"all weights of {whose} are 0")
    else:
        yield _not_negative(last, f"the {'sd' if size.law is SizeLaw.NORMAL else 'mean size'} of {whose}")


def _not_negative(tree: Tree, subject: str) -> Requirement:
    return Requirement(Apply("and", (Apply(">=", (tree, _ZERO)), _finite(tree))), f"{subject} is negative or undefined")


def _finite(tree: Tree) -> Tree:
    return Apply("<", (Apply("abs()", (tree,)), _HUGE))
