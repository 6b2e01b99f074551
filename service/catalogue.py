"""The models on offer: the built-in files and the user's."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from ..simulation.errors import UnknownModelError, quoted, suggestion
from ..simulation.language.document import ModelFileError, Problem, line_of
from ..simulation.language.loader import load_model
from ..simulation.language.model import Model
from .file_checks import check_mathematics

BUILT_IN = Path(__file__).parents[1] / "simulation" / "models"
_ROUTES = ("api", "assets", "favicon.ico", "healthz", "models", "page")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Catalogue:
    models: dict[str, Model]
    broken: list[ModelFileError]

    def __getitem__(self, model_id: str) -> Model:
        if model_id not in self.models:
            raise UnknownModelError(f"There is no model {quoted(model_id)}.{suggestion(model_id[:100], self.models)}")
        return self.models[model_id]


def load_catalogue(paths: Iterable[Path], prepare: Callable[[Model], None]) -> Catalogue:
    """A file that cannot be read or prepared is listed as broken, and the others load."""
    models: dict[str, Model] = {}
    broken = []
    for path in (BUILT_IN, *paths):
        found: list[Model] = []
        for file in _model_files(path):
            try:
                model = open_model(file, prepare, trusted=path == BUILT_IN)
                if model.id in (*models, *(other.id for other in found), *_ROUTES):
                    line = line_of(model.source, ("id",))
                    raise ModelFileError(file.name, [Problem(line, f"The id {model.id} is taken: choose another.")])
                found.append(model)
            except ModelFileError as error:
                _log.warning("%s", error)
                broken.append(error)
        models |= {model.id: model for model in sorted(found, key=lambda model: model.order)}
    return Catalogue(models, broken)


def open_model(file: Path, prepare: Callable[[Model], None], trusted: bool = False) -> Model:
    """The mathematics of a trusted file is checked by the tests, and not at every start."""
    try:
        model = load_model(file)
        if not trusted:
            check_mathematics(model, file.name)
        prepare(model)
    except ModelFileError:
        raise
    except Exception as error:  # sympy and numba can fail in many ways on an unusual equation
        reason = f"This model could not be prepared ({type(error).__name__}: {str(error)[:200]})."
        raise ModelFileError(file.name, [Problem(1, reason)]) from error
    return model


def _model_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.glob("*.[tT][oO][mM][lL]") if not file.name.startswith("."))
