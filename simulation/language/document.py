"""Typed reading of a TOML file that remembers lines, and collects every problem instead of stopping at one."""

import math
import re
import tomllib
from collections.abc import Collection, Iterator
from enum import StrEnum
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from ..checkpoints import checkpoint
from ..errors import quoted
from .evaluate import TrackedValues, evaluate_with_error
from .expressions import ExpressionError, names_in, parse
from .key_hints import hint_for_key
from .model import Domain, Problem
from .pasted import plain_expression, repaired_line

Path = tuple[str | int, ...]
Kind = TypeVar("Kind", bound=StrEnum)
REQUIRED: Any = object()

_MOST_REPAIRS = 300
_MOST_HINTS = 100  # each compares a word with every known one
_MOST_LISTED = 200
_HINTS = {
    r"=\s*-?\d+,\d": "Write numbers with a decimal point.",
    r"=\s*-?\.\d": "Write 0.5, not .5.",
    r"=\s*(?!true|false)([^\W\d]|[\d.]+\s*[*/^])": "Text and expressions need quotes.",
}
_ARITHMETIC = re.compile(r"(?:[\d .+*/^()-]|(?<=\d)[eE](?=[+-]?\d))+")
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")
_ENDLESS_KEY = re.compile(rf"[ \t\[]*(?:{_KEY}[ \t]*\.[ \t]*){{100}}{_DOTTED}\s*[=\]]")


class ModelFileError(ValueError):
    def __init__(self, file: str, problems: Collection[Problem]) -> None:
        self.file, self.problems = file, sorted(set(problems))
        super().__init__("\n".join(f"{file}, line {problem.line}: {problem.message}" for problem in self.problems))

    def __reduce__(self) -> tuple[type, tuple[str, list[Problem]], dict[str, object]]:
        """So that it can come back from another process."""
        return type(self), (self.file, self.problems), vars(self)


class Document:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self._problems: list[Problem] = []
        self._tables: list[Table] = []
        self._text = text
        self.root = self.table(_parsed(text, file), ())

    def table(self, content: dict[str, Any], path: Path) -> "Table":
        checkpoint()
        self._tables.append(Table(self, content, path))
        return self._tables[-1]

    def complain(self, path: Path, message: str) -> None:
        checkpoint()
        self._problems.append(Problem(line_of(self._text, path), message))

    @property
    def wants_hints(self) -> bool:
        return len(self._problems) < _MOST_HINTS

    def finish(self) -> None:
        """Raises if anything was wrong, or if a key was never asked for."""
        for table in self._tables:
            for key in table.content.keys() - table.asked:
                hint = hint_for_key(key, table.asked) if self.wants_hints else ""
                table.complain(key, f"{quoted(key)} is not a known key here.{hint}")
        if self._problems:
            raise ModelFileError(self.file, self._problems)


class Table:
    """After a complaint each reader returns a harmless value, so that reading can go on."""

    def __init__(self, document: Document, content: dict[str, Any], path: Path) -> None:
        self.document, self.content, self.path = document, content, path
        self.asked: set[str] = set()

    def __iter__(self) -> Iterator[str]:
        return iter(self.content)

    def complain(self, key: str, message: str) -> None:
        self.document.complain((*self.path, key), message)

    def text(self, key: str, default: Any = REQUIRED) -> str:
        return self._get(key, default, (str,), "text in quotes", "")

    def expression(self, key: str) -> str:
        return str(self._get(key, REQUIRED, (str, int, float), "an expression in quotes", "0"))

    def choice(self, key: str, choices: Collection[str], default: Any = REQUIRED) -> str:
        value = self.text(key, default)
        if isinstance(self.content.get(key), str) and value not in choices:
            self.complain(key, f"{key} must be one of {_listed(choices) or 'nothing yet'}, not {quoted(value)}.")
            return next(iter(choices), "")
        return value

    def member(self, key: str, kinds: type[Kind]) -> Kind:
        value = self.choice(key, list(kinds))
        return kinds(value) if value else next(iter(kinds))

    def flag(self, key: str) -> bool:
        return self._get(key, False, (bool,), "true or false", False)

    def number(self, key: str, default: Any = REQUIRED) -> float:
        self.asked.add(key)
        value = _arithmetic(self.content.get(key))
        if value is None:
            value = self._get(key, default, (int, float), 'a number, such as 0.05 or "1/20"', 1.0)
        if key not in self.content:
            return value
        if not abs(value) < 1e308 or math.isnan(value):
            self.complain(key, f"{key} must be a finite number.")
            return 1.0
        return value + 0.0

    def within(self, key: str, value: float, domain: Domain, subject: str = "") -> float:
        if complaint := domain.complaint(value):
            self.complain(key, f"{subject or key} {complaint}")
        return value

    def texts(self, key: str, example: str = "R0 > 1") -> list[str]:
        return self._list(key, (str,), f'a list of texts, such as ["{example}"]')

    def expressions(self, key: str, example: str) -> list[str]:
        return [str(item) for item in self._list(key, (str, int, float), f"a list, such as {example}")]

    def rows(self, key: str, example: str) -> list[list[str]]:
        """Of expressions."""
        expected = f"a list of rows, such as {example}"
        rows = self._list(key, (list,), expected)
        if all(type(item) in (str, int, float) for row in rows for item in row):
            return [[str(item) for item in row] for row in rows]
        self.complain(key, f"{key} must be {expected}.")
        return []

    def choices(self, key: str, choices: Collection[str]) -> tuple[str, ...]:
        chosen = self.texts(key, next(iter(choices), "I"))
        for text in set(chosen) - set(choices):
            self.complain(key, f"{quoted(text)} is not one of {_listed(choices)}.")
        return tuple(text for text in chosen if text in choices)

    def table(self, key: str, example: str = "name = …") -> "Table":
        return self.document.table(
            self._get(key, {}, (dict,), f"a table, such as {{ {example} }}", {}), (*self.path, key)
        )

    def entry(self, key: str) -> "Table":
        """A table, where `x = 1` is short for `x = { value = 1 }`."""
        self.asked.add(key)
        content = self.content[key]
        return self.document.table(content if isinstance(content, dict) else {"value": content}, (*self.path, key))

    def tables(self, key: str) -> list["Table"]:
        heading = ".".join(part for part in (*self.path, key) if isinstance(part, str))
        contents = self._list(key, (dict,), f"a list of tables, written [[{heading}]]")
        return [self.document.table(content, (*self.path, key, index)) for index, content in enumerate(contents)]

    def _list(self, key: str, kinds: tuple[type, ...], expected: str) -> list[Any]:
        items = self._get(key, [], (list,), expected, [])
        if all(type(item) in kinds for item in items):
            return items
        self.complain(key, f"{key} must be {expected}.")
        return []

    def _get(self, key: str, default: Any, kinds: tuple[type, ...], expected: str, harmless: Any) -> Any:
        self.asked.add(key)
        if type(self.content.get(key)) in kinds:
            return self.content[key]
        if key not in self.content and default is not REQUIRED:
            return default
        place = ".".join(str(part) for part in self.path if isinstance(part, str)) or "the file"
        self.complain(key, f"{key} in {place} must be {expected}." if key in self.content else f"{place} needs {key}.")
        return harmless


