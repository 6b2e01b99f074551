"""The models on offer: the built-in files and the user's."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from .. import simulation
from ..simulation.errors import quoted, suggestion
from ..simulation.language.document import ModelFileError, Problem, line_of
from ..simulation.language.loader import load_model, read_model, text_of_file
from ..simulation.language.model import Model
from .errors import UnknownModelError
from .file_checks import check_mathematics

BUILT_IN = Path(simulation.__file__).parent / "models"
KEPT_FILES = 16  # of those that are opened by their path, the most recently used
_ROUTES = ("api", "assets", "favicon.ico", "healthz", "models", "page")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Catalogue:
    models: dict[str, Model]
    broken: list[ModelFileError]
    built_in: frozenset[str]  # the ids that every installation knows

    def __getitem__(self, model_id: str) -> Model:
        if model_id not in self.models:
            raise UnknownModelError(f"There is no model {quoted(model_id)}.{suggestion(model_id[:100], self.models)}")
        return self.models[model_id]


def load_catalogue(paths: Iterable[Path] = (), prepare: Callable[[Model], None] | None = None) -> Catalogue:
    """A file that cannot be read or prepared is listed as broken, and the others load."""
    models: dict[str, Model] = {}
    broken = []
    built_in: frozenset[str] = frozenset()
    for path in (BUILT_IN, *paths):
        found: dict[str, Model] = {}
        for file in _model_files(path):
            try:
                # The mathematics of a built-in file is checked by the tests, and not at every start.
                model = load_model(file) if path == BUILT_IN else open_model(file)
                if prepare:
                    with reported_as_fault_of(file.name):
                        prepare(model)
                if model.id in models or model.id in found or model.id in _ROUTES:
                    line = line_of(model.source, ("id",))
                    raise ModelFileError(file.name, [Problem(line, f"The id {model.id} is taken: choose another.")])
                found[model.id] = model
            except ModelFileError as error:
                _log.warning("%s", error)
                broken.append(error)
        models |= {model.id: model for model in sorted(found.values(), key=lambda model: model.order)}
        if path == BUILT_IN:
            built_in = frozenset(found)
    return Catalogue(models, broken, built_in)


def open_model(file: Path) -> Model:
    """Reads the file each time, and checks it unless its text is the same as a short while ago."""
    return _checked_model(text_of_file(file), file.name)


@lru_cache(KEPT_FILES)
def _checked_model(text: str, file_name: str) -> Model:
    with reported_as_fault_of(file_name):
        model = read_model(text, file_name)
        check_mathematics(model, file_name)
    return model


@contextmanager
def reported_as_fault_of(file_name: str) -> Iterator[None]:
    """sympy and numba can fail in many ways on an unusual equation."""
    try:
        yield
    except ModelFileError:
        raise
    except Exception as error:
        reason = f"This model could not be prepared ({type(error).__name__}: {str(error)[:200]})."
        raise ModelFileError(file_name, [Problem(1, reason)]) from error


def _model_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.glob("*.[tT][oO][mM][lL]") if not file.name.startswith("."))
