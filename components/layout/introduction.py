"""What the page behind Start here tells a newcomer, above its plots."""

from dash import html

from ...service.lessons.lesson import step_address
from ...service.links import is_posted
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from .parts import Component, data, link, prose, slot


def introduction(service: Service, scenario: Scenario) -> Component:
    """The notes of that preset, and the model's first lesson. It stays while the preset does, so no drag moves it."""
    model = scenario.model
    if not model.start_here or not model.start_here.preset or is_posted(model.id) or scenario.view.lesson:
        return None
    preset = model.presets[model.start_here.preset]
    parts = [prose(f"{note.text} ") for note in preset.notes]
    lessons = [*model.lessons.values(), *(one for one in service.lessons.values() if one.steps[0].model == model.id)]
    if lessons:
        parts.append(link("Take the first lesson →", step_address(lessons[0], 1, model)))
    is_shown = scenario.preset == preset.id
    return slot(
        "introduction", html.P, children=parts, className="introduction", hidden=not is_shown, **data(preset=preset.id)
    )
