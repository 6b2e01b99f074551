"""Which step each variable gets, from the form of its equation."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import sympy

from ..language.model import Model
from ..system.symbolic import Expression, equations_of

SCHEMES = ("positive", "euler", "milstein")
LOG, PATANKAR, MILSTEIN, EULER = "log", "Patankar", "Milstein", "Euler"


@dataclass(frozen=True)
class Form:
    """drift = inflow + rate x, and for each Brownian motion noise = leak + volatility x."""

    step: str
    inflow: Expression
    rate: Expression
    leaks: list[Expression]
    volatilities: list[Expression]
    may_start_negative: bool
    stays_positive: bool = False
    overshoots: bool = False  # the exact solution stops at zero, so the equations read a value below it as zero


@cache
def forms_of(model: Model, scheme: str) -> list[Form]:
    equations, forms = equations_of(model), []
    for variable, x, drift, noise in zip(
        model.variables.values(), equations.state, equations.drift, equations.noise, strict=True
    ):
        inflow, rate = split(drift, x)
        parts = [split(size, x) for size in noise]
        leaks, signed = [leak for leak, _ in parts], variable.start.domain.lower < 0
        if scheme == "positive" and not signed and all(leak == 0 for leak in leaks):
            step = LOG if inflow == 0 else PATANKAR
        elif scheme != "euler" and all(is_smooth(size, equations.state) for size in noise):
            step = MILSTEIN
        else:
            step = EULER
        forms.append(Form(step, inflow, rate, leaks, [volatility for _, volatility in parts], signed))
    inflows = {x: form.inflow for x, form in zip(equations.state, forms, strict=True) if form.step in (LOG, PATANKAR)}
    rooted = _inflows_under_roots(model, forms) if scheme == "positive" else {}
    kept = fed_from_within(inflows | rooted)
    return [
        replace(form, stays_positive=x in kept and x in inflows, overshoots=x in kept and x in rooted)
        for x, form in zip(equations.state, forms, strict=True)
    ]


def _inflows_under_roots(model: Model, forms: list[Form]) -> dict[Expression, Expression]:
    """The drift at zero, of each variable whose noise vanishes there too slowly for a log step."""
    return {
        x: form.inflow.subs(x, 0)
        for x, form in zip(equations_of(model).state, forms, strict=True)
        if form.step == EULER and not form.may_start_negative and all(leak.subs(x, 0) == 0 for leak in form.leaks)
    }


@cache
def describe_steps(model: Model, scheme: str) -> dict[str, str]:
    descriptions = {}
    for index, (name, form) in enumerate(zip(model.variables, forms_of(model, scheme), strict=True)):
        signs = "keeps it positive" if form.stays_positive else "can take it below zero"
        descriptions[name] = f"{form.step} step, which {signs}."
        if form.overshoots:
            descriptions[name] += " The exact solution stops at zero, so the equations read such a value as zero."
        if form.step == MILSTEIN and not _noise_commutes(model, index):
            descriptions[name] += " Its noises do not commute, so without Lévy areas the strong order is ½."
    return descriptions


def along_noise(model: Model, size: Expression, motion: int) -> Expression:
    """How a Brownian motion changes the size of a noise."""
    equations = equations_of(model)
    pairs = zip(equations.state, equations.noise, strict=True)
    return sympy.Add(*(row[motion] * size.diff(x) for x, row in pairs if row[motion] != 0 and size.has(x)))


def _noise_commutes(model: Model, variable: int) -> bool:
    sizes, pairs = equations_of(model).noise[variable], combinations(range(len(model.motions)), 2)
    return all(along_noise(model, sizes[k], j) == along_noise(model, sizes[j], k) for j, k in pairs)


def fed_from_within(inflows: dict[Expression, Expression]) -> set[Expression]:
    """The largest set of these variables whose inflows cannot be negative while none of them is."""
    kept = set(inflows)
    while (smaller := {x for x in kept if never_negative(inflows[x], kept)}) != kept:
        kept = smaller
    return kept


def never_negative(expression: Expression, nonnegative: set[Expression]) -> bool:
    # Positive stands for nonnegative: sympy will not sign a quotient whose denominator could be 0.
    signed = nonnegative | {symbol for symbol in expression.free_symbols if symbol.is_nonnegative}
    stand_ins = {symbol: sympy.Dummy(positive=True) for symbol in signed}
    return bool(expression.xreplace(stand_ins).is_nonnegative)


def split(expression: Expression, x: Expression) -> tuple[Expression, Expression]:
    """(rest, rate) with expression = rest + rate x, where the rate stays bounded as x nears zero."""
    if expression == x:
        return sympy.S.Zero, sympy.S.One
    if expression.is_Add:
        rests, rates = zip(*(split(term, x) for term in expression.args), strict=True)
        return sympy.Add(*rests), sympy.Add(*rates)
    if expression.is_Pow and expression.has(x) and (expression.exp - 1).is_nonnegative:
        rest, rate = split(expression.base, x)
        if rest == 0:
            return rest, rate * expression.base ** (expression.exp - 1)
    if expression.is_Mul:
        options = [(*split(factor, x), expression / factor) for factor in expression.args if factor.has(x)]
        for rest, rate, others in sorted(options, key=lambda option: option[0] != 0):
            if rate != 0 and _bounded_at_zero(others, x):
                more_rest, more_rate = split(rest * others, x) if rest != 0 else (rest, rest)
                return more_rest, rate * others + more_rate
    return expression, sympy.S.Zero


def is_smooth(expression: Expression, state: list[Expression]) -> bool:
    """Milstein's term needs a derivative, which a root or a logarithm lacks at zero."""
    roots = [power.base for power in expression.atoms(sympy.Pow) if not power.exp.is_Integer]
    return not any(inner.has(*state) for inner in roots + [log.args[0] for log in expression.atoms(sympy.log)])


def _bounded_at_zero(expression: Expression, x: Expression) -> bool:
    singular = [power.base for power in expression.atoms(sympy.Pow) if not power.exp.is_nonnegative]
    singular += [log.args[0] for log in expression.atoms(sympy.log)]
    return all(inner.subs(x, 0) != 0 for inner in singular)
