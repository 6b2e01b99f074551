"""Reads lessons: those of a model file, and those that have a file of their own."""

from .document import Table
from .model import Lesson, LessonStep
from .statements import identifier

MAX_STEPS = 99


def read_lessons(root: Table) -> dict[str, Lesson]:
    found: dict[str, Lesson] = {}
    for table in root.tables("lessons"):
        lesson = read_lesson(table, names_models=False)
        if lesson.id in found:
            table.complain("id", f"Two lessons have the id {lesson.id}.")
        found[lesson.id] = lesson
    return found


def read_lesson(table: Table, names_models: bool) -> Lesson:
    steps = tuple(
        LessonStep(
            query=step.text("query", ""),
            question=step.text("question"),
            explanation=step.text("explanation"),
            model=step.text("model") if names_models else None,
        )
        for step in table.tables("steps")
    )
    if not 1 <= len(steps) <= MAX_STEPS:
        table.complain("steps", f"A lesson needs from 1 to {MAX_STEPS} steps, each under [[lessons.steps]].")
    return Lesson(identifier(table, "id", table.text("id")), table.text("title"), steps)
