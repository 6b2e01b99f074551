"""The model files that the editor starts from. Each file's first line is a comment that says what it is."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Template:
    name: str
    text: str


@cache
def templates() -> dict[str, Template]:
    """By their ids, the usual one first."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        comment, _, text = path.read_text(encoding="utf-8").partition("\n")
        found[path.stem.partition("-")[2]] = Template(comment.removeprefix("# "), text)
    return found
