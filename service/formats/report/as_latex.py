"""A document as an article that pdflatex compiles without any package."""

import re
from itertools import pairwise

from ....simulation.language.latex_text import has_code_points, latex_text
from ..theorem_table import CODE_POINTS, breakable_formula, breakable_text
from .blocks import Block, Chart, Code, Document, Formula, Heading, Link, Paragraph, Point, Table, with_exponents

_WIDTH, _HEIGHT, _LEFT, _BELOW = 270, 70, 56, 24  # in points
_DASHES = 30
# A line can break after each. A reader of PDFs would drop a hyphen at the end of a line.
_LINK_PIECE = re.compile(r".{0,19}[^-]|-+")
_PREAMBLE = r"""\documentclass[a4paper]{article}
\addtolength{\textwidth}{80pt}\addtolength{\oddsidemargin}{-40pt}
\addtolength{\textheight}{100pt}\addtolength{\topmargin}{-50pt}
\setlength{\parindent}{0pt}\setlength{\parskip}{3pt plus 1pt}
\begin{document}
\raggedright"""


def as_latex(document: Document) -> str:
    body = "\n\n".join([rf"{{\Large\bfseries {breakable_text(document.title)}\par}}", *map(_block, document.blocks)])
    return "\n".join([*[CODE_POINTS] * has_code_points(body), _PREAMBLE, body, "\\end{document}\n"])


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return rf"\{'sub' * (level - 1)}section*{{\raggedright {breakable_text(text)}}}"
        case Paragraph(text, lead, is_minor):
            size, bold = r"\small " if is_minor else "", rf"\textbf{{{breakable_text(lead)}}} " if lead else ""
            return rf"{{{size}{bold}{_raised(text)}\par}}"
        case Formula(_, latex, remark):
            after = rf"\qquad {{\small {breakable_text(remark)}}}" if remark else ""
            return rf"{{\leftskip=3em\parskip=1pt \noindent\hspace*{{-1.5em}}${breakable_formula(latex)}${after}\par}}"
        case Code(text):
            return "\n".join(_typed_paragraph(_typed(line) or r"\strut") for line in text.split("\n"))
        case Link(_, text):  # it can hold a whole model, and has no space at which to break
            pieces = ["".join(map(_typed_sign, piece)) for piece in _LINK_PIECE.findall(text)]
            return _typed_paragraph("\\allowbreak{}%\n".join(pieces))
        case Table(header, rows, shares):
            lines = [_row(header, shares, r"\bfseries "), r"\nobreak\vskip 2pt\hrule\nobreak\vskip 2pt"]
            return "\n".join([*lines, *(_row(row, shares) for row in rows), r"\medskip"])
    return _chart(block)


def _raised(text: str) -> str:
    return "".join(
        " " * plain.startswith(" ") + breakable_text(plain) + rf"\textsuperscript{{{latex_text(above)}}}" * bool(above)
        for plain, above in with_exponents(text)
    )


def _typed_paragraph(latex: str) -> str:
    return rf"{{\footnotesize\ttfamily\parskip=1pt {latex}\par}}"


def _typed(text: str) -> str:
    return "".join(_typed_sign(sign) + ("" if _is_plain(sign) else r"\allowbreak{}") for sign in text)


def _is_plain(sign: str) -> bool:
    return sign == " " or (sign.isascii() and sign.isalnum())


def _typed_sign(sign: str) -> str:
    """The typewriter font has every ASCII sign at its own place, but for the quotation marks."""
    if _is_plain(sign):
        return sign
    code = {"'": 13, "`": 18}.get(sign, ord(sign))
    return rf"\symbol{{{code}}}" if sign.isascii() and sign.isprintable() else latex_text(sign)


def _row(cells: list[str], shares: list[float], style: str = "") -> str:
    """A paragraph of boxes, so that a page can break between any two rows."""
    boxes = [
        rf"\parbox[t]{{{share - 0.011:.3f}\linewidth}}{{\raggedright\small {style}\strut {breakable_text(cell)}\strut}}"
        for cell, share in zip(cells, shares, strict=True)
    ]
    return r"{\parskip=0pt " + r"\hspace{0.01\linewidth}".join(boxes) + r"\par}"


def _chart(chart: Chart) -> str:
    def at(point: Point, right: float = 0, up: float = 0) -> str:
        return f"({_LEFT + _WIDTH * point[0] + right:.1f},{_BELOW + _HEIGHT * point[1] + up:.1f})"

    def line(points: list[Point]) -> list[str]:
        return [rf"\qbezier{at(a)}{at(((a[0] + b[0]) / 2, (a[1] + b[1]) / 2))}{at(b)}" for a, b in pairwise(points)]

    def label(text: str, place: str, anchor: str) -> str:
        return rf"\put{place}{{\makebox(0,0)[{anchor}]{{\scriptsize {latex_text(text)}}}}}"

    dash = _WIDTH / _DASHES
    parts = [
        rf"\put{at((0, 0))}{{\line(1,0){{{_WIDTH}}}}}\put{at((0, 0))}{{\line(0,1){{{_HEIGHT}}}}}",
        rf"\multiput{at((0, chart.level))}({dash:.1f},0){{{_DASHES}}}{{\line(1,0){{{dash / 2:.1f}}}}}",
        r"\linethickness{0.25pt}",
        *(piece for edge in chart.edges for piece in line(edge)),
        r"\linethickness{1pt}",
        *line(chart.line),
        *(label(text, at((0, y), right=-3), "r") for y, text in chart.y_ticks),
        *(label(text, at((x, 0), up=-3), "t") for x, text in chart.x_ticks),
        label(chart.x_label, at((0.5, 0), up=-13), "t"),
    ]
    picture = "\n".join([rf"\begin{{picture}}({_LEFT + _WIDTH},{_BELOW + _HEIGHT + 6})", *parts, r"\end{picture}"])
    return rf"{picture}\par\nobreak{{\small {_raised(chart.caption)}\par}}"
