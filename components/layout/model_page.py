"""A model's page."""

from typing import Any

from dash import dcc, get_relative_path, html

from ... import __version__
from ...service.formats.codec import plain
from ...service.lessons.lesson import Lesson
from ...service.scenarios.scenario import Scenario
from ...service.scenarios.view import View
from ...service.service import Service
from ...simulation.errors import InputError, quoted
from ...simulation.explore.regime_map import leading_parameters
from ...simulation.language.model import Model
from ...simulation.language.numerals import exact_text
from ..views.panel import panel, pinned
from .controls import controls
from .glossary import SETTINGS, TERMS, symbol_tips
from .header import header
from .lesson_bar import lesson_bar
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
        theorem_panel(model, first["theorems"]),
        html.P([html.Strong(f"{model.title}. "), model.citation], className="citation"),
    ]
    store = dcc.Store(id="page", data=plain(_for_scripts(model) | {"first": first, "problems": problems}))
    return html.Div([header(service, model), html.Main(main, className="model"), store], className="frame")


def _open_link(service: Service, model: Model, query: dict[str, str | list[str]]) -> tuple[Scenario, list[str]]:
    """Whatever is wrong in a link is named and left out, and the rest loads."""
    pairs = [(name, text) for name, texts in query.items() for text in ([texts] if isinstance(texts, str) else texts)]
    scenario, errors = service.lenient_scenario(model.id, pairs)
    changes = scenario.changes()
    try:
        pinned(service, scenario)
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


def _for_scripts(model: Model) -> dict[str, Any]:
    tips = symbol_tips(model)
    return {
        "version": __version__,
        "root": get_relative_path("/"),
        "id": model.id,
        "title": model.title,
        "variables": [
            {"name": name, "symbol": model.symbols[name], "label": v.label} for name, v in model.variables.items()
        ],
        "infected": model.disease.infected,
        "inputs": {
            name: {"symbol": model.symbols[name], "label": parameter.label, "range": parameter.slider}
            for name, parameter in model.inputs.items()
        },
        "extinctionLevel": exact_text(View.extinct),
        "leading": leading_parameters(model)[:2],
        "symbols": {model.symbols[name]: tip for name, tip in tips.items()},
        "tips": tips | SETTINGS,
        "terms": TERMS,
    }
