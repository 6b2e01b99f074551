"""R0 by the next-generation matrix, for a file that names its infected variables."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import sympy

from ..language.evaluate import evaluate
from ..language.expressions import Tree
from ..language.model import TIME, Model
from ..system.symbolic import Expression, equations_of
from .linearisation import eigenvalues, matrices
from .roots import Floats
from .search import is_at_rest, newton, without_disease

if TYPE_CHECKING:
    from .constants import Constants

_SAMPLES = 24  # over a period


def reproduction_number(constants: "Constants") -> Floats:
    """The spectral radius of F V⁻¹, with rates averaged over the file's period. NaN where that has no meaning."""
    model, cases = constants.model, constants.cases
    result, period = np.full(cases, np.nan), model.disease.period
    if equations_of(model).depends_on_time and not period:
        return result
    infected = np.array([name in model.disease.infected for name in model.variables])
    point = _disease_free_state(constants, infected)
    state = dict(zip(model.variables, point.T, strict=True))
    times = [evaluate(period.tree, constants) * part / _SAMPLES for part in range(_SAMPLES)] if period else [0.0]
    jacobian, new = np.zeros((2, cases, infected.size, infected.size))
    usable = np.full(cases, True)
    for time in times:
        at = constants.at({TIME: time, **state})
        usable &= is_at_rest(constants, point, time)
        jacobian += matrices(equations_of(model).jacobian, at, cases)
        for row, column, slope in _possible_infections(model):
            new[:, row, column] += np.maximum(evaluate(slope, at), 0)
    usable &= ~jacobian[:, infected][:, :, ~infected].any(axis=(1, 2))  # else another variable carries the disease too
    new, transitions = (matrix[:, infected][:, :, infected] for matrix in (new, new - jacobian))
    usable &= eigenvalues(transitions).real.min(axis=1) > 0  # else some infected never leave
    result[usable] = np.abs(eigenvalues(new[usable] @ np.linalg.inv(transitions[usable]))).max(axis=1, initial=0)
    return result


def _disease_free_state(constants: "Constants", infected: np.ndarray) -> Floats:
    """The declared one; or one that Newton's method reaches from the start, and that does not repel the others."""
    model, cases = constants.model, constants.cases
    for name, equilibrium in model.equilibria.items():
        if equilibrium.kind == "disease-free":
            state = [constants[f"{name}.{variable}"] for variable in model.variables]
            return np.column_stack([np.broadcast_to(value, cases) for value in state]).astype(float)
    healthy = without_disease(constants)
    if infected.all():
        return healthy
    found = np.full_like(healthy, np.nan)
    for factor in (1, 1e2, 1e6):
        point = newton(constants, healthy * factor, ~infected)
        jacobian = matrices(
            equations_of(model).jacobian, constants.at(dict(zip(model.variables, point.T, strict=True))), cases
        )
        repels = ~(eigenvalues(jacobian[:, ~infected][:, :, ~infected]).real.max(axis=1) < 1e-12)
        chosen = np.isnan(found[:, 0]) & is_at_rest(constants, point) & (point >= 0).all(axis=1) & ~repels
        found[chosen] = point[chosen]
        if not np.isnan(found).any():
            break
    return found


@cache
def _possible_infections(model: Model) -> list[tuple[int, int, Tree]]:
    """The slopes of the terms that are new infections if positive: all but constant rates between infected classes."""
    equations, slopes = equations_of(model), []
    infected = [index for index, name in enumerate(model.variables) if name in model.disease.infected]
    for row in infected:
        for term in sympy.Add.make_args(equations.drift[row]):
            is_linear = not any(term.diff(x).has(*equations.state) for x in equations.state)
            for column in infected:
                if row == column or not is_linear:
                    x = equations.state[column]
                    pieces = [piece for piece in _pieces(term, equations.state) if piece.has(x)]
                    slopes += [(row, column, equations.derivative(piece, x)) for piece in pieces]
    return slopes


def _pieces(term: Expression, state: list[Expression]) -> list[Expression]:
    """Multiplies out the sums that hold a variable, so that I (b S − d) is a gain and a loss."""
    for factor in sympy.Mul.make_args(term):
        if factor.is_Add and factor.has(*state):
            return [piece for part in factor.args for piece in _pieces(term / factor * part, state)]
    return [term]
