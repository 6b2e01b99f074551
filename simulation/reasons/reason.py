"""The one type for a reason."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from string import Formatter
from typing import Any, Self

from ..errors import quoted
from ..language.numerals import listed, rounded_text, share_text
from .codes import Code

# What a template can ask for, as in {rate:rounded}, besides Python's own formats.
_FORMATS: dict[str, Callable[[Any], str]] = {
    "rounded": rounded_text,
    "rounded2": lambda value: rounded_text(value, 2),
    "rounded4": lambda value: rounded_text(value, 4),
    "share": share_text,
    "quoted": quoted,
    "listed": listed,
    "commas": ", ".join,
}


@dataclass(frozen=True)
class Reason:
    """Why a value is undefined, in a clause that follows "because"; or why a claim has its verdict, in sentences.

    Each is made in this folder. The mathematics names it, and gives its values: `no_law.AT_REST.given(value=0.5)`.
    """

    code: Code
    template: str
    values: "dict[str, str | int | float | list[str] | Reason]" = field(default_factory=dict, hash=False)

    def given(self, **values: "str | float | list[str] | Reason") -> Self:
        return replace(self, values=values)

    @property
    def text(self) -> str:
        return _Filler().vformat(self.template, (), self.values) if self.values else self.template

    def __str__(self) -> str:
        """In the place of a value."""
        return f"undefined, because {self.text}"


class NoAnswerError(Exception):
    """Takes a reason out of work that is half done."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Reason):
            return value.text
        return _FORMATS[format_spec](value) if format_spec in _FORMATS else format(value, format_spec)
