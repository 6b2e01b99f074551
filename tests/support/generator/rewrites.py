"""The same model, written in another way. Each claim keeps its id and its truth."""

import math
import random
from dataclasses import replace

import sympy

from .generated import Quantity

MOST_PIECES = 8  # a product with more would take a drift past a file's limit of 1,000 characters


def in_other_time_unit(generated, factor):
    """Every rate is multiplied by `factor`, and every time divided by it: 365 goes from days to years."""
    return _rescaled(generated, per_time=factor, people=1)


def in_other_population_unit(generated, factor):
    """Every number of people is multiplied by `factor`."""
    return _rescaled(generated, per_time=1, people=factor)


def _rescaled(generated, per_time, people):
    quantities = generated.parameters | {name: variable.start for name, variable in generated.variables.items()}
    factors = {name: per_time**quantity.per_time * people**quantity.people for name, quantity in quantities.items()}

    def quantity(name):
        return replace(quantities[name], value=quantities[name].value * factors[name])

    def state(values):
        return values and {name: value * factors[name] for name, value in values.items()}

    def claim(old):
        factor = per_time if old.kind == "growth" else _factor_of(old.of, factors)
        return replace(old, bounds={key: bound * factor for key, bound in old.bounds.items()})

    return replace(
        generated,
        disease_free=state(generated.disease_free),
        endemic=state(generated.endemic),
        invasion_rate=generated.invasion_rate and generated.invasion_rate * per_time,
        parameters={name: quantity(name) for name in generated.parameters},
        variables={name: replace(variable, start=quantity(name)) for name, variable in generated.variables.items()},
        claims=tuple(claim(old) if old.bounds else old for old in generated.claims),
        horizon=generated.horizon / per_time,
        step=generated.step / per_time,
    )


def _factor_of(expression, factors):
    """The terms of a sum share one dimension, and numbers, functions and the season have none."""
    if expression.is_Add:
        return _factor_of(expression.args[0], factors)
    if expression.is_Mul:
        return math.prod(_factor_of(part, factors) for part in expression.args)
    if expression.is_Pow:
        return _factor_of(expression.base, factors) ** float(expression.exp)
    return factors.get(expression.name, 1) if expression.is_Symbol else 1


def reordered(generated, seed):
    """Shuffles the variables, the list of the infected, and the terms of every drift and noise."""
    rng = random.Random(seed)

    def shuffled(items):
        return tuple(rng.sample(list(items), len(items)))

    variables = _with_terms(generated.variables, shuffled)
    return replace(generated, variables=dict(shuffled(variables.items())), infected=shuffled(generated.infected))


def with_variable_eliminated(generated):
    """The susceptible of the first conserved total become that total less the rest. None if there is no total."""
    if not generated.totals:
        return None
    (susceptible, *rest), *other_totals = generated.totals
    total = f"total_{susceptible}"
    size = math.fsum(generated.variables[name].start.value for name in (susceptible, *rest))
    replacement = {sympy.Symbol(susceptible): sympy.Symbol(total) - sum(map(sympy.Symbol, rest))}

    def remaining(by_name):
        return by_name and {name: item for name, item in by_name.items() if name != susceptible}

    def substituted(terms):
        return tuple(term.xreplace(replacement) for term in terms)

    return replace(
        generated,
        disease_free=remaining(generated.disease_free),
        endemic=remaining(generated.endemic),
        totals=other_totals,
        parameters=generated.parameters | {total: Quantity(size, people=1)},
        variables=_with_terms(remaining(generated.variables), substituted),
        claims=tuple(
            claim if claim.of is None else replace(claim, of=claim.of.xreplace(replacement))
            for claim in generated.claims
        ),
    )


def with_terms_split(generated):
    """Products are multiplied out, and a term f that has nothing to multiply out becomes 0.3 f + 0.7 f."""

    def split(term):
        pieces = sympy.Add.make_args(sympy.expand_mul(term, deep=False))
        return sorted(pieces, key=str) if 1 < len(pieces) <= MOST_PIECES else (0.3 * term, 0.7 * term)

    def all_split(terms):
        return tuple(piece for term in terms for piece in split(term))

    return replace(generated, variables=_with_terms(generated.variables, all_split))


def _with_terms(variables, rewrite):
    return {
        name: replace(
            variable,
            drift=rewrite(variable.drift),
            noise={motion: rewrite(terms) for motion, terms in variable.noise.items()},
        )
        for name, variable in variables.items()
    }
