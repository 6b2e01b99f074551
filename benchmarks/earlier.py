"""An earlier commit of this project, to measure against."""

import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import TypeVar

from measuring import row

from support.servers import ROOT

Version = TypeVar("Version")


def checkout_of(commit: str, folder: str) -> Path:
    earlier = Path(folder, "earlier")
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, earlier], check=True)
    subprocess.run(["git", "-C", earlier, "checkout", "--quiet", commit], check=True)
    return earlier


def compare(
    name: str,
    versions: list[Version],
    measure: Callable[[Version], float],
    rounds: int,
    summary: Callable[[list[float]], float] = median,
) -> None:
    """The two go first in turn."""
    results: list[list[float]] = [[], []]
    for turn in range(rounds):
        for index in (0, 1) if turn % 2 else (1, 0):
            results[index].append(measure(versions[index]))
    before, now = summary(results[0]), summary(results[1])
    row(name, f"{before:.4g}", f"{now:.4g}", f"{now / before:.2f}")
