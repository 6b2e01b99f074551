"""The parts of a document. Every text in them is plain, and each writer escapes it."""

from dataclasses import dataclass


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
