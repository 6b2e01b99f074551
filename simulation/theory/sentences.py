"""Theory in plain words."""

import math
import re
from collections.abc import Iterator

from ..language.evaluate import all_true, compare
from ..language.model import Phrase
from ..language.numerals import distinct_texts, listed, rounded_text
from ..language.statements import PLACEHOLDER
from .constants import Constants
from .report import CheckedCondition, CheckedTheorem


def headline(constants: Constants, theorems: list[CheckedTheorem]) -> str:
    """The first phrase that applies in each part of the file's summary, and then which theorems speak."""
    parts = [said for part in constants.model.summary if (said := next(applying(part, constants), None))]
    model = constants.model
    if not model.summary:
        leading = [name for name, quantity in model.quantities.items() if quantity.threshold is not None]
        parts = [f"{model.symbols[name]} = {value_text(constants.number(name))}" for name in leading]
    deciding = [checked for checked in theorems if checked.theorem.threshold]
    if theorems:
        names = [checked.theorem.label for checked in deciding or theorems if checked.holds]
        if len(names) > 1 and all(name.startswith("Theorem ") for name in names):
            names = [names[0].replace(" ", "s "), *(name.removeprefix("Theorem ") for name in names[1:])]
        none = "no threshold theorem applies" if deciding else "no theorem applies"
        parts.append(f"{listed(names)} {'applies' if len(names) == 1 else 'apply'}" if names else none)
    sentence = re.sub("^no ", "No ", "; ".join(parts))
    return sentence and f"{sentence}."


def applying(phrases: tuple[Phrase, ...], constants: Constants) -> Iterator[str]:
    """One by one, since a later condition can need an equilibrium."""

    def value(match: re.Match[str]) -> str:
        return value_text(constants.number(match[1]))

    return (PLACEHOLDER.sub(value, phrase.text) for phrase in phrases if all_true(phrase.when, constants))


def value_text(value: float, digits: int = 3) -> str:
    """Many quantities are compared with 1, so 1.0004 must not read as 1."""
    return distinct_texts(value, 1, digits)[0]


def side_texts(checked: CheckedCondition) -> tuple[str, str]:
    if compare(checked.left, "==", checked.right) == 1:
        return (rounded_text(checked.right),) * 2
    return distinct_texts(checked.left, checked.right)


def margin_text(checked: CheckedCondition) -> str:
    """How far a condition is from flipping."""
    if checked.holds is None:
        return "undefined"
    word, gap = "holds" if checked.holds else "fails", abs(checked.left - checked.right)
    if compare(checked.left, "==", checked.right) == 1:
        return word if checked.condition.relation == "==" else f"{word}, on the boundary"
    return f"{word} by {rounded_text(gap)}" if math.isfinite(gap) else f"{word} by any margin"