def _arithmetic(text: object) -> float | None:
    """A rate is often known as one over a time, which TOML has no number for."""
    plain = plain_expression(text) if isinstance(text, str) else ""
    if not _ARITHMETIC.fullmatch(plain):
        return None
    try:
        tree = parse(plain)
    except ExpressionError:
        return None
    if names_in(tree):
        return None
    value, error = map(float, evaluate_with_error(tree, TrackedValues({})))
    short = float(f"{value:.12g}")  # 0.29 * 100 is 29, and not the double below it
    return short if abs(short - value) <= error else value


def _listed(choices: Collection[str]) -> str:
    return ", ".join(islice(choices, _MOST_LISTED)) + (", …" if len(choices) > _MOST_LISTED else "")


def _parsed(text: str, file: str) -> dict[str, Any]:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        # tomllib would need memory by the square of its length.
        if line.count(".") >= 100 and _ENDLESS_KEY.match(repaired_line(line)):
            raise ModelFileError(file, [Problem(number, "This key has too many dots to be one of a model file.")])
    for _ in range(_MOST_REPAIRS):
        checkpoint()
        try:
            return tomllib.loads("\n".join(lines))
        except (RecursionError, ValueError) as error:
            place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
            number = int(place[1]) if place and place[1] else text.rstrip().count("\n") + 1
            reason = str(error)[: place.start()] if place else "a value is too long or too deeply nested"
        if repaired_line(lines[number - 1]) == lines[number - 1]:
            break
        lines[number - 1] = repaired_line(lines[number - 1])
    unquoted = re.sub(r'"[^"]*"|#.*', '""', lines[number - 1])
    if lines[number - 1].count('"') % 2 and re.search("Illegal character|Unterminated string", reason):
        raise ModelFileError(file, [Problem(number, "This is not valid TOML: a closing quote is missing.")])
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, unquoted)]
    raise ModelFileError(file, [Problem(number, " ".join([f"This is not valid TOML: {reason}.", *hints[:1]]))])


def line_of(text: str, path: Path) -> int:
    """Of a key, or else of the nearest table that holds it."""
    lines = _lines_by_path(text)
    while path and path not in lines:
        path = path[:-1]
    return lines.get(path, 1)


@lru_cache(maxsize=1)
def _lines_by_path(text: str) -> dict[Path, int]:
    """tomllib keeps no positions, so headers and keys are found again here."""
    lines: dict[Path, int] = {}
    lengths: dict[Path, int] = {}
    table: Path = ()
    for number, line in enumerate(text.split("\n"), 1):
        checkpoint()
        if header := _HEADER.match(line):
            table = ()
            *parents, last = _keys(header[2])
            for key in parents:
                table = (*table, key)
                if table in lengths:
                    table = (*table, lengths[table] - 1)
            table = (*table, last)
            if header[1] == "[[":
                lengths[table] = lengths.get(table, 0) + 1
                table = (*table, lengths[table] - 1)
            path = table
        elif assignment := _ASSIGNMENT.match(line):
            path = (*table, *_keys(assignment[1]))
        else:
            continue
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], number)
    return lines


def _keys(dotted: str) -> list[str]:
    return [key.strip("\"'") for key in re.findall(_KEY, dotted)]
