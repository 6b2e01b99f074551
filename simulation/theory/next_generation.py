"""R0 by the next-generation matrix, for a file that names its infected variables."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy

from ..language.evaluate import evaluate
from ..language.expressions import Tree
from ..language.model import EquilibriumKind
from ..system.equations import KEPT_EQUATIONS, Equations
from ..system.methods import Cause, Method, Undefined
from ..system.symbolic import Expression, symbolic_form
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from .derived import Derived
from .linearisation import eigenvalues, matrices
from .roots import Floats
from .search import infected_mask, is_at_rest, newton, start_without_disease

if TYPE_CHECKING:
    from .constants import Constants

_SAMPLES = 24  # over a period
_NO_STATE = Undefined(Cause.NO_EQUILIBRIUM, "no disease-free equilibrium was found")
_UNLISTED = Undefined(Cause.UNLISTED_INFECTED, "a variable that is not listed as infected carries the disease too")
_NEVER_LEAVE = Undefined(Cause.INFECTED_NEVER_LEAVE, "some of the infected never stop being so")
_NO_SLOPE = Undefined(Cause.NO_VALUE, "the equations have no finite slope at the disease-free equilibrium")


def _period_is_known(system: System) -> Undefined | None:
    if system.period is None and system.traits.is_forced:
        return Undefined(Cause.FORCING, "the equations depend on time, and the file gives no period under [disease]")
    return None


NEXT_GENERATION_MATRIX = Method("the next-generation matrix", (Drift, BrownianNoise), (_period_is_known,))


class _Slope(NamedTuple):
    """Of one term in the drift of the variable `row`, with respect to the variable `column`."""

    row: int
    column: int
    tree: Tree


@np.errstate(all="ignore")  # a slope can be infinite at zero
def reproduction_number(constants: "Constants") -> Derived:
    """The spectral radius of F V⁻¹, with rates averaged over the file's period."""
    system, cases = constants.system, constants.cases
    if undefined := NEXT_GENERATION_MATRIX.refusal(system):
        return Derived.refused(cases, undefined)
    infected = infected_mask(system)
    point = _disease_free_state(constants)
    times = [0.0]
    if system.period is not None:
        times = [evaluate(system.period, constants) * part / _SAMPLES for part in range(_SAMPLES)]

    jacobian = np.zeros((cases, infected.size, infected.size))
    infections = np.zeros_like(jacobian)
    rests = np.full(cases, True)
    for time in times:
        at = constants.at_points(point, time)
        rests &= is_at_rest(constants, point, time)
        jacobian += matrices(system.symbolic.jacobian, at, cases)
        for slope in _possible_infections(system.equations, system.infected):
            infections[:, slope.row, slope.column] += np.maximum(evaluate(slope.tree, at), 0)

    F, V = _block(infections, infected, infected), _block(infections - jacobian, infected, infected)
    from_others = _block(jacobian, infected, ~infected)
    has_slopes = np.isfinite(V).all(axis=(1, 2)) & np.isfinite(from_others).all(axis=(1, 2))
    has_unlisted = from_others.any(axis=(1, 2))
    all_leave = eigenvalues(V).real.min(axis=1) > 0
    usable = rests & ~has_unlisted & all_leave
    radius = np.full(cases, np.nan)
    radius[usable] = np.abs(eigenvalues(F[usable] @ np.linalg.inv(V[usable]))).max(axis=1, initial=0)
    return (
        Derived(radius)
        .undefined_where(~all_leave, _NEVER_LEAVE)
        .undefined_where(has_unlisted, _UNLISTED)
        .undefined_where(~has_slopes, _NO_SLOPE)
        .undefined_where(~rests, _NO_STATE)
    )


def _block(stack: Floats, rows: np.ndarray, columns: np.ndarray) -> Floats:
    return stack[:, rows][:, :, columns]


def _disease_free_state(constants: "Constants") -> Floats:
    """The declared one; or one that Newton's method reaches from the start, and that does not repel the others."""
    system, cases = constants.system, constants.cases
    for name, equilibrium in system.equilibria.items():
        if equilibrium.kind is EquilibriumKind.DISEASE_FREE:
            state = [constants[f"{name}.{variable}"] for variable in system.variables]
            return np.column_stack([np.broadcast_to(value, cases) for value in state]).astype(float)
    start, healthy = start_without_disease(constants), ~infected_mask(system)
    if not healthy.any():
        return start
    found = np.full_like(start, np.nan)
    for factor in (1, 1e2, 1e6):
        point = newton(constants, start * factor, healthy)
        jacobian = matrices(system.symbolic.jacobian, constants.at_points(point), cases)
        does_not_repel = eigenvalues(_block(jacobian, healthy, healthy)).real.max(axis=1) < 1e-12
        chosen = np.isnan(found[:, 0]) & is_at_rest(constants, point) & (point >= 0).all(axis=1) & does_not_repel
        found[chosen] = point[chosen]
        if not np.isnan(found).any():
            break
    return found


@lru_cache(KEPT_EQUATIONS)
def _possible_infections(equations: Equations, infected: tuple[str, ...]) -> list[_Slope]:
    """The slopes of the terms that are new infections if positive: all but constant rates between infected classes."""
    symbolic, slopes = symbolic_form(equations), []
    indices = [index for index, name in enumerate(equations.variables) if name in infected]
    for row in indices:
        for term in sympy.Add.make_args(symbolic.drift[row]):
            is_linear = not any(term.diff(x).has(*symbolic.state) for x in symbolic.state)
            for column in indices:
                if row == column or not is_linear:
                    x = symbolic.state[column]
                    pieces = [piece for piece in _pieces(term, symbolic.state) if piece.has(x)]
                    slopes += [_Slope(row, column, symbolic.derivative(piece, x)) for piece in pieces]
    return slopes


def _pieces(term: Expression, state: list[Expression]) -> list[Expression]:
    """Multiplies out the sums that hold a variable, so that I (b S − d) is a gain and a loss."""
    for factor in sympy.Mul.make_args(term):
        if factor.is_Add and factor.has(*state):
            return [piece for part in factor.args for piece in _pieces(term / factor * part, state)]
    return [term]
