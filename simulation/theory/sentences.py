"""Theory in plain words."""

import math
import re
from collections.abc import Iterator

from ..language.evaluate import all_true, compare, evaluate
from ..language.expressions import Name, names_in
from ..language.model import INVASION, Model, Phrase, Relation
from ..language.numerals import distinct_texts, listed, rounded_text
from ..language.statements import PLACEHOLDER
from ..system.methods import Cause
from .constants import Constants
from .hypotheses import CheckedCondition, CheckedTheorem
from .individuals.sentences import phrases_on_individuals
from .invasion_sentences import formula_agrees, invasion_phrase, rate_text


def headline(
    model: Model, constants: Constants, theorems: list[CheckedTheorem], outbreak_can_last: bool | None = False
) -> str:
    """The first phrase that applies in each part of the summary, or else the thresholds; and which theorems speak."""
    parts = []
    for phrases in model.summary:
        if first := next(applying(phrases, constants), None):
            parts.append(first)
    if not model.summary:
        has_rate = model.disease.infected and not model.individuals
        parts = [invasion_phrase(model, constants, outbreak_can_last)] if has_rate else []
        for name in model.thresholds:
            if name != model.derived_invasion_rate and not _repeats_invasion_rate(model, constants, name):
                parts.append(f"{model.symbols[name]} = {value_text(constants.number(name))}")
        if model.disease.infected and model.individuals:
            parts += phrases_on_individuals(constants)
    is_open = constants.invasion_needs_simulation and any(_awaits_the_rate(one, constants) for one in theorems)
    if theorems and not is_open and not _is_held_at_zero(constants):
        parts.append(_which_apply(theorems))
    if not parts:
        return ""
    return (
        re.sub(
            "^(no|nobody|in|every|cases) ",
            lambda first: first[0].capitalize(),
            "; ".join(parts).replace(" = undefined", " is undefined"),
        )
        + "."
    )


def _awaits_the_rate(checked: CheckedTheorem, constants: Constants) -> bool:
    names = {name for one in checked.conditions for name in names_in(one.condition.formula.tree)}
    reasons = map(constants.why_undefined, names) if checked.holds is None else ()
    return any(reason and reason.cause is Cause.NO_EXACT_ROUTE for reason in reasons)


def _repeats_invasion_rate(model: Model, constants: Constants, name: str) -> bool:
    """Where it disagrees, a remark gives both values."""
    return model.own_invasion_name == name and formula_agrees(model, constants) is not None


def _is_held_at_zero(constants: Constants) -> bool:
    """The disease or a population starts at zero, and nothing brings it in. Theorems tacitly exclude such a start."""
    system = constants.system
    start = dict(zip(system.variables, constants.start, strict=True))
    absent = [name for name in start if start[name] == 0]
    if any(system.traits.variables[name].is_proportional for name in absent):
        return True
    return bool(system.infected) and all(
        name in absent and evaluate(system.equations.drift[name], constants.at(start)) == 0 for name in system.infected
    )


def _which_apply(theorems: list[CheckedTheorem]) -> str:
    deciding = [checked for checked in theorems if checked.theorem.threshold]
    names = [checked.theorem.label for checked in deciding or theorems if checked.holds]
    if not names:
        return "no threshold theorem applies" if deciding else "no theorem applies"
    if len(names) == 1:
        return f"{names[0]} applies"
    if all(name.startswith("Theorem ") for name in names):
        return f"Theorems {listed([name.removeprefix('Theorem ') for name in names])} apply"
    return f"{listed(names)} apply"


def applying(phrases: tuple[Phrase, ...], constants: Constants) -> Iterator[str]:
    """One by one, since a later condition can need an equilibrium."""

    def value(match: re.Match[str]) -> str:
        quantity = constants.system.quantities.get(match[1])
        if constants.extremes and quantity and quantity.tree == Name(INVASION):
            return rate_text(constants)
        return value_text(constants.number(match[1]))

    return (PLACEHOLDER.sub(value, phrase.text) for phrase in phrases if all_true(phrase.when, constants))


def holds_text(holds: bool | None) -> str:
    if holds is None:
        return "undefined"
    return "holds" if holds else "fails"


def hypotheses_text(hold: bool | None) -> str:
    """Beside a theorem, "holds" and "fails" would be read as verdicts on its conclusion."""
    if hold is None:
        return "hypotheses undefined"
    return "hypotheses met" if hold else "hypotheses not met"


def stability_text(stable: bool | None) -> str:
    if stable is None:
        return "undecided"
    return "stable" if stable else "unstable"


def value_text(value: float, digits: int = 3) -> str:
    """Many quantities are compared with 1, so 1.0004 must not read as 1."""
    return distinct_texts(value, 1, digits)[0]


def side_texts(checked: CheckedCondition, digits: int = 3) -> tuple[str, str]:
    if _sides_are_equal(checked):
        both = rounded_text(checked.right, digits)
        return both, both
    left, right = distinct_texts(checked.left, checked.right, digits)
    if "." not in left + right and "." in rounded_text(checked.left - checked.right, digits):
        return distinct_texts(checked.left, checked.right, digits + 1)  # or else 2 > 1 would hold by 0.998
    return left, right


def margin_text(checked: CheckedCondition) -> str:
    """How far a condition is from flipping."""
    word, gap = holds_text(checked.holds), abs(checked.left - checked.right)
    if checked.holds is None:
        return word
    if _sides_are_equal(checked):
        return word if checked.relation is Relation.EQUAL else f"{word}, on the boundary"
    return f"{word} by {rounded_text(gap)}" if math.isfinite(gap) else f"{word} by any margin"


def _sides_are_equal(checked: CheckedCondition) -> bool:
    return bool(compare(checked.left, Relation.EQUAL, checked.right) == 1)
