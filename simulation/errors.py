"""What can go wrong for a user, each with a sentence that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """A value that cannot be used; `field` is its name in a link."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can come back from another process."""
        return type(self), (self.field, str(self)), vars(self)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error, or nothing if no known word is near."""
    known = list(known)
    near = [name for name in known if name.lower() == word.lower()] or get_close_matches(word, known, n=1)
    return f" Did you mean {near[0]}?" if near else ""


def quoted(text: str) -> str:
    return f"“{text}”" if len(text) <= 40 else f"“{text[:40]}…”"
