"""The parts of a document. Every text in them is plain, and each writer escapes it."""

import re
from dataclasses import dataclass

_EXPONENT = re.compile(r"\^(\([^()]{1,24}\)|\d{1,9}(?:\.\d{1,9})?|[^\W_])")  # a longer one could not be broken


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""  # in bold, before it
    is_minor: bool = False


@dataclass(frozen=True)
class Formula:
    text: str
    latex: str  # from the notation, which never passes on what an author wrote
    remark: str = ""  # after it


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Link:
    address: str
    text: str  # all that a printed page has of it


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    shares: list[float]  # of the width


Point = tuple[float, float]  # each from 0 to 1


@dataclass(frozen=True)
class Chart:
    caption: str
    x_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    level: float  # of the dashed line
    line: list[Point]
    edges: list[list[Point]]  # of the line's interval


Block = Heading | Paragraph | Formula | Code | Link | Table | Chart


@dataclass(frozen=True)
class Document:
    title: str
    blocks: list[Block]


def with_exponents(text: str) -> list[tuple[str, str]]:
    """Each stretch of text with the exponent after it. Plain text has a ^ before those that Unicode cannot raise."""
    parts = [*_EXPONENT.split(text), ""]
    return [(plain, above.strip("()")) for plain, above in zip(parts[::2], parts[1::2], strict=True)]
