"""For the controls, the leading sentence and the theorem panel."""

import math
from typing import Any
from urllib.parse import parse_qsl

from ...service.scenarios.scenario import Scenario
from ...service.service import Service, Theory
from ...service.work.jobs import Task
from ...simulation.engine.forms import describe_steps
from ...simulation.errors import InputError
from ...simulation.language.notation import RELATIONS, PlainText
from ...simulation.language.numerals import rounded_text
from ...simulation.theory.report import HOLDS, STABLE, CheckedCondition, CheckedTheorem
from ...simulation.theory.sentences import margin_text, side_texts, value_text


def panel(service: Service, scenario: Scenario) -> dict[str, Any]:
    theory, model = service.theory(scenario), scenario.model
    return {
        "changes": scenario.changes(),
        "texts": scenario.texts(),
        "headline": theory.headline,
        "remarks": theory.remarks,
        "theorems": {checked.theorem.id: _theorem(checked, PlainText(model.symbols)) for checked in theory.theorems},
        "quantities": {name: value_text(theory.constants.number(name), 4) for name in model.quantities},
        "equilibria": _equilibria(theory) if scenario.view.tab in ("phase", "equations") else None,
        "steps": list(describe_steps(model, scenario.scheme).values()),
        "differences": _differences(service.theory(pinned(service, scenario)), theory) if scenario.view.pin else None,
    }


def flips(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    def described(found: dict[str, Any]) -> dict[str, Any]:
        for name, marks in found.items():
            for mark in marks:
                mark["text"] += (
                    f"{' at' * mark['threshold']} {scenario.model.symbols[name]} = {rounded_text(mark['value'])}"
                )
        return found

    return service.flips(scenario).then(described)


def pinned(service: Service, scenario: Scenario) -> Scenario:
    try:
        return service.scenario(scenario.model, parse_qsl(scenario.view.pin, keep_blank_values=True))
    except InputError as error:
        raise InputError("view_pin", f"In the pinned scenario, {error}") from None


def _equilibria(theory: Theory) -> list[dict[str, Any]]:
    return [
        {
            "symbol": theory.scenario.model.symbols.get(point.name, ""),
            "kind": point.kind,
            "state": list(point.state.values()),
            "text": f"({', '.join(rounded_text(value, 4) for value in point.state.values())})",
            "stability": STABLE[point.stable],
        }
        for point in theory.equilibria
    ]


def _theorem(checked: CheckedTheorem, notation: PlainText) -> dict[str, Any]:
    def row(condition: CheckedCondition) -> dict[str, str]:
        numbers = f" {RELATIONS[condition.condition.relation]} ".join(side_texts(condition))
        return {"status": HOLDS[condition.holds], "numbers": numbers, "margin": margin_text(condition)}

    def relative_gap(condition: CheckedCondition) -> float:
        gap = abs(condition.left - condition.right) / (abs(condition.left) + abs(condition.right) or 1)
        return 1.0 if math.isnan(gap) else gap

    if not checked.defined:
        lead = {"formula": "", "numbers": checked.theorem.undefined_because or "Not defined here.", "margin": ""}
    elif checked.conditions:  # the one that decides: the nearest to failing, or the furthest from holding
        deciding = [condition for condition in checked.conditions if condition.holds == checked.holds]
        condition = (min if checked.holds else max)(deciding, key=relative_gap)
        lead = {"formula": notation.condition(condition.condition), **row(condition)}
    else:
        lead = {"formula": "", "numbers": "No hypotheses.", "margin": ""}
    return {"status": HOLDS[checked.holds], "lead": lead, "rows": [*map(row, checked.conditions + checked.shows)]}


def _differences(before: Theory, after: Theory) -> list[str]:
    model, old, new = after.scenario.model, before.scenario.texts(), after.scenario.texts()
    changed = [name for name in after.scenario.run if old[name] != new[name]]
    found = [f"{model.symbols[name] if name in model.inputs else name} {old[name]} → {new[name]}" for name in changed]
    for name, quantity in model.quantities.items():
        texts = value_text(before.constants.number(name)), value_text(after.constants.number(name))
        if quantity.threshold is not None and texts[0] != texts[1]:
            found.append(f"{model.symbols[name]} {' → '.join(texts)}")
    for first, second in zip(before.theorems, after.theorems, strict=True):
        if first.holds != second.holds:
            found.append(f"{first.theorem.label} {HOLDS[first.holds]} → {HOLDS[second.holds]}")
    return found + ["so the noise differs too"] * bool({"seed", "dt"} & set(changed))
