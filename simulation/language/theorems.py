"""Reads a model file's theorems and their claims."""

from collections.abc import Collection
from dataclasses import replace

from .document import Table
from .model import Claim, Conditions, Theorem
from .scope import Scope
from .statements import identifier, notes

CLAIM_KINDS = (
    "positive",
    "average",
    "persists",
    "growth",
    "tends-to",
    "band",
    "stationary",
    "bounded",
    "exists",
    "stable",
)
_STATEMENT_KINDS = {"thm": "Theorem", "lem": "Lemma", "cor": "Corollary", "prop": "Proposition"}


def read_theorems(
    root: Table, scope: Scope, presets: Collection[str], variables: Collection[str], equilibria: Collection[str]
) -> dict[str, Theorem]:
    def claims(parent: Table, key: str, hypotheses: Conditions) -> tuple[Claim, ...]:
        return tuple(_claim(table, scope, hypotheses, variables, equilibria) for table in parent.tables(key))

    found: dict[str, Theorem] = {}
    for table in root.tables("theorems"):
        id_ = identifier(table, "id", table.text("id"))
        if id_ in found:
            table.complain("id", f"Two theorems have the id {id_}.")
        kind, _, number = id_.partition("-")
        extended = found.get(table.choice("extends", found, ""))
        hypotheses = (extended.hypotheses if extended else ()) + scope.conditions(table, "hypotheses")
        found[id_] = Theorem(
            id=id_,
            name=f"{_STATEMENT_KINDS[kind]} {number}" if kind in _STATEMENT_KINDS and number else "",
            title=table.text("title", id_),
            hypotheses=hypotheses,
            claims=claims(table, "claims", hypotheses),
            corrections=claims(table, "corrections", hypotheses),
            shows=scope.conditions(table, "shows"),
            threshold=table.flag("threshold"),
            defined_when=scope.conditions(table, "defined_when"),
            undefined_because=table.text("undefined_because", ""),
            notes=notes(table, presets),
        )
    return found


def _claim(
    table: Table, scope: Scope, hypotheses: Conditions, variables: Collection[str], equilibria: Collection[str]
) -> Claim:
    kind = table.choice("kind", CLAIM_KINDS, None)
    hypotheses = (scope.conditions(table, "instead") or hypotheses) + scope.conditions(table, "also")
    claim = Claim(table.text("text"), kind, hypotheses, table.flag("without_noise"))
    if kind in (None, "stationary"):
        return claim
    if kind == "positive":
        return replace(claim, variables=table.choices("variables", variables) or tuple(variables))
    if kind == "exists":
        return replace(claim, exactly_when=scope.conditions(table, "exactly_when"))
    if kind == "stable" or (kind == "tends-to" and "equilibrium" in table.content):
        return replace(claim, equilibrium=table.choice("equilibrium", equilibria))
    claim = replace(claim, of=scope.with_state.formula(table, "of"))
    if kind in ("persists", "bounded"):
        return claim
    if kind == "band":
        return replace(claim, at_least=scope.formula(table, "at_least"), at_most=scope.formula(table, "at_most"))
    if kind == "tends-to" or "equals" in table.content:
        value = scope.formula(table, "equals")
        return replace(claim, at_least=value, at_most=value)
    lower, upper = scope.optional_formula(table, "at_least"), scope.optional_formula(table, "at_most")
    if (lower is None) == (upper is None):
        table.complain("kind", "Give one of equals, at_least and at_most; two bounds are two claims.")
    return replace(claim, at_least=lower, at_most=upper)
