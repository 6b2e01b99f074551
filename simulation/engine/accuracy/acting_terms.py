"""What acts in a run at its values, where a parameter of 0 can switch a term off."""

from dataclasses import replace

from ...language.expressions import Apply, Tree, names_in
from ...language.model import TIME
from ...system.system import System
from ...system.terms import Pulses
from ...theory.constants import Constants
from ...theory.dynamics.forcing import Forcing, forcing_of


def is_random(constants: Constants) -> bool:
    """False only where the form of the equations proves it."""
    system, equations = constants.system, constants.system.equations
    sizes = [size for sizes in equations.continuous_part.noise.values() for size in sizes]
    sizes += [Apply("*", (jump.rate, change)) for jump in equations.jumps for change in jump.changes.values()]
    return bool(system.events or equations.regimes) or not all(_is_zero(size, constants) for size in sizes)


def forcing_between_pulses(constants: Constants) -> Forcing | None:
    equations = constants.system.equations
    terms = tuple(term for term in equations.terms if not isinstance(term, Pulses))
    if not any(TIME in names_in(tree) for term in terms for tree in term.trees):
        return None
    return forcing_of(Constants(System(replace(equations, terms=terms)), constants.inputs))


def _is_zero(tree: Tree, constants: Constants) -> bool:
    if names_in(tree).isdisjoint([TIME, *constants.system.equations.varying]):
        return constants.value_of(tree) == 0
    match tree:
        case Apply("*", factors):
            return any(_is_zero(factor, constants) for factor in factors)
        case Apply("/", (numerator, _)):
            return _is_zero(numerator, constants)
        case Apply("+" | "-" | "negative" | "sqrt()", parts):
            return all(_is_zero(part, constants) for part in parts)
    return False
