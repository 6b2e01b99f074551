"""The source of a model's kernels."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy

from ..language.expressions import Tree
from ..language.model import Model
from ..system.symbolic import Expression, equations_of
from .driver import INTEGRAL, LOGARITHM, LOWEST, OBSERVED, STATE
from .forms import Form, forms_of, never_negative
from .noise import LANES
from .printer import Printer, Root
from .schemes import Step, build_step, logarithm_symbols

# CACHE is set by whoever loads the module.
_HEADER = f"""\
import numpy as np
from numba import cfunc, float64, njit
from {__package__} import driver, ode
from {__package__}.intrinsics import OPTIONS
from {__package__}.vector_math import exp, larger, log, lower, nan_if, power, root, sign, smaller, square
"""


def step_source(model: Model, scheme: str, observed: Sequence[Tree] = ()) -> str:
    """`kernel` takes a block some steps further, and integrates every variable and observed expression."""
    equations, step, forms = equations_of(model), build_step(model, scheme), forms_of(model, scheme)
    seen = [equations.from_tree(tree) for tree in observed]
    body = _steps_loop(equations.state, forms, step, seen)
    powers = _powers_with_a_parameter(step.updates, equations.state)
    if powers:  # a square root is one instruction, and a general power about fifty
        roots = {power: Root(power.base) for power in powers}
        updates, poles = ([part.xreplace(roots) for part in parts] for parts in (step.updates, step.poles))
        poles = [pole for pole in poles if not never_negative(pole, set())]
        with_roots = _steps_loop(equations.state, forms, replace(step, updates=updates, poles=poles), seen)
        exponents = " == ".join(sorted({power.exp.name for power in powers}))
        body = [f"if {exponents} == 0.5:", *_indented(with_roots), "else:", *_indented(body)]
    return _module(
        model,
        "driver.STEP_SIGNATURE",
        "work, normals, constants, start, dt, steps",
        ["root_dt = np.sqrt(dt)", *body],
        [*step.updates, *step.poles, *seen],
        step.logarithms,
    )


def _steps_loop(state: list[Expression], forms: list[Form], step: Step, seen: list[Expression]) -> list[str]:
    logarithms, after = step.logarithms, {x: sympy.Symbol(f"next_{x}", real=True) for x in state}
    printer = Printer([*state, *logarithms.values(), *after.values(), *step.normals])

    def cell(part: int, index: int) -> str:
        return f"work[{(part * len(state) + index) * LANES} + i]"

    updates = {
        f"next_{logarithms.get(x, x)}": _powers_from_logarithms(update, logarithms)
        for x, update in zip(state, step.updates, strict=True)
    }
    checks = {f"pole{index}": pole * pole.xreplace(after) for index, pole in enumerate(step.poles)}
    checks |= {f"seen{index}": expression for index, expression in enumerate(seen)}

    body = [f"{x} = {cell(STATE, index)}" for index, x in enumerate(state)]
    body += [f"{y} = {cell(LOGARITHM, state.index(x))}" for x, y in logarithms.items()]
    width = len(step.normals) * LANES
    body += [f"{z} = float64(normals[n * {width} + {index * LANES} + i])" for index, z in enumerate(step.normals)]
    body += printer.assign(updates)
    body += [f"{after[x]} = exp(next_{y})" for x, y in logarithms.items()]
    body += printer.assign(checks)
    body += [f"{cell(OBSERVED, index)} += seen{index} * dt" for index in range(len(seen))]
    for index, (x, form) in enumerate(zip(state, forms, strict=True)):
        if not form.stays_positive:
            body += [f"{cell(LOWEST, index)} = lower({cell(LOWEST, index)}, {after[x]})"]
        body += [f"{after[x]} = nan_if(pole{pole} < 0.0, {after[x]})" for pole in range(len(step.poles))]
        body += [f"{cell(STATE, index)} = {after[x]}", f"{cell(INTEGRAL, index)} += ({x} + {after[x]}) * (0.5 * dt)"]
    body += [f"{cell(LOGARITHM, state.index(x))} = next_{y}" for x, y in logarithms.items()]
    one_step = ["t = start + n * dt", *printer.hoisted(), f"for i in range({LANES}):", *_indented(body)]
    return ["for n in range(steps):", *_indented(one_step)]


def slope_source(model: Model) -> str:
    """`kernel` gives the drift; of ln x where x has no inflow, so that a tiny x keeps its digits."""
    equations, forms = equations_of(model), forms_of(model, "positive")
    state = equations.state
    logarithms = logarithm_symbols(model, [form.inflow == 0 and not form.may_start_negative for form in forms])
    slopes = {
        f"slope[{index}]": forms[index].rate if x in logarithms else equations.drift[index]
        for index, x in enumerate(state)
    }
    printer = Printer(state)
    body = [
        f"{x} = exp(state[{index}])" if x in logarithms else f"{x} = state[{index}]" for index, x in enumerate(state)
    ]
    assignments = printer.assign(slopes)
    body += printer.hoisted() + assignments
    return _module(model, "ode.SLOPE_SIGNATURE", "state, constants, t, slope", body, [*slopes.values()], logarithms)


def entry_source(function: Callable[..., Any], signature: str) -> str:
    """numba's cache watches only a function's own file, so the shared drivers are cached through a generated one."""
    module, arguments = signature.split(".")[0], ", ".join(inspect.signature(function).parameters)
    return (
        f"{_HEADER}\n@njit({signature}, nogil=True, cache=CACHE)\n"
        f"def kernel({arguments}):\n    {module}.{function.__name__}({arguments})\n"
    )


def _module(
    model: Model,
    signature: str,
    arguments: str,
    body: list[str],
    expressions: list[Expression],
    logarithms: dict[Expression, Expression],
) -> str:
    names = {symbol.name for expression in expressions for symbol in expression.free_symbols}
    constants = sorted(int(name[1:]) for name in names if name.startswith("c"))
    loads = [f"c{constant} = constants[{position}]" for position, constant in enumerate(constants)]
    lines = [
        _HEADER,
        f"CONSTANTS = {constants}",
        f"IS_LOGARITHM = {[x in logarithms for x in equations_of(model).state]}",
        f"@cfunc({signature}, cache=CACHE, **OPTIONS)",
        f"def kernel({arguments}):",
        *_indented(loads + body),
    ]
    return "\n".join(lines) + "\n"


def _powers_with_a_parameter(expressions: list[Expression], state: list[Expression]) -> list[Expression]:
    powers = {power for expression in expressions for power in expression.atoms(sympy.Pow) if power.base.has(*state)}
    return [power for power in powers if power.exp.is_Symbol and power.exp.name.startswith("c")]


def _powers_from_logarithms(expression: Expression, logarithms: dict[Expression, Expression]) -> Expression:
    """x^h is exp(h y) where y = ln x is at hand."""
    powers = [power for power in expression.atoms(sympy.Pow) if power.base in logarithms and power.exp.is_positive]
    return expression.xreplace(
        {power: sympy.exp(power.exp * logarithms[power.base]) for power in powers if not power.exp.is_Integer}
    )


def _indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]
