"""One step of each scheme, as symbolic expressions."""

from dataclasses import dataclass
from itertools import product

import sympy

from ..language.model import Model
from ..system.piecewise import Larger
from ..system.symbolic import Expression, equations_of
from .forms import LOG, MILSTEIN, PATANKAR, Form, along_noise, forms_of, is_smooth, never_negative

DT, ROOT_DT = sympy.symbols("dt root_dt", positive=True)


@dataclass(frozen=True)
class Step:
    normals: list[Expression]
    logarithms: dict[Expression, Expression]  # y for each x that is carried as y = ln x
    updates: list[Expression]  # the next y, where there is one, else the next x
    poles: list[Expression]  # denominators whose change of sign ends a path


def build_step(model: Model, scheme: str) -> Step:
    equations, forms = equations_of(model), forms_of(model, scheme)
    normals = [sympy.Symbol(f"z{index}", real=True) for index in range(len(model.motions))]
    logarithms = logarithm_symbols(model, [form.step == LOG for form in forms])
    # Left to its drift, an overshoot would grow into a negative epidemic. This is Euler's step with full truncation.
    as_read = {x: Larger(x, 0) for x, form in zip(equations.state, forms, strict=True) if form.overshoots}
    positive = {*as_read, *(x for x, form in zip(equations.state, forms, strict=True) if form.stays_positive)}
    updates = []
    for x, form, drift, noise in zip(equations.state, forms, equations.drift, equations.noise, strict=True):
        if form.step == LOG:
            update = logarithms[x] + _log_change(model, form, form.rate, normals)
        elif form.step == PATANKAR:
            update = _patankar(x * sympy.exp(_log_change(model, form, 0, normals)), form, positive)
        else:
            correction = _milstein_term(model, noise, normals) if form.step == MILSTEIN else 0
            update = x + drift * DT + _weighted(noise, normals) + correction
        updates.append(x + (update - x).xreplace(as_read) if form.overshoots else update.xreplace(as_read))
    return Step(normals, logarithms, updates, [pole.xreplace(as_read) for pole in _poles(model, positive)])


def logarithm_symbols(model: Model, chosen: list[bool]) -> dict[Expression, Expression]:
    state = equations_of(model).state
    return {x: sympy.Symbol(f"y{index}", real=True) for index, x in enumerate(state) if chosen[index]}


def _weighted(sizes: list[Expression], normals: list[Expression]) -> Expression:
    return sympy.Add(*(size * ROOT_DT * z for size, z in zip(sizes, normals, strict=True)))


def _log_change(model: Model, form: Form, rate: Expression, normals: list[Expression]) -> Expression:
    """Without Milstein's term, a noise that moves people between two classes would change their total by √dt."""
    smooth = all(is_smooth(volatility, equations_of(model).state) for volatility in form.volatilities)
    correction = _milstein_term(model, form.volatilities, normals) if smooth else 0
    ito_term = sympy.Add(*(volatility**2 / 2 for volatility in form.volatilities))
    return (rate - ito_term) * DT + _weighted(form.volatilities, normals) + correction


def _patankar(shaken: Expression, form: Form, positive: set[Expression]) -> Expression:
    """Gains are explicit and losses implicit, so neither can overshoot zero, and equilibria stay exact.

    The noise comes first: the other order has three times the error in the stationary variance.
    """
    gain = sympy.Add(*(term for term in sympy.Add.make_args(form.rate) if never_negative(term, positive)))
    loss = gain - form.rate
    if not never_negative(loss, positive):
        gain, loss = Larger(form.rate, 0), Larger(-form.rate, 0)
    return (shaken * (1 + gain * DT) + form.inflow * DT) / (1 + loss * DT)


def _milstein_term(model: Model, sizes: list[Expression], normals: list[Expression]) -> Expression:
    """Without Lévy areas: exact to order 1 where the noises commute, and of order ½ elsewhere."""
    return sympy.Add(
        *(
            along_noise(model, sizes[k], j) * DT / 2 * (first * second - int(j == k))
            for (j, first), (k, second) in product(enumerate(normals), repeat=2)
            if sizes[k] != 0
        )
    )


def _poles(model: Model, positive: set[Expression]) -> list[Expression]:
    equations = equations_of(model)
    bases = {power.base for term in equations.terms for power in term.atoms(sympy.Pow) if power.exp.is_negative}
    return sorted((base for base in bases if base.has(*equations.state) and not _signed(base, positive)), key=str)


def _signed(base: Expression, positive: set[Expression]) -> bool:
    return never_negative(base, positive) or never_negative(-base, positive)
