"""The model files that the editor starts from. Each file's first line is a comment that says what it is."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Template:
    name: str
    text: str
    is_example: bool  # of an open question in one of the papers


@cache
def templates() -> dict[str, Template]:
    """By their ids, the usual one first, and the examples last."""
    found, folder = {}, Path(__file__).parent
    for path in [*sorted(folder.glob("*.toml")), *sorted(folder.glob("examples/*.toml"))]:
        comment, _, text = path.read_text(encoding="utf-8").partition("\n")
        found[path.stem.partition("-")[2]] = Template(comment.removeprefix("# "), text, path.parent != folder)
    return found
