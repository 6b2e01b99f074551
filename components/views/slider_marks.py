"""For the marks under the sliders."""

from dataclasses import dataclass

from ...service.errors import BusyError
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.vocabulary import INVASION, Estimate, Model, SliderMark, interval_text, rounded_text
from ...service.work.jobs import Task
from .captions import threshold_text


@dataclass(frozen=True)
class MarkView:
    value: float
    text: str
    threshold: bool
    is_minor: bool = False  # a threshold beside the sharp one


@dataclass(frozen=True)
class MarksView:
    by_slider: dict[str, list[MarkView]]
    awaits_simulation: bool


def slider_marks(service: Service, scenario: Scenario) -> Task[MarksView]:
    task = service.slider_marks(scenario).then(lambda marks: _by_slider(scenario.model, marks))
    return task.then(lambda found: MarksView(found, bool(service.sliders_to_simulate(scenario))))


def with_simulated_marks(service: Service, scenario: Scenario) -> Task[MarksView] | None:
    """None means "ask again later"."""
    model, exact = scenario.model, service.slider_marks(scenario).result()

    def joined(simulated: dict[str, list[Estimate]]) -> MarksView:
        kept = [one for one in exact if one.slider not in simulated or not _is_of_derived_rate(model, one)]
        found = _by_slider(model, kept)
        for slider, crossings in simulated.items():
            for one in crossings:
                place = f"{model.symbols[slider]} = {interval_text(one.value, one.low, one.high, 3)}"
                found[slider].append(MarkView(one.value, f"{model.symbols[INVASION]} = 0 at {place}, simulated", True))
        return MarksView(found, False)

    try:
        return service.simulated_marks(scenario).then(joined)
    except BusyError:
        return None


def _by_slider(model: Model, marks: list[SliderMark]) -> dict[str, list[MarkView]]:
    """The derived rate does not repeat a mark of the file's own formula."""
    own = {(one.slider, one.value) for one in marks if one.is_threshold and one.subject == model.own_invasion_name}
    found: dict[str, list[MarkView]] = {name: [] for name in model.parameters}
    for mark in marks:
        if not (_is_of_derived_rate(model, mark) and (mark.slider, mark.value) in own):
            found[mark.slider].append(_mark(model, mark))
    return found


def _is_of_derived_rate(model: Model, mark: SliderMark) -> bool:
    return mark.is_threshold and mark.subject == model.derived_invasion_rate


def _mark(model: Model, mark: SliderMark) -> MarkView:
    if mark.is_threshold:
        what = f"{threshold_text(model, mark.subject)} at"
    else:
        what = f"{model.theorems[mark.subject].label} applies {'below' if mark.holds_below else 'above'}"
    text = f"{what} {model.symbols[mark.slider]} = {rounded_text(mark.value)}"
    is_sharp = mark.subject in (model.derived_invasion_rate, model.own_invasion_name)
    return MarkView(mark.value, text, mark.is_threshold, bool(model.disease.infected) and not is_sharp)
