"""A generated model, and its TOML file."""

import json
from dataclasses import dataclass, field
from functools import cached_property

import sympy


@dataclass(frozen=True)
class Quantity:
    """A number with the dimension people^`people` / time^`per_time`."""

    value: float
    per_time: float = 0
    people: float = 0


@dataclass(frozen=True)
class Variable:
    start: Quantity
    drift: tuple  # of terms
    noise: dict  # the terms of each Brownian motion, by its name


@dataclass(frozen=True)
class Claim:
    kind: str
    truth: bool
    of: sympy.Expr | None = None
    bounds: dict = field(default_factory=dict)  # the keys whose values change with the units
    options: dict = field(default_factory=dict)  # the other keys


@dataclass(frozen=True)
class Generated:
    kind: str
    r0: float
    disease_free: dict
    endemic: dict | None
    totals: list
    invasion_rate: float | None

    id: str
    parameters: dict
    season: str | None  # the definition of that name
    variables: dict
    infected: tuple
    claims: tuple
    horizon: float
    step: float

    @property
    def theorems(self):
        return {f"thm-{first // 4 + 1}": self.claims[first : first + 4] for first in range(0, len(self.claims), 4)}

    @property
    def truths(self):
        return {
            f"{theorem}/{place}": claim.truth
            for theorem, claims in self.theorems.items()
            for place, claim in enumerate(claims, 1)
        }

    @cached_property
    def text(self):
        disease = {"infected": self.infected}
        if self.season:
            disease["period"] = self.parameters["period"].value
        top = {"format": 1, "id": self.id, "title": self.id, "about": self.kind, "T": self.horizon, "dt": self.step}
        sections = [
            _lines(top | {"disease": disease}),
            "[parameters]\n" + _lines({name: quantity.value for name, quantity in self.parameters.items()}),
        ]
        if self.season:
            sections.append("[definitions]\n" + _lines({"season": self.season}))
        sections += [_variable_section(name, variable) for name, variable in self.variables.items()]
        sections += [_theorem_section(theorem, claims) for theorem, claims in self.theorems.items()]
        return "\n".join(sections)


def _variable_section(name, variable):
    keys = {"start": variable.start.value, "drift": _formula(*variable.drift)}
    if variable.noise:
        keys["noise"] = {motion: _formula(*terms) for motion, terms in variable.noise.items()}
    return f"[variables.{name}]\n" + _lines(keys)


def _theorem_section(theorem, claims):
    rows = "".join(f"    {_toml(_claim_keys(claim))},\n" for claim in claims)
    return "[[theorems]]\n" + _lines({"id": theorem, "title": "The long run"}) + f"claims = [\n{rows}]\n"


def _claim_keys(claim):
    keys = {"text": f"A claim of the kind {claim.kind}.", "kind": claim.kind}
    if claim.of is not None:
        keys["of"] = _formula(claim.of)
    return keys | {key: repr(float(bound)) for key, bound in claim.bounds.items()} | claim.options


def _formula(*terms):
    written = [sympy.sstr(term, full_prec=False) for term in terms]
    return " + ".join(written).replace("+ -", "- ").replace("**", "^")


def _lines(keys):
    return "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)
