"""Reads TOML 1.1 on every Python, mends what a word processor has done to it, and says what else is wrong.

Python's own tomllib reads 1.0 or 1.1, by its version. So a link made on one server could be refused by another.
"""

import re
from functools import lru_cache
from typing import Any

import tomli

from ..checkpoints import checkpoint
from .pasted import repaired_line
from .toml_lines import Path, lines_by_path, lines_of_unclosed_braces

_MOST_REPAIRS = 300
_HINTS = {
    r"=\s*-?\d+,\d": "Write numbers with a decimal point.",
    r"=\s*-?\.\d": "Write 0.5, not .5.",
    r"=\s*(?!true|false)([^\W\d]|[\d.]+\s*[*/^])": "Text and expressions need quotes.",
}
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_ENDLESS_KEY = re.compile(rf"[ \t\[]*(?:{_KEY}[ \t]*\.[ \t]*){{100}}{_KEY}(?:\s*\.\s*{_KEY})*\s*[=\]]")


class NotTomlError(ValueError):
    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


def content_of(text: str) -> dict[str, Any]:
    """Raises NotTomlError."""
    return _read(text)[0]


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
    last = text.rstrip().count("\n") + 1
    for _ in range(_MOST_REPAIRS):
        checkpoint()
        try:
            return tomli.loads(mended := "\n".join(lines)), mended
        except tomli.TOMLDecodeError as error:
            number, column, reason = min(error.lineno, last), error.colno, error.msg
        except (RecursionError, ValueError):
            raise NotTomlError("This is not valid TOML: a value is too long or too deeply nested.", last) from None
        if not (_repair(lines, number) or _repair(lines, _open_brace_before(lines, number) or number)):
            break
    raise _explained(lines, number, column, reason)


def _repair(lines: list[str], number: int) -> bool:
    """Whether that changes the line."""
    before, lines[number - 1] = lines[number - 1], repaired_line(lines[number - 1])
    return lines[number - 1] != before


def _open_brace_before(lines: list[str], number: int) -> int | None:
    """Its line. Braces can span lines, so the parser notices only later that one is never closed."""
    return max((start for start in lines_of_unclosed_braces("\n".join(lines)) if start < number), default=None)


def _explained(lines: list[str], number: int, column: int, reason: str) -> NotTomlError:
    line = lines[number - 1]
    if line.count('"') % 2 and re.search("Illegal character|Unterminated string", reason):
        return NotTomlError("This is not valid TOML: a closing quote is missing.", number)
    if start := _open_brace_before(lines, number):
        return NotTomlError("This is not valid TOML: a closing } is missing.", start)
    if reason == "Unclosed inline table" and number > 1 and not line[: column - 1].strip() and line[column - 1 :]:
        return NotTomlError("This is not valid TOML: a comma is missing before this entry.", number)
    unquoted = re.sub(r'"[^"]*"|#.*', '""', line)
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, unquoted)]
    return NotTomlError(" ".join([f"This is not valid TOML: {reason}.", *hints[:1]]), number)
