"""Quotes, brackets and commas that are lost, or too many."""

import re
from collections.abc import Iterator

from ..toml_lines import masked, unclosed_brackets
from .fixes import replaced
from .statement import KEY, NEXT_KEY, Guess, Statement

AFTER_THE_QUOTE = "A term stands after the closing quote. The whole expression belongs between the quotes."
_CLOSING = {"{": "}", "[": "]"}
_LISTS = "infected|hypotheses|when|defined_when|claims|labels|variables|values|weights|at"
_MOST_JOINED = 8  # lines of one text


def open_quote(statement: Statement) -> Guess | None:
    if (
        re.search("""^(Unterminated string|Expected "''')""", statement.fault.reason)
        and statement.first < statement.number
    ):
        return Guess("The triple quotes that open here are never closed.", line=statement.first)
    unclosed = re.sub(r""""[^"]*"|'[^']*'""", "", statement.code)
    is_missing = '"' in unclosed or re.search(r"[=,\[]\s*'", unclosed)
    if not is_missing or re.match(r"\s*\w+\s*=\s*(\"{3}|'{3})", statement.text):
        return None
    if broken := _broken_text(statement):
        return broken
    message = "A closing quote is missing, or an opening one. Each text stands between two, on one line."
    return statement.first_that_mends(_quotes(statement, '"' if '"' in unclosed else "'")) or Guess(message)


def _quotes(statement: Statement, quote: str) -> Iterator[Guess]:
    for lines in statement.with_one(rf"(?<=[\w)])(?P<it>{quote})(?=\s*[-+]\s*[\w(])", ""):
        yield Guess(AFTER_THE_QUOTE, "Move it into the quotes", lines)
    for lines in statement.with_one(rf"{quote}(?P<it>{quote})", ""):
        yield Guess("A quote is doubled.", "Take one out", lines)
    ends = rf"\s*,\s*{NEXT_KEY}|\s*,\s*[\"']|\s*[\]}}]|\s+#|\s*,?\s*$"
    for lines in statement.with_one(rf"(?<=[^\s\"',=])(?P<it>[\"']?)(?={ends})", quote):
        yield Guess("A closing quote is missing.", "Add the quote", lines)
    for lines in reversed(list(statement.with_one(r"[=\[,]\s*(?P<it>)(?=[^\s\"'\[{])", quote))):
        yield Guess("An opening quote is missing.", "Add the quote", lines)


def _broken_text(statement: Statement) -> Guess | None:
    parts = [statement.text.rstrip()]
    for last, line in enumerate(statement.lines[statement.number :][:_MOST_JOINED], statement.number + 1):
        if re.match(rf"\s*([\[#]|\"\w|{KEY}\s+=|{KEY}=[\s\d\"{{\[])", line):
            return None
        parts.append(line.strip())
        if '"' in line:
            lines = replaced(statement.lines, statement.number, last, " ".join(filter(None, parts)))
            message = 'A text between quotes must stay on one line. Join its lines, or put """ at both of its ends.'
            return Guess(message, "Join the lines", lines if statement.is_mended_in(lines, statement.number) else None)
    return None


def open_bracket_above(statement: Statement) -> Guess | None:
    """Brackets can span lines, so the parser notices only later that one is never closed."""
    unclosed = unclosed_brackets("\n".join(statement.lines))
    above = [(bracket, line) for bracket, line in unclosed if statement.first <= line <= statement.number]
    has_text_ended = statement.fault.is_at_the_end
    if not above or (above[-1][1] == statement.number and not has_text_ended):
        return None
    (bracket, number), last = above[-1], statement.number if has_text_ended else statement.previous
    message = f"A closing {_CLOSING[bracket]} is missing."
    # Entries that follow a second bracket can belong to either.
    inner = masked("\n".join(statement.lines[number - 1 : last])).split(bracket, 2)[2:]
    ends = [] if inner and "," in inner[0] else [number, last]
    for end in ends:
        line = statement.lines[end - 1]
        code = masked(line).rstrip()
        closed = line[: len(code)].removesuffix(",") + {"{": " }", "[": "]"}[bracket] + line[len(code) :]
        lines = replaced(statement.lines, end, end, closed + "," * (code.endswith(",") and statement.first < number))
        if statement.is_mended_in(lines, end) and (end == last or not code.endswith(("{", "[", ","))):
            return Guess(message, f"Add the {_CLOSING[bracket]}", lines, number)
    return Guess(message, line=number)


