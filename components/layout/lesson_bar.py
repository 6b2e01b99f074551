"""One step of a lesson, above the controls."""

from dash import html

from ...service.lessons.lesson import Lesson
from .parts import Component, aria, button, link, prose

_MOVED = "You have changed the values, so the answer of this step need not hold. Reset returns to the step."


def lesson_bar(lesson: Lesson, number: int) -> Component:
    step, count = lesson.steps[number - 1], len(lesson.steps)
    moves = [
        link("← Back", lesson.link(number - 1), className="move") if number > 1 else None,
        link("Next →", lesson.link(number + 1), className="move") if number < count else link("All lessons", "/"),
        button("Leave", "leave-lesson"),
    ]
    return html.Section(
        [
            html.H2([html.Span(f"{lesson.title} · ", className="answer"), f"Step {number} of {count}"]),
            html.P([html.Strong("Predict. "), prose(step.question)]),
            html.P(_MOVED, className="hint moved"),
            html.P(prose(step.explanation), className="explanation answer", tabIndex=-1),
            html.Div(moves, className="moves"),
        ],
        className="lesson",
        **aria(label="Lesson"),
    )
