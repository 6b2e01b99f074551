"""The equations near a point. Every function takes many points, and gives NaN where one is undefined."""

import numpy as np

from ..language.evaluate import Values, evaluate
from ..language.expressions import Tree
from ..language.model import Model
from ..system.symbolic import equations_of
from .roots import Floats


def matrices(entries: list[list[Tree]], at: Values, points: int) -> Floats:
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


def jacobian_eigenvalues(model: Model, at: Values, points: int) -> np.ndarray:
    return eigenvalues(matrices(equations_of(model).jacobian, at, points))


def leading_rate(spectrum: np.ndarray) -> Floats:
    """The largest real part; zero where rounding could have decided its sign."""
    rate = spectrum.real.max(axis=1)
    return np.where(np.abs(rate) <= 1e-13 * np.abs(spectrum).max(axis=1), 0.0, rate)


def mean_square_rate(model: Model, at: Values, points: int) -> Floats:
    """The growth rate of the linearisation's second moments: from J⊗1 + 1⊗J + ΣG⊗G."""
    equations = equations_of(model)
    jacobian = matrices(equations.jacobian, at, points)
    identity = np.broadcast_to(np.eye(jacobian.shape[1]), jacobian.shape)
    pairs = [(jacobian, identity), (identity, jacobian)]
    pairs += [(matrices(entries, at, points),) * 2 for entries in equations.noise_jacobians]
    with np.errstate(all="ignore"):
        operator = np.sum([np.einsum("pij,pkl->pikjl", left, right) for left, right in pairs], axis=0)
    return leading_rate(eigenvalues(operator.reshape(points, jacobian.shape[1] ** 2, -1)))


def characteristic_coefficients(model: Model, at: Values, points: int) -> list[Floats]:
    """c1 to cn of xⁿ + c1 xⁿ⁻¹ + … + cn, by the Faddeev–LeVerrier recursion."""
    jacobian = matrices(equations_of(model).jacobian, at, points)
    identity, product, coefficients = np.eye(jacobian.shape[1]), jacobian, []
    with np.errstate(all="ignore"):
        for order in range(1, len(identity) + 1):
            coefficients.append(-np.trace(product, axis1=1, axis2=2) / order)
            product = jacobian @ (product + coefficients[-1][:, None, None] * identity)
    return coefficients
