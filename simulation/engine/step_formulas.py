"""One step of each scheme, as symbolic expressions."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

import sympy

from ..system.algebra import is_smooth, never_negative
from ..system.equations import Equations
from ..system.functions import Maximum
from ..system.symbolic import Expression, SymbolicEquations, symbolic_form
from ..system.traits import VariableTraits, traits_of
from .schemes import Scheme, StepKind, steps_of

DT, ROOT_DT = sympy.symbols("dt root_dt", positive=True)


@dataclass(frozen=True)
class StepFormulas:
    normals: list[Expression]
    logarithms: dict[Expression, Expression]  # y for each x that is carried as y = ln x
    updates: list[Expression]  # the next y, where there is one, else the next x
    poles: list[Expression]  # denominators whose change of sign ends a path


def step_formulas(equations: Equations, scheme: Scheme) -> StepFormulas:
    symbolic, variables, steps = symbolic_form(equations), traits_of(equations).variables, steps_of(equations, scheme)
    normals = [sympy.Symbol(f"z{index}", real=True) for index in range(len(equations.motions))]
    logarithms = logarithm_symbols(equations, [name for name, step in steps.items() if step.kind is StepKind.LOG])
    truncated = [variables[name].symbol for name, step in steps.items() if step.is_truncated]
    # Left to its drift, an overshoot would grow into a negative epidemic. This is Euler's step with full truncation.
    as_read = {x: Maximum(x, 0) for x in truncated}
    positive = {*truncated, *(variables[name].symbol for name, step in steps.items() if step.stays_positive)}
    updates = []
    for index, (name, step) in enumerate(steps.items()):
        variable, x, noise = variables[name], symbolic.state[index], symbolic.noise[index]
        if step.kind is StepKind.LOG:
            update = logarithms[x] + _log_change(symbolic, variable, variable.rate, normals)
        elif step.kind is StepKind.PATANKAR:
            after_noise = x * sympy.exp(_log_change(symbolic, variable, 0, normals))
            update = _patankar(after_noise, variable, positive)
        else:
            update = x + symbolic.drift[index] * DT + _weighted(noise, normals)
            if step.kind is StepKind.MILSTEIN:
                update += _milstein_term(symbolic, noise, normals)
        updates.append(x + (update - x).xreplace(as_read) if step.is_truncated else update.xreplace(as_read))
    poles = [pole.xreplace(as_read) for pole in _poles(symbolic, positive)]
    return StepFormulas(normals, logarithms, updates, poles)


def logarithm_symbols(equations: Equations, chosen: Collection[str]) -> dict[Expression, Expression]:
    state = symbolic_form(equations).state
    return {
        state[index]: sympy.Symbol(f"y{index}", real=True)
        for index, name in enumerate(equations.variables)
        if name in chosen
    }


def _weighted(sizes: list[Expression], normals: list[Expression]) -> Expression:
    return sympy.Add(*(size * ROOT_DT * z for size, z in zip(sizes, normals, strict=True)))


def _log_change(
    symbolic: SymbolicEquations, variable: VariableTraits, rate: Expression, normals: list[Expression]
) -> Expression:
    """Without Milstein's term, a noise that moves people between two classes would change their total by √dt."""
    sizes = variable.relative_noise
    ito_term = sympy.Add(*(size**2 / 2 for size in sizes))
    change = (rate - ito_term) * DT + _weighted(sizes, normals)
    if all(is_smooth(size, symbolic.state) for size in sizes):
        change += _milstein_term(symbolic, sizes, normals)
    return change


def _patankar(after_noise: Expression, variable: VariableTraits, positive: set[Expression]) -> Expression:
    """Gains are explicit and losses implicit, so neither can overshoot zero, and equilibria stay exact.

    The noise comes first: the other order has three times the error in the stationary variance.
    """
    gain = sympy.Add(*(term for term in sympy.Add.make_args(variable.rate) if never_negative(term, positive)))
    loss = gain - variable.rate
    if not never_negative(loss, positive):
        gain, loss = Maximum(variable.rate, 0), Maximum(-variable.rate, 0)
    return (after_noise * (1 + gain * DT) + variable.inflow * DT) / (1 + loss * DT)


def _milstein_term(symbolic: SymbolicEquations, sizes: list[Expression], normals: list[Expression]) -> Expression:
    """Without Lévy areas: exact to order 1 where the noises commute, and of order ½ elsewhere."""
    terms = []
    for j, k in product(range(len(normals)), repeat=2):
        if sizes[k] != 0:
            mean = 1 if j == k else 0
            terms.append(symbolic.along_noise(sizes[k], j) * DT / 2 * (normals[j] * normals[k] - mean))
    return sympy.Add(*terms)


def _poles(symbolic: SymbolicEquations, positive: set[Expression]) -> list[Expression]:
    powers = {power for term in symbolic.drift_and_noise for power in term.atoms(sympy.Pow)}
    denominators = {power.base for power in powers if power.exp.is_negative and power.base.has(*symbolic.state)}
    return sorted((base for base in denominators if not _keeps_its_sign(base, positive)), key=str)


def _keeps_its_sign(expression: Expression, positive: set[Expression]) -> bool:
    return never_negative(expression, positive) or never_negative(-expression, positive)