def guesses(statement: Statement) -> Iterator[Guess]:
    yield from _commas(statement)
    yield from _brackets(statement)


def _commas(statement: Statement) -> Iterator[Guess]:
    is_whole = statement.first == statement.number and not unclosed_brackets(statement.code)
    if is_whole and (lines := statement.with_each(r"(?P<it>\s*[,;])$", "")):
        yield Guess("A line needs no comma or semicolon at its end.", "Take it out", lines)
    if not statement.is_in_brackets:
        if re.search(rf"=.*[\s,;]{NEXT_KEY}", statement.code) and "}" not in statement.code:
            yield Guess("Each entry needs a line of its own, unless all stand between braces.")
        return
    if lines := statement.with_each(r"[,{\[]\s*(?P<it>,)", ""):
        yield Guess("There is a comma too many.", "Take it out", lines)
    gaps = rf"(?<=[\w\"'}}\]])(?P<it>\s*;\s*|\s+|(?<=[\"'}}\]])(?=\w))(?={NEXT_KEY})"
    if lines := statement.with_each(gaps, ", "):
        yield Guess("A comma is missing between two entries.", "Add the comma", lines)
    if lines := statement.with_each(r"(?<=[\d\"'}\]])(?P<it>\s*;\s*|\s+)(?=[\"'{\[])", ", "):
        yield Guess("A comma is missing between two values.", "Add the comma", lines)
    if statement.first < statement.number and not statement.text[: statement.fault.column - 1].strip():
        above = statement.lines[statement.previous - 1]
        end = len(masked(above).rstrip())
        if not above[:end].endswith((",", "{", "[")):
            lines = replaced(statement.lines, statement.previous, statement.previous, f"{above[:end]},{above[end:]}")
            yield Guess("A comma is missing at the end of this line.", "Add the comma", lines, statement.previous)
    if lines := statement.with_each(r"[{,]\s*\w+(?P<it>\s*(?::|==)\s*|\s+)(?=[\"'{\[\d]|true|false)", " = "):
        yield Guess("Write = between a name and its value.", "Write =", lines)


def _brackets(statement: Statement) -> Iterator[Guess]:
    """Within one line."""
    code = statement.code
    if re.fullmatch(r"\s*[}\]],?", code) and statement.first == statement.number:
        yield Guess(f"This {code.strip()[0]} closes nothing. Take it out, or add the bracket that it belongs to.")
    if "=" not in code or statement.first < statement.number:
        return
    for opening, closing in _CLOSING.items():
        if max(code.count(opening), code.count(closing)) > 1 and code.count(opening) != code.count(closing):
            if code.count(opening) == 1 and (lines := statement.with_each(rf"\{closing}(?P<it>\{closing})$", "")):
                yield Guess(f"There is a {closing} too many.", "Take it out", lines)
            counts = f"{code.count(opening)} of {opening}, and {code.count(closing)} of {closing}"
            yield Guess(f"This line has {counts}. Each needs its partner.")
        elif code.count(opening) > code.count(closing):
            pattern = rf"(?<=[\w\"'])(?P<it>)(?=\s*(?:}}|,\s*{NEXT_KEY}))"
            places = statement.with_one(pattern, "]") if opening == "[" else statement.with_one(r"(?P<it>)\]$", "} ")
            yield from (Guess(f"A closing {closing} is missing.", f"Add the {closing}", lines) for lines in places)
        elif code.count(opening) < code.count(closing):
            starts = rf"=\s*(?P<it>)(?={KEY}\s*=)" if opening == "{" else rf"\b(?:{_LISTS})\s*=\s*(?P<it>)(?=[\"'\d{{])"
            places = statement.with_one(starts, "{ " if opening == "{" else "[")
            yield from (Guess(f"An opening {opening} is missing.", f"Add the {opening}", lines) for lines in places)
