"""The limits that a file can pass and still load, with a warning."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

from ..checkpoints import checkpoint
from .evaluate import evaluate
from .expressions import MAX_LENGTH, Apply, Name, Tree, extent_of, names_in
from .model import Definition, Model, Problem
from .scope import MAX_NESTED_DEFINITIONS, MAX_POWER, ReadFormula, words_of_definition
from .toml_lines import Path
from .toml_text import line_of

MAX_BYTES = 100_000
MAX_ENTRIES = 100
MAX_PARTS_IN_ALL = 200_000
_BETWEEN_SIDES = re.compile(r"[<>=≤≥]|\b(?:and|or)\b")

_Excess = tuple[Path, str]


def over_limits(model: Model, content: dict[str, Any], formulas: list[ReadFormula]) -> tuple[Problem, ...]:
    """Of a file that is right in all else. `content` is its TOML, and `formulas` are all that were read from it."""
    found = [
        *_too_many_bytes(model.source),
        *_too_many_entries(content, ()),
        *_too_many_in_theorems(model),
        *_nested_too_deep(model.definitions, formulas),
        *_too_large(formulas),
    ]
    return tuple(sorted({Problem(line_of(model.source, path), message) for path, message in found}))


def _too_many_bytes(text: str) -> Iterator[_Excess]:
    """A file on disk is refused for this before it is read, but a text need not come from one."""
    size = min(len(text.encode(encoding, "replace")) for encoding in ("utf-8", "utf-16-le"))
    if size > MAX_BYTES:
        yield (), f"The file has {size:,} bytes, and the limit is {MAX_BYTES:,}."


def _too_many_entries(content: Any, path: Path) -> Iterator[_Excess]:
    is_values_of_preset = path[:1] == ("presets",) and path[2:] == ("values",)  # one for each parameter and start
    if not isinstance(content, dict | list) or is_values_of_preset:
        return
    checkpoint()
    if len(content) > MAX_ENTRIES:
        place = ".".join(part for part in path if isinstance(part, str))
        yield path, f"{place} has {len(content):,} entries, and the limit is {MAX_ENTRIES}."
    for key, entry in content.items() if isinstance(content, dict) else enumerate(content):
        yield from _too_many_entries(entry, (*path, key))


def _too_many_in_theorems(model: Model) -> Iterator[_Excess]:
    """Each is named once, at the theorem that passes the limit."""
    theorems, claims = list(model.theorems.values()), 0
    for index, theorem in enumerate(theorems):
        claims += len(theorem.claims) + len(theorem.corrections)
        if claims > MAX_ENTRIES:
            text = f"The theorems have {len(model.claims):,} claims and corrections in all"
            yield ("theorems", index), f"{text}, and the limit is {MAX_ENTRIES}."
            break
    for index, theorem in enumerate(theorems):
        if (count := len(theorem.hypotheses.conditions)) > MAX_ENTRIES:
            text = f"{theorem.id} has {count:,} hypotheses, counting any that it extends"
            yield ("theorems", index, "hypotheses"), f"{text}, and the limit is {MAX_ENTRIES}."
            break


def _nested_too_deep(definitions: Mapping[str, Definition], formulas: list[ReadFormula]) -> Iterator[_Excess]:
    @cache
    def of_definition(name: str) -> int:
        return 1 + depth(definitions[name].body, definitions[name].arguments)

    def depth(tree: Tree, arguments: Collection[str] = ()) -> int:
        if isinstance(tree, Apply):
            inner = max([depth(part, arguments) for part in tree.arguments], default=0)
            name = tree.operation.removesuffix("()")
            return max(of_definition(name), 1 + inner) if name != tree.operation and name in definitions else inner
        if isinstance(tree, Name) and tree.name in definitions and tree.name not in arguments:
            return of_definition(tree.name)
        return 0

    depths: dict[Path, int] = {}
    for read in formulas:
        checkpoint()
        if read.path[0] == "definitions":
            depths[read.path] = of_definition(words_of_definition(str(read.path[1]))[0])
        else:
            depths[read.path] = max(depth(read.formula.written), depths.get(read.path, 0))
    too_deep = [path for path, found in depths.items() if found > MAX_NESTED_DEFINITIONS]
    # Whatever uses such a definition is too deep as well, and is mended with it.
    for path in [path for path in too_deep if path[0] == "definitions"] or too_deep:
        yield path, f"Definitions nest {depths[path]} deep here, and the limit is {MAX_NESTED_DEFINITIONS}."


def _too_large(formulas: list[ReadFormula]) -> Iterator[_Excess]:
    parts = 0
    for path, text, formula in formulas:
        checkpoint()
        if (length := max(len(side.strip()) for side in _BETWEEN_SIDES.split(text))) > MAX_LENGTH:
            yield path, f"A side of this condition has {length:,} characters, and the limit is {MAX_LENGTH:,}."
        if (power := _power(formula.tree)) > MAX_POWER:
            yield path, f"Written out, this has a power of {power:g}, and the limit is {MAX_POWER}."
        parts += extent_of(formula.tree).parts
        if parts > MAX_PARTS_IN_ALL:
            yield path, f"Written out, the file's expressions pass the limit of {MAX_PARTS_IN_ALL:,} parts in all here."
            return  # the others can have millions


def _power(tree: Tree) -> float:
    """Unlike its extent's, this counts an exponent that has become a number through a definition's arguments."""
    if not isinstance(tree, Apply):
        return 1.0
    inner = max(map(_power, tree.arguments))
    if tree.operation == "^" and not names_in(tree.arguments[1]):
        return inner * max(1.0, abs(float(evaluate(tree.arguments[1], {}))))
    return inner
