"""All of a diagram that stays the same while its numbers change, in pixels."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....service.vocabulary import Arrow, Definition, Model, Name, PlainText, exact_text, parts_of
from .placing import cells_of
from .routing import ArrowPath, Rectangle, Wish, routes_of
from .typesetting import SIZE, Line, Span, Typesetter, spans_of, text_width

_BOX = 104 + 68j
_VALUE = 62 + 17j  # the room for an arrow's number, under its rate
_WIDEST_RATE = 230  # a wider one gets a number, and stands under the diagram
_LEAST_GAP = 76 + 124j
_MARGIN = 10
_KEPT = 32

Point = tuple[float, float]


@dataclass(frozen=True)
class BoxDrawing:
    middle: Point
    size: Point
    symbol: list[Span]
    label: str


@dataclass(frozen=True)
class LineDrawing:
    line: Line
    width: float
    height: float


@dataclass(frozen=True)
class ArrowDrawing:
    curve: list[Point]
    label_top: Point  # the middle of its upper edge
    lines: list[LineDrawing]
    colour: int  # the variable's place
    words: str  # for a screen reader


@dataclass(frozen=True)
class Drawing:
    frame: tuple[float, float, float, float]  # left, top, width and height
    boxes: list[BoxDrawing]
    arrows: list[ArrowDrawing]
    key: list[str]  # the definitions in its rates, and the rates that are too long


def drawing_of(model: Model, arrows: list[Arrow]) -> Drawing:
    names, typesetter, plain = list(model.variables), Typesetter(model.symbols), PlainText(model.symbols)
    labels, key = _labels(model, arrows)
    symbols = [spans_of(typesetter.symbol(name)) for name in names]
    widest = max(text_width("".join(span.text for span in spans), 24) for spans in symbols)
    places: dict[str | None, int] = {name: place for place, name in enumerate(names)}
    wishes = tuple(
        Wish(places.get(arrow.source), places.get(arrow.target), _size_of(lines))
        for arrow, lines in zip(arrows, labels, strict=True)
    )
    boxes, routes = _laid_out(len(names), complex(max(_BOX.real, widest + 16), _BOX.imag), wishes)
    drawn = []
    for arrow, lines, route in zip(arrows, labels, routes, strict=True):
        ends = [f"{word} {model.symbols[end]}" for word, end in (("from", arrow.source), ("to", arrow.target)) if end]
        drawn.append(
            ArrowDrawing(
                curve=list(map(_point, route.curve)),
                label_top=_point(route.label.middle - 0.5j * route.label.size.imag),
                lines=[LineDrawing(line, round(line.width), line.height) for line in lines],
                colour=names.index(arrow.source or arrow.target or ""),
                words=f"{' '.join(ends)}: {plain.of(arrow.written)}",
            )
        )
    return Drawing(
        frame=_frame([*boxes, *(route.label for route in routes)], [route.points for route in routes]),
        boxes=[
            BoxDrawing(_point(box.middle), _point(box.size), symbol, _short(variable.label))
            for box, symbol, variable in zip(boxes, symbols, model.variables.values(), strict=True)
        ],
        arrows=drawn,
        key=key + list(map(plain.definition, _definitions_in(model, arrows))),
    )


def _labels(model: Model, arrows: list[Arrow]) -> tuple[list[list[Line]], list[str]]:
    typesetter, labels, key = Typesetter(model.symbols), [], list[str]()
    for arrow in arrows:
        lines = typesetter.lines(arrow.written)
        if max(line.width for line in lines) > _WIDEST_RATE or len(lines) > 3:
            name = f"[{len(key) + 1}]"
            key.append(f"{name} = {PlainText(model.symbols).of(arrow.written)}")
            lines = [Line(spans_of(name), [], "")]
        if arrow.changes:
            lines.insert(0, Line(spans_of(_reaction(typesetter, arrow)), [], ""))
        labels.append(lines)
    return labels, key


def _reaction(typesetter: Typesetter, arrow: Arrow) -> str:
    def side(sign: int) -> str:
        counts = [(name, sign * change) for name, change in arrow.changes if sign * change > 0]
        return " + ".join(f"{exact_text(n)}\u2009" * (n != 1) + typesetter.symbol(name) for name, n in counts)

    return f"{side(-1)} → {side(1)}".strip() + " at"


def _size_of(lines: list[Line]) -> complex:
    return complex(max(_VALUE.real, *(line.width for line in lines)), sum(line.height for line in lines) + _VALUE.imag)


@lru_cache(_KEPT)
def _laid_out(count: int, box: complex, wishes: tuple[Wish, ...]) -> tuple[list[Rectangle], list[ArrowPath]]:
    links = [(source, target, size) for source, target, size in wishes if source is not None and target is not None]
    cells = cells_of(count, [(source, target) for source, target, _ in links])
    gaps = np.full(cells[:, 0].max() + 1, _LEAST_GAP.real)  # to the left of each column
    for source, target, size in links:
        left, right = sorted(cells[[source, target], 0])
        if right - left == 1:
            gaps[right] = max(gaps[right], size.real + SIZE + 8)
    x = np.cumsum(gaps + box.real)
    boxes = [Rectangle(complex(x[column], row * (box + _LEAST_GAP).imag), box) for column, row in cells]
    return boxes, routes_of(boxes, list(wishes))


def _frame(rectangles: list[Rectangle], curves: list[np.ndarray]) -> tuple[float, float, float, float]:
    corners = [one.middle + side * one.size / 2 for one in rectangles for side in (-1, 1)]
    points = np.concatenate([corners, *curves])
    low = complex(points.real.min(), points.imag.min()) - _MARGIN * (1 + 1j)
    high = complex(points.real.max(), points.imag.max()) + _MARGIN * (1 + 1j)
    return (*_point(low), *_point(high - low))


def _definitions_in(model: Model, arrows: list[Arrow]) -> list[Definition]:
    used, pending = set[str](), [arrow.written for arrow in arrows]
    while pending:
        for part in parts_of(pending.pop()):
            name = part.name if isinstance(part, Name) else getattr(part, "operation", "").removesuffix("()")
            if name in model.definitions and name not in used:
                used.add(name)
                pending.append(model.definitions[name].body)
    return [definition for name, definition in model.definitions.items() if name in used]


def _short(label: str) -> str:
    return label if len(label) <= 17 else label[:16].rstrip() + "…"


def _point(point: complex) -> Point:
    return round(float(point.real), 1), round(float(point.imag), 1)
