"""The models on offer: the built-in files and the user's."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from .errors import UnknownModelError, quoted, suggestion
from .language.document import ModelFileError, Problem
from .language.loader import load_model
from .language.model import Model

BUILT_IN = Path(__file__).parent / "models"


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
        found = []
        for file in _model_files(path):
            try:
                model = load_model(file)
                if model.id in models or any(model.id == other.id for other in found):
                    raise ModelFileError(file.name, [Problem(1, f"Another model already has the id {model.id}.")])
                prepare(model)
                found.append(model)
            except ModelFileError as error:
                broken.append(error)
            except Exception as error:  # sympy and numba can fail in many ways on an unusual equation
                reason = f"This model could not be prepared ({type(error).__name__}: {str(error)[:200]})."
                broken.append(ModelFileError(file.name, [Problem(1, reason)]))
        models |= {model.id: model for model in sorted(found, key=lambda model: model.order)}
    return Catalogue(models, broken)


def _model_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.glob("*.[tT][oO][mM][lL]") if not file.name.startswith("."))
