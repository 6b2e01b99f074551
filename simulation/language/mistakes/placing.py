"""Where tables begin and end, and the heading of a variable that has lost it."""

import re
from typing import Any

from ..functions import CONSTANTS
from ..model import START_PREFIX, TIME
from ..pasted import is_fence, plain_expression, spelled_out
from ..toml_lines import Path, heading_of, lines_of_headings
from ..toml_text import NotTomlError, content_of
from .fixes import replaced
from .statement import Guess

_NAMELESS = "without a name"
_DECLARING = ("parameters", "variables", "definitions", "quantities", "regimes", "jumps")


def place_of(table: Path) -> str:
    return f"under {heading_of(table)}" if table else "at the top of the file"


def next_heading(lines: list[str], after: int) -> int:
    """Or else the line after the last."""
    return next((number for number in lines_of_headings("\n".join(lines)) if number > after), len(lines) + 1)


def end_of_table(lines: list[str], heading: int) -> int:
    """Its last entry's last line. The comments after that are about the next table."""
    last = next_heading(lines, heading) - 1
    while last > heading and (re.match(r"\s*(#|$)", lines[last - 1]) or is_fence(lines[last - 1])):
        last -= 1
    return last


def lost_variable(lines: list[str], start: int, symptom: str) -> Guess:
    """For entries of a variable from the line `start` on. Its name is the one that the equations use and lack."""
    try:
        content = content_of("\n".join(replaced(lines, start, start - 1, f'[variables."{_NAMELESS}"]')))
    except NotTomlError:
        content = {}
    name = _only_missing_variable(content)
    if not name:
        message = f"{symptom} If a new variable begins here, write its heading above, as in [variables.V]."
        return Guess(message, line=start)
    heading = f"[variables.{name}]"
    message = f"{symptom} If the variable {name} begins here, write {heading} above."
    return Guess(message, f"Add {heading}", replaced(lines, start, start - 1, heading), start)


def _only_missing_variable(content: dict[str, Any]) -> str:
    sections = {key: value for key, value in content.items() if isinstance(value, dict)}
    declared = {spelled_out(name.partition("(")[0]) for key in _DECLARING for name in sections.get(key, {})}
    texts = [
        text
        for section in ("variables", "flows")
        for table in sections.get(section, {}).values()
        if isinstance(table, dict)
        for key in ("drift", "noise", "rate", "from", "to")
        for text in (table[key].values() if isinstance(table.get(key), dict) else [table.get(key)])
        if isinstance(text, str)
    ]
    used = re.findall(r"(?<![\w.])[^\W\d]\w*\b(?![(.])", plain_expression(" ".join(texts)))
    missing = {name for name in used if spelled_out(name) not in {*declared, *CONSTANTS, TIME, "and", "or"}}
    # A new variable often comes with a new parameter. Authors write all their variables in one case.
    cases = {name[:1].isupper() for name in sections.get("variables", {}) if name != _NAMELESS} or {True}
    fitting = [name for name in missing if name[0].isupper() in cases and not name.startswith(START_PREFIX)]
    return fitting[0] if len(fitting) == 1 else ""
