"""Where along each slider a threshold is crossed or a theorem flips, with the other values held fixed."""

from typing import Any

import numpy as np

from ...service.scenarios.scenario import Scenario
from ..language.evaluate import compare
from ..language.numerals import exact_text
from ..theory.constants import Constants
from ..theory.report import hypotheses_truth
from .regime_map import whole_axis

_SCAN, _SECTIONS, _ROUNDS = 61, 9, 4  # finds a flip to 1/60/8⁴ of the slider


def flips(scenario: Scenario) -> dict[str, list[dict[str, Any]]]:
    model, names = scenario.model, list(scenario.model.parameters)
    thresholds = {
        name: quantity.threshold for name, quantity in model.quantities.items() if quantity.threshold is not None
    }
    found: dict[str, list[dict[str, Any]]] = {name: [] for name in names}
    if not (names and (thresholds or model.theorems)):
        return found

    def statuses(slider: np.ndarray, points: np.ndarray) -> np.ndarray:
        """By question, row and point; row r varies the parameter slider[r]."""
        varied = {
            name: np.where(slider[:, None] == index, points, scenario.values[name]).ravel()
            for index, name in enumerate(names)
        }
        constants = Constants(model, {**scenario.values, **varied})
        answers = [compare(constants[name], ">", level) for name, level in thresholds.items()]
        answers += [
            hypotheses_truth(theorem, theorem.hypotheses, constants) == 1 for theorem in model.theorems.values()
        ]
        return np.array([np.broadcast_to(answer, points.size).reshape(points.shape) for answer in answers], float)

    points = np.array([whole_axis(scenario, name).points(_SCAN) for name in names])
    scan = statuses(np.arange(len(names)), points)
    question, slider, cell = np.nonzero(np.abs(np.diff(scan)) == 1)
    rows, before = np.arange(question.size), scan[question, slider, cell]
    low, high = points[slider, cell], points[slider, cell + 1]
    for _ in range(_ROUNDS if question.size else 0):
        sections = np.linspace(low, high, _SECTIONS, axis=1)
        first = np.maximum((statuses(slider, sections)[question, rows] != before[:, None]).argmax(axis=1), 1)
        low, high = sections[rows, first - 1], sections[rows, first]

    subjects = [f"{model.symbols[name]} = {exact_text(level)}" for name, level in thresholds.items()]
    subjects += [theorem.label for theorem in model.theorems.values()]
    for row in rows:
        if low[row] > points[slider[row], 0] and high[row] < points[slider[row], -1]:  # a slider's end is no crossing
            is_threshold = bool(question[row] < len(thresholds))
            text = subjects[question[row]] + ("" if is_threshold else f" holds {'below' if before[row] else 'above'}")
            found[names[slider[row]]].append(
                {"value": (low[row] + high[row]) / 2, "text": text, "threshold": is_threshold}
            )
    return found
