"""Terms that carry earlier infections through a stage of fixed length, as β S(t − τ) I(t − τ) does.

Such a loss takes back infections, and is no rate at which the infected leave. R0 counts it so however it is written.
"""

from dataclasses import replace
from functools import lru_cache

from ..language.expressions import Number, Tree, names_in, substitute
from .equations import KEPT_EQUATIONS, Equations
from .forms import delayed_slopes
from .terms import Drift, Term
from .transfers import new_infections


@lru_cache(KEPT_EQUATIONS)
def slopes_from_the_past(equations: Equations, infected: tuple[str, ...]) -> dict[tuple[str, str], Tree]:
    """Of the drifts of the infected, by their class and a delayed value of theirs. The slopes count each delay as 0."""
    if not equations.delays:
        return {}
    averaged = equations.averaged
    return {
        (name, delay.name): averaged.without_delays(slope)
        for delay, column in zip(averaged.delays, delayed_slopes(averaged), strict=True)
        for name, slope in zip(averaged.variables, column, strict=True)
        if name in infected and delay.variable in infected and slope != Number(0.0)
    }


@lru_cache(KEPT_EQUATIONS)
def without_past_infections(equations: Equations, infected: tuple[str, ...]) -> Equations:
    slopes = slopes_from_the_past(equations, infected)
    past = [place for place, slope in slopes.items() if _is_like_an_infection(slope, equations, infected)]

    if not past:
        return equations

    def present(term: Drift, name: str) -> Drift:
        nobody: dict[str, Tree] = {value: Number(0.0) for whose, value in past if whose == name}
        return replace(term, changes={name: term.changes[name]}, rate=substitute(term.rate, nobody))

    terms = list[Term]()
    for term in equations.terms:
        terms += [present(term, name) for name in term.changes] if isinstance(term, Drift) else [term]
    return replace(equations, terms=tuple(terms))


def _is_like_an_infection(slope: Tree, equations: Equations, infected: tuple[str, ...]) -> bool:
    """It reads some of the healthy that an infection reads; or all its constants, where that reads none of them."""
    for infection in new_infections(equations, infected):
        read = names_in(infection.rate) - set(infected)
        healthy = read & equations.variables.keys()
        if healthy & names_in(slope) or (read and not healthy and read <= names_in(slope)):
            return True
    return False
