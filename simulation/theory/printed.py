"""What a paper prints for an example, beside the recomputed value."""

from dataclasses import dataclass

from ..language.evaluate import evaluate
from ..language.model import Model, Preset
from ..language.notation import PlainText
from ..language.numerals import rounded_text
from .constants import Constants, as_number
from .report import HOLDS, check_theorems


@dataclass(frozen=True)
class Comparison:
    subject: str
    printed: str
    recomputed: str
    agreement: str


def printed_values(model: Model, preset: Preset) -> list[Comparison]:
    constants, rows = Constants(model, preset.values), []
    for formula, text in preset.printed:
        value = as_number(evaluate(formula.tree, constants))
        gap, last_digit = abs(value - float(text)), 10.0 ** -len(text.partition(".")[2])
        agreement = "agrees" if gap < last_digit else "nearly" if gap < 0.005 * abs(value) else "differs"
        rows.append(Comparison(PlainText(model.symbols).of(formula.written), text, rounded_text(value, 5), agreement))
    for checked in check_theorems(constants) if preset.printed_holds else ():
        if (printed := preset.printed_holds.get(checked.theorem.id)) is not None:
            agreement = "agrees" if printed == checked.holds else "differs"
            rows.append(Comparison(checked.theorem.label, HOLDS[printed], HOLDS[checked.holds], agreement))
    return rows
