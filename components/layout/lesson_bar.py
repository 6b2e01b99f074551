"""One step of a lesson, above the controls."""

from dash import html

from ...service.lessons.lesson import Lesson
from .parts import Component, aria, button, link, prose


def lesson_bar(lesson: Lesson, number: int) -> Component:
    step, count = lesson.steps[number - 1], len(lesson.steps)
    moves = [
        link("← Back", lesson.link(number - 1), className="move") if number > 1 else None,
        link("Next →", lesson.link(number + 1), className="move") if number < count else link("All lessons", "/"),
        button("Leave", "leave-lesson"),
    ]
    return html.Section(
        [
            html.H2(f"{lesson.title} · {number} of {count}"),
            html.P([html.Strong("Predict. "), prose(step.question)]),
            html.P(prose(step.explanation), className="explanation"),
            html.Div(moves, className="moves"),
        ],
        className="lesson",
        **aria(label="Lesson"),
    )
