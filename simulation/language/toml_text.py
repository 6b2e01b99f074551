"""Reads TOML 1.1 on every Python, and mends what a word processor or a chat has done to it.

Python's own tomllib reads 1.0 or 1.1, by its version. So a link made on one server could be refused by another.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import tomli

from ..checkpoints import checkpoint
from .pasted import repaired_line
from .toml_lines import Path, lines_by_path, unclosed_brackets

_MOST_REPAIRS = 300
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_ENDLESS_KEY = re.compile(rf"[ \t\[]*(?:{_KEY}[ \t]*\.[ \t]*){{100}}{_KEY}(?:\s*\.\s*{_KEY})*\s*[=\]]")


@dataclass(frozen=True)
class Fault:
    """Where the parser stopped."""

    line: int
    column: int
    reason: str  # in its words, which are not for users
    is_at_the_end: bool


class NotTomlError(ValueError):
    """With a `fault`, `mistakes.syntax` finds the words for it from the `lines`, which are mended up to there."""

    def __init__(self, message: str, line: int = 1, fault: Fault | None = None, lines: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.line, self.fault, self.lines = line, fault, lines


def content_of(text: str) -> dict[str, Any]:
    """Raises NotTomlError."""
    return _read(text)[0]


def fault_in(lines: list[str]) -> Fault | None:
    """Nothing is mended for this."""
    return found if isinstance(found := _parsed(lines), Fault) else None


def mended_lines(text: str) -> list[str]:
    """Of a text that can be read."""
    return [line.removesuffix("\r") for line in _read(text)[1].split("\n")]


def line_of(text: str, path: Path) -> int:
    """Of a key, or else of the nearest table that holds it. The text is one that can be read."""
    lines = _lines_by_path(text)
    while path and path not in lines:
        path = path[:-1]
    return lines.get(path, 1)


@lru_cache(maxsize=1)
def _lines_by_path(text: str) -> dict[Path, int]:
    return lines_by_path(_read(text)[1])


def _read(text: str) -> tuple[dict[str, Any], str]:
    """The content, and the text as it was mended, which has the same lines."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        # The parser would need memory by the square of its length.
        if line.count(".") >= 100 and _ENDLESS_KEY.match(repaired_line(line)):
            raise NotTomlError("This key has too many dots to be one of a model file.", number)
    for _ in range(_MOST_REPAIRS):
        if not isinstance(found := _parsed(lines), Fault):
            return found, "\n".join(lines)
        number = found.line
        if not found.reason:
            raise NotTomlError("A value here is too long, or too deeply nested.", number)
        if not (_repair(lines, number) or _repair(lines, _open_brace_before(lines, number) or number)):
            raise NotTomlError("This line cannot be read.", number, found, lines)
    raise NotTomlError("Too many lines have curly quotes or other pasted signs. Replace them by plain ones.", number)


def _parsed(lines: list[str]) -> dict[str, Any] | Fault:
    checkpoint()
    text = "\n".join(lines)
    last = text.rstrip().count("\n") + 1
    try:
        return tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        return Fault(min(error.lineno, last), error.colno, error.msg, error.pos >= len(error.doc.rstrip()))
    except (RecursionError, ValueError):
        return Fault(last, 1, "", is_at_the_end=True)


def _repair(lines: list[str], number: int) -> bool:
    """Whether that changes the line."""
    before, lines[number - 1] = lines[number - 1], repaired_line(lines[number - 1])
    return lines[number - 1] != before


def _open_brace_before(lines: list[str], number: int) -> int | None:
    """Its line. Braces can span lines, so the parser notices only later that one is never closed."""
    unclosed = unclosed_brackets("\n".join(lines))
    return max((start for bracket, start in unclosed if bracket == "{" and start < number), default=None)
