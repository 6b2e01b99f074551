"""The model files that come with EpiNoise."""

from functools import cache
from pathlib import Path

from .. import simulation
from ..simulation.language.loader import text_of_file
from ..simulation.language.model import Model

BUILT_IN = Path(simulation.__file__).parent / "models"


def is_built_in(model: Model) -> bool:
    """By its text, so that a copy gives the same numbers until it is edited."""
    return model.source in _texts()


@cache
def _texts() -> frozenset[str]:
    return frozenset(map(text_of_file, BUILT_IN.rglob("*.toml")))
