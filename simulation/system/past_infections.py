"""Terms that carry earlier infections through a stage of fixed length, as β S(t − τ) I(t − τ) does.

Such a loss takes back infections, and is no rate at which the infected leave. R0 counts it so however it is written.
"""

from dataclasses import replace
from functools import lru_cache

from ..language.expressions import Number, Tree, names_in, substitute
from .equations import KEPT_EQUATIONS, Equations
from .forms import DelayedSlope, delayed_slopes
from .terms import Drift, Term
from .transfers import new_infections


def slopes_from_the_past(equations: Equations, infected: tuple[str, ...]) -> list[DelayedSlope]:
    """Of the drifts of the infected, by delayed values of theirs."""
    return [one for one in delayed_slopes(equations.averaged) if {one.variable, one.delay.variable} <= set(infected)]


@lru_cache(KEPT_EQUATIONS)
def without_past_infections(equations: Equations, infected: tuple[str, ...]) -> Equations:
    slopes = slopes_from_the_past(equations, infected)
    past = [slope for slope in slopes if _is_like_an_infection(slope.at_rest, equations, infected)]
    if not past:
        return equations

    def present(term: Drift, name: str) -> Drift:
        nobody: dict[str, Tree] = {slope.delay.name: Number(0.0) for slope in past if slope.variable == name}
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
