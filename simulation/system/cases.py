"""A system with one more variable, which counts the new cases. Nothing reads it, so the paths stay as they are."""

from dataclasses import replace
from functools import lru_cache

import sympy

from ..language.expressions import names_in, sum_of
from .algebra import never_negative
from .equations import KEPT_EQUATIONS, Equations, Sign
from .pieces import pieces_of
from .symbolic import symbolic_form, to_sympy
from .system import System
from .terms import BrownianNoise, Drift, Term
from .transfers import infecting_parts, new_infections

CASES = "new cases"  # no file can use this name


def with_cases(system: System) -> System | None:
    """Of its equations alone. None if no term brings a case."""
    equations = _with_cases(system.equations, system.infected)
    if equations is None or (system.events and not any(event.is_infection for event in system.events)):
        return None
    events = tuple(
        replace(event, changes=event.changes | {CASES: sum(max(event.changes.get(x, 0), 0) for x in system.infected)})
        if event.is_infection
        else event
        for event in system.events
    )
    return System(equations, events=events)


@lru_cache(KEPT_EQUATIONS)
def _with_cases(equations: Equations, infected: tuple[str, ...]) -> Equations | None:
    counted: list[Term] = [Drift({CASES: 1}, one.rate) for one in infecting_parts(equations.terms, infected)]
    noises = [term for term in equations.terms if isinstance(term, BrownianNoise) and term.is_infection]
    counted += [replace(noise, variable=CASES) for noise in noises]
    can_be_told = not (equations.delays and len(infected) > 1)  # there, a case that moves on can look like a new one
    if not counted and can_be_told:
        counted = _found_in_drifts(equations.continuous_part, infected)
    if not counted or jumps_change_infected(equations, infected):
        return None
    return replace(
        equations, variables=equations.variables | {CASES: Sign.NONNEGATIVE}, terms=(*equations.terms, *counted)
    )


def jumps_change_infected(equations: Equations, infected: tuple[str, ...]) -> bool:
    return any(name in jump.changes for jump in equations.jumps for name in infected)


def pulses_may_bring_cases(equations: Equations, infected: tuple[str, ...]) -> bool:
    """Those are not counted, as the infected of the start are not."""
    symbolic = symbolic_form(equations.continuous_part)
    changes = [sum_of(pulse.changes[name] for name in infected if name in pulse.changes) for pulse in equations.pulses]
    return not all(never_negative(-to_sympy(change, symbolic.symbols), set(symbolic.state)) for change in changes)


def _found_in_drifts(equations: Equations, infected: tuple[str, ...]) -> list[Term]:
    """New infections, imported cases, and a noise that moves people from the healthy as an infection does."""
    infections, symbolic, names = (
        new_infections(equations, infected),
        symbolic_form(equations),
        list(equations.variables),
    )
    found: list[Term] = [Drift({CASES: 1}, one.rate) for one in infections]
    healthy = [sizes for name, sizes in zip(names, symbolic.noise, strict=True) if name not in infected]
    for name in infected:
        gains = [piece for piece in pieces_of(equations)[name] if piece.is_gain]
        found += [Drift({CASES: 1}, gain.size) for gain in gains if gain.names_in_factors.isdisjoint(infected)]
        read = [names_in(one.rate).intersection(names) for one in infections if one.variable == name]
        for k, (motion, size) in enumerate(zip(equations.motions, equations.noise[name], strict=True)):
            own = symbolic.noise[names.index(name)][k]
            is_taken = any(sympy.expand_mul(own + sizes[k]) == 0 for sizes in healthy)
            if own != 0 and is_taken and names_in(size).intersection(names) in read:
                found.append(BrownianNoise(CASES, motion, size))
    return found
