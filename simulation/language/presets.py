"""Reads a model file's presets."""

import re

from ..errors import quoted
from .document import Table
from .model import POSITIVE, Formula, Parameter, Preset
from .scope import Scope
from .statements import identifier, notes


def read_presets(root: Table, scope: Scope, inputs: dict[str, Parameter]) -> dict[str, Preset]:
    """A file without presets gets one, from its default values."""
    defaults = {name: parameter.value for name, parameter in inputs.items()}
    default = Preset("default", "Default", defaults, *_times(root, 100.0, 0.01, None), False, (), {}, ())
    section, presets = root.table("presets"), dict[str, Preset]()
    for name in section:
        table = section.table(name)
        base = presets.get(table.choice("like", presets, ""), default)
        given, holds = table.table("values"), table.table("printed_holds")
        presets[name] = Preset(
            identifier(section, name, name),
            table.text("title", name),
            {key: given.within(key, given.number(key, base.values[key]), inputs[key].domain) for key in inputs},
            *_times(table, base.T, base.dt, base.view_time),
            in_paper=table.flag("in_paper"),
            printed=_printed(table.table("printed"), scope),
            printed_holds={theorem: holds.flag(theorem) for theorem in holds},
            notes=notes(table, list(section)),
        )
    return presets or {default.id: default}


def _times(table: Table, T: float, dt: float, view_time: float | None) -> tuple[float, float, float | None]:
    return (
        table.within("T", table.number("T", T), POSITIVE),
        table.within("dt", table.number("dt", dt), POSITIVE),
        table.number("view_time", view_time),
    )


def _printed(table: Table, scope: Scope) -> tuple[tuple[Formula, str], ...]:
    for key in table:
        if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", table.text(key)):
            table.complain(key, f'The printed value of {quoted(key)} must be its digits in quotes, such as "0.50".')
    return tuple((scope.formula_from(key, table, key), table.text(key)) for key in table)
