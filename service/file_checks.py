"""Checks the mathematics of a model file that already reads correctly."""

import numpy as np

from ..simulation.engine.forms import describe_steps
from ..simulation.language.document import ModelFileError, Problem, line_of
from ..simulation.language.evaluate import evaluate
from ..simulation.language.model import NEXT_GENERATION, Model
from ..simulation.language.numerals import rounded_text
from ..simulation.theory.constants import Constants
from ..simulation.theory.positivity import leaks
from ..simulation.theory.search import is_at_rest


def check_mathematics(model: Model, file: str) -> None:
    """Raises for what would put a wrong number on the page."""
    problems: dict[int, Problem] = {}
    for description, values in _cases(model):
        constants = Constants(model, values)
        for name in model.equilibria:
            points = np.column_stack(list(constants.points(name).state.values()))
            for point in points[~is_at_rest(constants, points)]:
                at = constants.at(dict(zip(model.variables, point, strict=True)))
                drifts = {key: float(evaluate(variable.drift.tree, at)) for key, variable in model.variables.items()}
                worst = max(drifts, key=lambda key: abs(np.nan_to_num(drifts[key], nan=np.inf)))
                drift = rounded_text(drifts[worst])
                text = f"{name} is no equilibrium {description}: the drift of {worst} is {drift} there."
                line = line_of(model.source, ("equilibria", name))
                problems.setdefault(line, Problem(line, text))
    if problems:
        raise ModelFileError(file, problems.values())


def remarks_on(model: Model, file: str) -> list[str]:
    """What is allowed, but may not be meant; and the step that each variable gets."""
    found: dict[str, str] = {}
    for _, values in _cases(model):
        found |= leaks(Constants(model, values))
    lines = [
        f"{file}, line {line_of(model.source, ('variables', name))}: warning: {cause}, so it can go below zero."
        for name, cause in found.items()
    ]
    defaults = Constants(model, model.presets[model.default_preset].values)
    if NEXT_GENERATION in model.symbols and np.isnan(defaults.number(NEXT_GENERATION)):
        lines.append(
            f"{file}, line {line_of(model.source, ('disease',))}: warning: R0 is undefined. It needs a disease-free "
            "equilibrium, every infected variable listed (the exposed too), and the period of any forcing."
        )
    return lines + [f"{name}: {text}" for name, text in describe_steps(model, "positive").items()]


def _cases(model: Model) -> list[tuple[str, dict[str, float]]]:
    """Every preset, and one set beside the default: a wrong formula can be right where a parameter is 1."""
    cases = [
        (f"in preset {name}" if len(model.presets) > 1 else "at the default values", preset.values)
        for name, preset in model.presets.items()
    ]
    values = model.presets[model.default_preset].values
    moved = {name: value * (0.99 - 0.0007 * index) for index, (name, value) in enumerate(values.items())}
    allowed = {
        name: values[name] if model.inputs[name].domain.complaint(value) else value for name, value in moved.items()
    }
    return [*cases, ("once the parameters move", allowed)]
