"""For the marks under the sliders."""

from dataclasses import dataclass

from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.vocabulary import Model, SliderMark, exact_text, rounded_text
from ...service.work.jobs import Task


@dataclass(frozen=True)
class MarkView:
    value: float
    text: str
    threshold: bool


def slider_marks(service: Service, scenario: Scenario) -> Task[dict[str, list[MarkView]]]:
    """By parameter."""
    model = scenario.model

    def described(marks: list[SliderMark]) -> dict[str, list[MarkView]]:
        by_slider: dict[str, list[MarkView]] = {name: [] for name in model.parameters}
        for mark in marks:
            by_slider[mark.slider].append(_mark(model, mark))
        return by_slider

    return service.slider_marks(scenario).then(described)


def _mark(model: Model, mark: SliderMark) -> MarkView:
    if mark.is_threshold:
        what = f"{model.symbols[mark.subject]} = {exact_text(model.thresholds[mark.subject])} at"
    else:
        what = f"{model.theorems[mark.subject].label} applies {'below' if mark.holds_below else 'above'}"
    return MarkView(mark.value, f"{what} {model.symbols[mark.slider]} = {rounded_text(mark.value)}", mark.is_threshold)
