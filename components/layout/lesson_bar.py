"""One step of a lesson, above the controls."""

from dash import html

from ...service.lessons.lesson import step_address
from ...service.links import page_address
from ...service.vocabulary import Lesson, Model
from .parts import Component, aria, button, link, prose

_MOVED = "You have changed the values, so the answer of this step need not hold. Reset returns to the step."


def lesson_bar(model: Model, lesson: Lesson, number: int) -> Component:
    step, count = lesson.steps[number - 1], len(lesson.steps)
    end = link("All lessons", "/") if step.model else link("Explore", page_address(model))
    moves = [
        link("← Back", step_address(lesson, number - 1, model), className="move") if number > 1 else None,
        link("Next →", step_address(lesson, number + 1, model), className="move") if number < count else end,
        button("Leave", "leave-lesson"),
    ]
    return html.Section(
        [
            html.H2([html.Span(f"{lesson.title} · ", className="answer"), f"Step {number} of {count}"]),
            html.P([html.Strong("Predict. "), _unbroken(step.question)]),
            html.P(_MOVED, className="hint moved"),
            html.P(_unbroken(step.explanation), className="explanation answer", tabIndex=-1),
            html.Div(moves, className="moves"),
        ],
        className="lesson",
        **aria(label="Lesson"),
    )


def _unbroken(text: str) -> Component:
    """The bar is narrow, and a line must not end within λ = 0."""
    return prose(text.replace(" = ", "\u00a0=\u00a0"))
