"""Short names for content. Equal content has the same digest in every process."""

import hashlib
from functools import cache
from pathlib import Path


def digest_of(content: object) -> str:
    """Its `repr` must show all of it, in a fixed order: so no arrays and no sets."""
    return hashlib.sha256(repr(content).encode()).hexdigest()


@cache
def source_digest(folder: Path) -> str:
    """Of the Python files in and below a folder of the program."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
