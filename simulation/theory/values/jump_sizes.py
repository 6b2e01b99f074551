"""The sizes that a jump can have, and means over them."""

import math
from typing import Any

import numpy as np

from ...language.evaluate import Values, evaluate
from ...language.expressions import Apply, Name, Number, Tree, names_in, parse, substitute
from ...language.model import TIME, SizeLaw
from ...system.terms import Size
from ..numerics.arrays import Floats
from ..numerics.averaging import mean_over_period
from ..numerics.tolerances import HALF_THE_DIGITS, ROUNDING

# How far each unbounded law is followed: at first to a chance of 10⁻¹⁵, and further where a mean needs it.
_REACHES = {SizeLaw.UNIFORM: (1,), SizeLaw.NORMAL: (8, 26), SizeLaw.EXPONENTIAL: (35, 350)}
# The size and its density as t goes from 0 to 1, slowly at an end where a logarithm can be infinite.
_ALONG = {
    SizeLaw.UNIFORM: ("a + (b - a) / (1 + exp(30 - 60*t))", "60 / (2 + exp(30 - 60*t) + exp(60*t - 30))"),
    SizeLaw.NORMAL: ("a + b * reach * (2*t - 1)", f"reach * exp(-(reach * (2*t - 1))^2 / 2) * {(2 / math.pi) ** 0.5}"),
    SizeLaw.EXPONENTIAL: ("a * reach * (t + 1e-9)^3", "3 * reach * t^2 * exp(-reach * t^3)"),
}


@np.errstate(all="ignore")
def mean_over_size(tree: Tree, name: str, size: Size, values: Values) -> Any:
    """Of an expression in that size and constants. Infinite where the law's tail is too heavy for it."""
    if size.law is SizeLaw.DISCRETE:
        weights = [evaluate(weight, values) for weight in size.weights]
        results = [evaluate(substitute(tree, {name: value}), values) for value in size.values]
        terms = [np.where(weight == 0, 0.0, weight * result) for weight, result in zip(weights, results, strict=True)]
        return _without_residue(sum(terms), sum(map(np.abs, terms))) / sum(weights)
    found: Any = math.inf
    for reach in _REACHES[size.law]:
        mean, is_complete = _by_quadrature(tree, name, size, reach, values)
        found = np.where(np.isinf(found) & is_complete, mean, found)
        if not np.isinf(found).any():
            break
    return found


def sizes_across(size: Size, at: Values, places: Floats, stretch: float) -> Any:
    """From the least to the largest that a run can meet, as `places` go from 0 to 1; or so many times as far out."""
    first, *_, last = [evaluate(tree, at) for tree in (size.parameters[0], *size.parameters)]
    reach = _REACHES.get(size.law, (1,))[0] * stretch
    match size.law:
        case SizeLaw.UNIFORM:
            return first + (last - first) * places
        case SizeLaw.NORMAL:
            return first + last * reach * (2 * places - 1) ** 3
        case SizeLaw.EXPONENTIAL:
            return first * reach * places**3
    pairs = [(evaluate(x, at), evaluate(weight, at) > 0) for x, weight in zip(size.values, size.weights, strict=True)]
    found: Any = math.nan
    for place, (value, can_happen) in enumerate(pairs):
        found = np.where(can_happen & (np.isnan(found) | (places * len(pairs) >= place)), value, found)
    return found


def _by_quadrature(tree: Tree, name: str, size: Size, reach: float, values: Values) -> tuple[Any, Any]:
    """The mean, and whether nothing of it lies beyond the reach."""
    parts = {"a": size.parameters[0], "b": size.parameters[-1], "reach": Number(reach), "t": Name(TIME)}
    along, density = (substitute(parse(text), parts) for text in _ALONG[size.law])
    integrand = Apply("*", (substitute(tree, {name: along}), density))
    at = {used: values[used] for used in names_in(integrand) - {TIME}}
    mean, scale = (mean_over_period(one, at, 1.0) for one in (integrand, Apply("abs()", (integrand,))))
    at_ends = sum(np.abs(evaluate(integrand, at | {TIME: end})) for end in (0.0, 1.0))
    return _without_residue(mean, scale), ~(at_ends > HALF_THE_DIGITS * scale)


def _without_residue(mean: Any, scale: Any) -> Any:
    return np.where(np.abs(mean) < ROUNDING * scale, 0.0, mean)
