"""How the pinned run differs from this one."""

import math

from ...service.scenarios.scenario import Scenario
from ...service.theory import Theory
from ...service.vocabulary import Scheme, distinct_texts, hypotheses_text, value_text
from .page_words import scheme_text

_MOST_NAMED = 3  # values in a run's name


def differences(before: Theory, after: Theory) -> list[str]:
    model, changed = after.scenario.model, _changed(before.scenario, after.scenario)
    found = [f"{label}{':' * (name == 'scheme')} {old} → {new}" for name, (label, old, new) in changed.items()]
    is_open = before.constants.invasion_needs_simulation or after.constants.invasion_needs_simulation
    for name in model.thresholds:
        values = [theory.value(name) for theory in (before, after)]
        old_value, new_value = map(value_text, values)
        text = f"{model.symbols[name]} {old_value} → {new_value}"
        if old_value != new_value and text not in found and not (is_open and math.isnan(sum(values))):
            found.append(text)
    for first, second in zip(before.theorems, after.theorems, strict=True):
        if first.holds != second.holds and not (is_open and None in (first.holds, second.holds)):
            now = hypotheses_text(second.holds).removeprefix("hypotheses ")
            found.append(f"{first.theorem.label}: {hypotheses_text(first.holds)} → {now}")
    if "seed" in changed or before.scenario.grid.dt != after.scenario.grid.dt:
        found.append("so the noise differs too")
    return found


def run_names(before: Scenario, after: Scenario) -> tuple[str, str]:
    """Each by its values that the other does not share."""
    changed = list(_changed(before, after).values())
    shown, more = changed[:_MOST_NAMED], len(changed) - _MOST_NAMED
    rest = f" and {more} more" if more > 0 else ""
    return (
        ", ".join(f"{label} = {old}" for label, old, _ in shown) + rest,
        ", ".join(f"{label} = {new}" for label, _, new in shown) + rest,
    )


def _changed(before: Scenario, after: Scenario) -> dict[str, tuple[str, str, str]]:
    """By its name in a link, each value that differs: its label, and its old and its new text."""
    model = after.model
    old, new = ({"dt": "automatic"} | scenario.texts() for scenario in (before, after))

    def in_words(name: str) -> tuple[str, str, str]:
        if name == "scheme":
            return name, scheme_text(model, Scheme(old[name])), scheme_text(model, Scheme(new[name]))
        if name in model.inputs:
            return model.symbols[name], *distinct_texts(float(old[name]), float(new[name]), 6)
        return name, old[name], new[name]

    return {name: in_words(name) for name in after.run_values | before.run_values if old[name] != new[name]}
