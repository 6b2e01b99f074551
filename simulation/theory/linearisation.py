"""The equations near a point. Every function takes many points, and gives NaN where one is undefined."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..language.evaluate import Values, changes_with_time, evaluate
from ..language.expressions import Tree
from ..system.methods import Cause, Method, Undefined
from ..system.system import System
from ..system.terms import BrownianNoise, Drift
from .derived import Derived
from .levels import held_levels
from .roots import Cases, Floats
from .totals import all_invariants, drift_invariants

if TYPE_CHECKING:
    from .constants import Constants

LINEARISATION = Method("the linearisation", terms=(Drift, BrownianNoise))
_FORCED = Undefined(Cause.FORCING, "the linearisation changes with time, and its eigenvalues then decide nothing")
_NO_SLOPE = Undefined(Cause.NO_VALUE, "the equations have no finite slope at the equilibrium")

TreeMatrix = list[list[Tree]]


def matrices(entries: TreeMatrix, at: Values, points: int) -> Floats:
    result = np.empty((points, len(entries), len(entries)))
    for i, row in enumerate(entries):
        for j, entry in enumerate(row):
            result[:, i, j] = evaluate(entry, at)
    return result


def eigenvalues(stack: Floats) -> np.ndarray:
    result = np.full(stack.shape[:2], np.nan, complex)
    finite = np.isfinite(stack).all(axis=(1, 2))
    result[finite] = np.linalg.eigvals(stack[finite])
    return result


def stability_rate(constants: "Constants", state: Values, cases: Cases) -> Derived:
    """How fast a small step away from an equilibrium grows, without noise. It is stable where this is negative.

    A step that changes a conserved total does not count. `cases` has the parameter set of each point.
    """
    system, at = constants.system, constants.at(state, cases)
    if undefined := LINEARISATION.refusal(system):
        return Derived.refused(cases.size, undefined)
    jacobian = within_totals(constants, matrices(system.symbolic.jacobian, at, cases.size), cases)
    rates = Derived(_leading_rate(eigenvalues(jacobian)), _NO_SLOPE)
    return rates.undefined_where(_is_forced(system, [system.symbolic.jacobian], at), _FORCED)


def within_totals(constants: "Constants", jacobian: Floats, cases: Cases, of_noise_too: bool = False) -> Floats:
    """With the eigenvalue of each conserved total moved to the left of all others, which stay as they are."""
    with np.errstate(all="ignore"):  # a determinant is far cheaper, and rules out most cases
        norm = np.abs(jacobian).sum(axis=2).max(axis=1)
        may_be_singular = np.abs(np.linalg.det(jacobian / norm[:, None, None])) <= 1e-7
    sizes = np.full(jacobian.shape[:2], np.nan)
    sizes[may_be_singular] = np.abs(eigenvalues(jacobian[may_be_singular]))
    largest = sizes.max(axis=1)
    singular = np.flatnonzero(sizes.min(axis=1) <= 1e-7 * largest)
    shifted = jacobian.copy()
    for rows in np.array_split(singular, 1 + singular.size // 1000) if singular.size else ():
        find = all_invariants if of_noise_too else drift_invariants
        shifted[rows] -= 2 * largest[rows, None, None] * find(constants, cases[rows]).projector
    for weights, is_held in held_levels(constants, cases, of_noise_too):
        shift = 4 * np.abs(eigenvalues(jacobian[is_held])).max(axis=1, initial=0)
        shifted[is_held] -= shift[:, None, None] * np.outer(weights, weights) / weights.sum()
    return shifted


def is_stable(rate: float) -> bool | None:
    """None where the linearisation does not decide."""
    if rate < 0:
        return True
    if rate > 0:
        return False
    return None


def mean_square_rate(constants: "Constants", state: Values) -> Derived:
    """The growth rate of the linearisation's second moments: from J⊗1 + 1⊗J + ΣG⊗G."""
    system, at, points = constants.system, constants.at(state), constants.cases
    if undefined := LINEARISATION.refusal(system):
        return Derived.refused(points, undefined)
    symbolic, size = system.symbolic, len(system.variables)
    jacobian = within_totals(constants, matrices(symbolic.jacobian, at, points), np.arange(points), of_noise_too=True)
    identity = np.broadcast_to(np.eye(size), jacobian.shape)
    with np.errstate(all="ignore"):
        operator = _kronecker(jacobian, identity) + _kronecker(identity, jacobian)
        for entries in symbolic.noise_jacobians:
            noise = matrices(entries, at, points)
            operator += _kronecker(noise, noise)
    rates = Derived(_leading_rate(eigenvalues(operator.reshape(points, size**2, size**2))), _NO_SLOPE)
    return rates.undefined_where(_is_forced(system, [symbolic.jacobian, *symbolic.noise_jacobians], at), _FORCED)


def characteristic_coefficient(system: System, at: Values, points: int, order: int) -> Derived:
    """One of c1 to cn in xⁿ + c1 xⁿ⁻¹ + … + cn, by the Faddeev–LeVerrier recursion."""
    if undefined := LINEARISATION.refusal(system):
        return Derived.refused(points, undefined)
    jacobian = matrices(system.symbolic.jacobian, at, points)
    identity, product = np.eye(jacobian.shape[1]), jacobian
    with np.errstate(all="ignore"):
        for index in range(1, order + 1):
            coefficient = -np.trace(product, axis1=1, axis2=2) / index
            product = jacobian @ (product + coefficient[:, None, None] * identity)
    return Derived(coefficient).undefined_where(_is_forced(system, [system.symbolic.jacobian], at), _FORCED)


def _leading_rate(spectrum: np.ndarray) -> Floats:
    """The largest real part; zero where rounding could have decided its sign."""
    rate = spectrum.real.max(axis=1)
    return np.where(np.abs(rate) <= 1e-11 * np.abs(spectrum).max(axis=1), 0.0, rate)


def _kronecker(left: Floats, right: Floats) -> Floats:
    return np.einsum("pij,pkl->pikjl", left, right)


def _is_forced(system: System, tree_matrices: list[TreeMatrix], at: Values) -> Any:
    """For each point, whether an entry of these matrices changes with time there."""
    is_forced = np.False_
    if system.traits.is_forced:
        for entries in tree_matrices:
            for row in entries:
                for entry in row:
                    is_forced = is_forced | changes_with_time(entry, at)
    return is_forced
