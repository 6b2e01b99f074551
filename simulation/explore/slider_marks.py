"""Where along each slider a threshold is crossed or a theorem starts or stops to apply, with the other values fixed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..language.evaluate import compare
from ..language.model import Hypotheses, Relation
from ..theory.constants import Constants
from ..theory.hypotheses import hypotheses_truth
from .axes import Axis

_SCAN, _SECTIONS, _ROUNDS = 61, 9, 4  # finds a change to 1/60/8⁴ of the slider


@dataclass(frozen=True)
class SliderMark:
    slider: str
    value: float
    subject: str  # a quantity's name, or a theorem's id
    is_threshold: bool
    holds_below: bool  # the hypotheses hold, or the quantity is over its threshold, at lower values of the slider


def find_slider_marks(
    constants: Constants, sliders: list[Axis], thresholds: Mapping[str, float], theorems: Mapping[str, Hypotheses]
) -> list[SliderMark]:
    subjects = [*thresholds, *theorems]
    if not sliders or not subjects:
        return []

    def statuses(slider_of_row: np.ndarray, points: np.ndarray) -> np.ndarray:
        """By subject, row and point: 1, 0, or NaN where a quantity is undefined."""
        varied = {
            axis.name: np.where(slider_of_row[:, None] == index, points, constants.inputs[axis.name]).ravel()
            for index, axis in enumerate(sliders)
        }
        values = Constants(constants.system, {**constants.inputs, **varied})
        answers = [compare(values[name], Relation.ABOVE, level) for name, level in thresholds.items()]
        answers += [hypotheses_truth(hypotheses, values) == 1 for hypotheses in theorems.values()]
        return np.array([np.broadcast_to(answer, points.size).reshape(points.shape) for answer in answers], float)

    points = np.array([axis.points(_SCAN) for axis in sliders])
    scan = statuses(np.arange(len(sliders)), points)
    subject, slider, cell = np.nonzero(np.abs(np.diff(scan)) == 1)
    if subject.size == 0:
        return []

    # From here on, each row is one change that is being narrowed down.
    rows, before = np.arange(subject.size), scan[subject, slider, cell]
    low, high = points[slider, cell], points[slider, cell + 1]
    for _ in range(_ROUNDS):
        sections = np.linspace(low, high, _SECTIONS, axis=1)
        has_changed = statuses(slider, sections)[subject, rows] != before[:, None]
        first = np.maximum(has_changed.argmax(axis=1), 1)
        low, high = sections[rows, first - 1], sections[rows, first]

    marks = []
    for row in rows:
        axis = sliders[slider[row]]
        if axis.low < low[row] and high[row] < axis.high:  # a slider's end is no crossing
            mark = SliderMark(
                slider=axis.name,
                value=float(low[row] + high[row]) / 2,
                subject=subjects[subject[row]],
                is_threshold=bool(subject[row] < len(thresholds)),
                holds_below=bool(before[row]),
            )
            marks.append(mark)
    return marks
