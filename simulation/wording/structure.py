"""A model's structure in plain words."""

import math

from ..language.notation import PlainText
from ..language.numerals import listed, rounded_text
from ..system.readable import as_written
from ..theory.dynamics.conservation import Total
from ..theory.dynamics.forcing import Forcing
from ..theory.structure.mean_field import MeanField
from ..theory.structure.structure import Structure


def describe_structure(structure: Structure, notation: PlainText) -> dict[str, list[str]]:
    """Lines by their heading. A heading without any is left out."""
    start = dict(zip(structure.constants.system.variables, structure.constants.start, strict=True))
    totals = [f"{_sum(total, notation)} = {rounded_text(total.value_at(start), 6)}" for total in structure.conserved]
    totals += [
        f"{_sum(total, notation)} = {rounded_text(total.value_at(start), 6)}, since it starts where its gains and "
        "losses balance"
        for total in structure.balanced
    ]
    transfers = [
        f"{notation.symbol(one.source)} → {notation.symbol(one.target)} at the rate {notation.of(as_written(one.rate))}"
        for one in structure.transfers
    ]
    found = {
        "Conserved totals": totals or ["None"],
        "Transfers": transfers,
        "Populations": _populations(structure, notation),
        "Environment": [_environment(name, structure, notation) for name in structure.environment],
        "Change of the rates with time": [_forcing(structure.forcing)],
        "Time scales": _time_scales(MeanField(structure)),
    }
    return {heading: lines for heading, lines in found.items() if lines}


def _sum(total: Total, notation: PlainText) -> str:
    return " + ".join(
        ("" if weight == 1 else f"{rounded_text(weight, 4)}\u2009") + notation.symbol(name)
        for name, weight in total.weights.items()
    )


def _populations(structure: Structure, notation: PlainText) -> list[str]:
    closed = {name for total in structure.conserved + structure.balanced for name in total.weights}
    lines = []
    for group in (group for group in structure.groups if group[0] in structure.populations):
        names = listed([notation.symbol(name) for name in group])
        is_slow = len(group) > 1 and not closed.issuperset(group) and structure.is_slow(group)
        lines.append(f"{names}, whose total changes slowly" if is_slow else names)
    counters = [name for name in structure.populations if name in structure.constants.system.traits.counters]
    return lines + [f"{notation.symbol(name)}, a running total on which no equation depends" for name in counters]


def _environment(name: str, structure: Structure, notation: PlainText) -> str:
    sign = ", and may be negative" if name in structure.constants.system.signed else ""
    return f"{notation.symbol(name)} affects the others, but they do not affect it{sign}"


def _forcing(forcing: Forcing | None) -> str:
    if forcing is None:
        return "None"
    if forcing.settles_at == math.inf:
        return "They neither repeat with one period nor settle"
    repeats, until = f"repeat with the period {rounded_text(forcing.period, 4)}", rounded_text(forcing.settles_at)
    if forcing.settles_at == 0:
        return f"They {repeats}" if forcing.repeats else "They are the same at all times"
    return f"They change until t ≈ {until}, and then {repeats if forcing.repeats else 'stay as they are'}"


def _time_scales(mean_field: MeanField) -> list[str]:
    if not mean_field.fastest_rate:
        return []
    fastest, slowest = (
        f"The fastest change takes about {rounded_text(1 / mean_field.fastest_rate, 2)}",
        mean_field.slowest_time,
    )
    if slowest * mean_field.fastest_rate > 1e10:
        return [f"{fastest}. The slowest never ends: at an equilibrium, some deviation neither grows nor fades"]
    if slowest * mean_field.fastest_rate < 1:
        return [fastest]
    return [f"{fastest}, and the slowest near an equilibrium about {rounded_text(slowest, 2)}"]
