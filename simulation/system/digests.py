"""Short names for content. Equal content has the same digest in every process."""

import hashlib
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from ..checkpoints import checkpoint


def digest_of(content: object) -> str:
    """Its `repr` must show all of it, as that of a dataclass, a list, a dictionary, an array or a number does."""
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):  # every entry of an array, and every digit
        return hashlib.sha256(repr(content).encode()).hexdigest()


def digest_of_each(entries: Iterable[object]) -> str:
    """As `digest_of`, for many that can be large."""
    digests = []
    for entry in entries:
        checkpoint()
        digests.append(digest_of(entry))
    return digest_of(digests)


@cache
def source_digest(folder: Path) -> str:
    """Of the Python files in and below a folder of the program."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
