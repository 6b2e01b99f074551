"""A model's page."""

from dash import dcc, html

from ...service.formats.codec import to_json_types
from ...service.lessons.lesson import Lesson
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.vocabulary import InputError, Model, quoted
from ..views.panel import panel
from .controls import controls
from .header import header
from .lesson_bar import lesson_bar
from .page_data import page_data
from .parts import Component, aria, slot
from .tabs import tabs
from .theorems import theorem_panel


def layout(service: Service, model: Model, /, **query: str | list[str]) -> Component:
    scenario, problems = _open_link(service, model, query)
    first, lesson = panel(service, scenario), _lesson(service, scenario)
    middle = [
        *tabs(service, scenario),
        slot("notices", html.Div, className="notices", role="status", tabIndex=0, **aria(label="Notices")),
    ]
    main = [
        html.Div(
            [
                html.H1(model.title, className="unseen"),
                slot("headline", html.P, className="headline", **aria(live="polite")),
                slot("differences", html.P, className="differences", hidden=True),
            ],
            className="top",
        ),
        html.Div([lesson_bar(lesson, scenario.view.step) if lesson else None, controls(scenario)], className="side"),
        html.Div(middle, className="middle"),
        theorem_panel(model, first.theorems),
        html.P([html.Strong(f"{model.title}. "), model.citation], className="citation"),
    ]
    store = dcc.Store(id="page", data=to_json_types(page_data(service, model, first, problems)))
    return html.Div([header(service, model), html.Main(main, className="model"), store], className="frame")


def _open_link(service: Service, model: Model, query: dict[str, str | list[str]]) -> tuple[Scenario, list[str]]:
    """Whatever is wrong in a link is named and left out, and the rest loads."""
    pairs = [(name, text) for name, texts in query.items() for text in ([texts] if isinstance(texts, str) else texts)]
    scenario, errors = service.lenient_scenario(model.id, pairs)
    changes = scenario.changes()
    try:
        service.pinned_scenario(scenario)
    except InputError as error:
        errors.append(error)
        del changes["view_pin"]
    if scenario.view.lesson and not _lesson(service, scenario):
        errors.append(
            InputError(
                "view_lesson", f"There is no step {scenario.view.step} of a lesson {quoted(scenario.view.lesson)}."
            )
        )
        del changes["view_lesson"]
    return service.lenient_scenario(model.id, changes)[0], [f"Left out of the link: {error}" for error in errors]


def _lesson(service: Service, scenario: Scenario) -> Lesson | None:
    lesson = service.lessons.get(scenario.view.lesson or "")
    return lesson if lesson and scenario.view.step <= len(lesson.steps) else None
