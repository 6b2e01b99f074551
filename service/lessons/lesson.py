"""Lessons: each step sets a scenario, asks for a prediction, and then explains."""

from dataclasses import dataclass
from pathlib import Path

from ...simulation.language.document import Document

BUILT_IN = Path(__file__).parent


@dataclass(frozen=True)
class Step:
    model: str
    query: str
    question: str
    explanation: str


@dataclass(frozen=True)
class Lesson:
    id: str
    title: str
    steps: tuple[Step, ...]

    def link(self, number: int) -> str:
        step = self.steps[number - 1]
        return f"/{step.model}?{step.query}&view_lesson={self.id}&view_step={number}&view_hide=1"


def load_lessons() -> dict[str, Lesson]:
    lessons = []
    for path in sorted(BUILT_IN.glob("*.toml")):
        document = Document(path.read_text(encoding="utf-8"), path.name)
        root = document.root
        steps = tuple(
            Step(table.text("model"), table.text("query"), table.text("question"), table.text("explanation"))
            for table in root.tables("steps")
        )
        lessons.append(Lesson(root.text("id"), root.text("title"), steps))
        document.finish()
    return {lesson.id: lesson for lesson in lessons}
