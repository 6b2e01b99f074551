"""Recomputes every example of the papers, and writes docs/papers.md."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from epinoise.service.scenarios.scenario import Scenario
from epinoise.service.service import Service
from epinoise.service.settings import Settings
from epinoise.simulation.language.model import Model, Note, Preset
from epinoise.simulation.language.notation import RELATIONS
from epinoise.simulation.language.numerals import interval_text, rounded_text

TARGET = Path(__file__).parents[1] / "docs" / "papers.md"
INTRODUCTION = """\
# The papers, recomputed

`make papers` writes this page, and a test fails when it is out of date. It has every published example, and after
them the cases that the notes refer to. The links open on a dashboard that `make run` has started.

The notes and verdicts are this project's own recomputations, and have not been peer reviewed. A printed value *agrees*
if it is within one unit of its last digit, and *nearly* does if it is within 0.5%. Only claims whose hypotheses hold
are listed. Brackets give a 99.9% interval; [Evidence](evidence.md) explains the verdicts."""


def papers(service: Service) -> str:
    parts = []
    for model in service.catalogue.models.values():
        notes = [(f"{theorem.label}. ", note) for theorem in model.theorems.values() for note in theorem.notes]
        notes += [("", note) for note in model.notes]
        parts += [f"## {model.title}", model.citation, "\n".join(f"- {who}{_note(model, note)}" for who, note in notes)]
        noted = {note.preset for _, note in notes}
        for preset in model.presets.values():
            if preset.in_paper or preset.id in noted:
                parts += _example(service, model, preset)
    return "\n\n".join([INTRODUCTION, *(part.replace("*", r"\*") for part in parts if part)]) + "\n"


def _example(service: Service, model: Model, preset: Preset) -> Iterator[str]:
    scenario = Scenario.of_preset(model, preset.id)
    evidence = service.evidence(scenario).result()
    yield f"### {preset.title}" + ("" if preset.in_paper else " (not in the paper)")
    yield f"{_link(model, preset.id)}: {service.theory(scenario).headline}"
    yield "\n".join(f"- {note.text}" for note in preset.notes)
    printed = [vars(row).values() for row in service.printed_values(model, preset)]
    yield _table(("Subject", "Printed", "Recomputed", "Agreement"), printed)
    claims = [
        (model.theorems[claim["theorem"]].label + suffix, claim["claim"], *_measurement(claim), claim["verdict"])
        for key, suffix in (("claims", ""), ("corrections", ", corrected"))
        for claim in evidence[key]
        if claim["verdict"] != "not-applicable"
    ]
    yield _table(("Statement", "Claim", "Measure", "Value", "Bound", "Verdict"), claims)


def _measurement(claim: dict[str, Any]) -> tuple[str, str, str]:
    bound = "" if claim["bound"] is None else f"{RELATIONS[claim['relation']]} {rounded_text(claim['bound'], 4)}"
    return claim["measure"], interval_text(claim["measured"], claim["low"], claim["high"]), bound


def _note(model: Model, note: Note) -> str:
    return f"{note.text} ({_link(model, note.preset)})" if note.preset else note.text


def _link(model: Model, preset: str) -> str:
    return f"[`{preset}`](http://127.0.0.1:8050/{model.id}?preset={preset}&view_tab=evidence)"


def _table(header: tuple[str, ...], rows: Iterable[Iterable[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in rows]
    return "\n".join(f"| {line} |" for line in (" | ".join(header), " | ".join("-" * len(header)), *lines) if lines)


if __name__ == "__main__":
    TARGET.write_text(papers(Service.without_cache(Settings.from_environment())), encoding="utf-8")
