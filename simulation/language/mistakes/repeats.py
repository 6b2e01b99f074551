"""A heading or a key that is given twice, which is also how a lost heading shows."""

import re

from ..toml_lines import Path, heading_of, lines_by_path, masked
from ..toml_text import NotTomlError, content_of, fault_in
from .fixes import replaced
from .placing import end_of_table, lost_variable, next_heading, place_of
from .statement import Guess, Statement


def is_repeat(statement: Statement) -> bool:
    """A heading with a wrong bracket can look like one to the parser."""
    faults = [statement.fault, fault_in(statement.lines[statement.first - 1 : statement.number])]
    return all(fault.reason.startswith(("Cannot", "Duplicate")) for fault in faults if fault)


def guess(statement: Statement) -> Guess:
    first, lines = statement.first, statement.lines
    try:
        own = "\n".join(lines[first - 1 : statement.number])
        content_of(own)
        path = max((path for path, line in lines_by_path(own).items() if line == 1), key=len)
    except NotTomlError:
        return Guess("A name is given twice in this entry. Keep one of them.")
    earlier = lines_by_path("\n".join(lines[: first - 1]))
    if lines[first - 1].lstrip().startswith("["):
        return _heading(statement, tuple(part for part in path if isinstance(part, str)), earlier)
    return _key(statement, str(path[0]), earlier)


def _heading(statement: Statement, path: tuple[str, ...], earlier: dict[Path, int]) -> Guess:
    lines, number, heading = statement.lines, statement.number, statement.text[: len(statement.code)].strip()
    named = {tuple(part for part in known if isinstance(part, str)): line for known, line in earlier.items()}
    before = next((named[path[:length]] for length in range(len(path), 0, -1) if path[:length] in named), 1)
    other = masked(lines[before - 1]).strip()
    if not other.startswith("["):
        return Guess(
            f"Line {before} already gives {heading.strip('[]')}. Put all of its entries in one of the two places."
        )
    if other.startswith("[[") != heading.startswith("[["):
        return Guess(f"{heading} is written {other} in line {before}. Give both the same brackets.")
    message = f"{heading} already stands in line {before}, and can stand only once."
    last = end_of_table(lines, number)
    entries = lines[number:last]
    if comment := statement.text[len(statement.code) :].strip():
        entries.insert(0, comment)
    end = end_of_table(lines, before)
    merged = replaced(replaced(lines, number, last), end + 1, end, *entries)
    if statement.is_mended_in(merged, end + len(entries)):
        return Guess(f"{message} Move these entries there.", "Move them there" if entries else "Take it out", merged)
    if len(path) == 1:
        return Guess(f"{message} Move these entries there, and keep one of each name.")
    return Guess(f"{message} Give this one another name, or keep one of each entry under the first.")


def _key(statement: Statement, key: str, earlier: dict[Path, int]) -> Guess:
    lines, first = statement.lines, statement.first
    headings = {line for line in earlier.values() if lines[line - 1].lstrip().startswith("[")}
    top = max(headings, default=0)
    table = max((path for path, line in earlier.items() if line == top), key=len, default=())
    before = earlier.get((*table, key), top)
    twice = f"{key} is given twice {place_of(table)}, first in line {before}."
    if before == first - 1 == statement.number - 1 and lines[before - 1].strip() == statement.text.strip():
        return Guess(f"{twice} Keep one of them.", "Take this one out", replaced(lines, first, first))
    # The lost heading stood after the last empty line, if there is one between the two.
    start = next((number + 1 for number in range(first - 1, before, -1) if not lines[number - 1].strip()), first)
    block = "\n".join(lines[start - 1 : next_heading(lines, start) - 1])
    keys = re.findall(r"^\s*(\w+)\s*=", masked(block), re.MULTILINE)
    if len(table) == 2 and table[0] == "variables" and "start" in keys and len(keys) > 1:
        return lost_variable(lines, start, twice)
    if table and isinstance(table[-1], int) and len(keys) > 1:
        message = f"{twice} If a new one begins here, write {heading_of(table)} above it."
        headed = replaced(lines, start, start - 1, heading_of(table))
        is_certain = not lines[start - 2].strip() and statement.is_mended_in(headed)
        return Guess(message, f"Add {heading_of(table)}", headed if is_certain else None, start)
    together = " All terms of an equation go into one." if key in ("drift", "noise") else ""
    return Guess(f"{twice} Keep one of them, or add the heading that this one belongs under.{together}", line=first)
