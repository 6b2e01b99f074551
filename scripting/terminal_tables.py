"""The API's answers as plain tables, for a terminal."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..service.formats.answers import Answer
from ..simulation.theory.report import HOLDS, STABLE


def theory_table(answer: Answer) -> str:
    equilibria = [
        (
            point["kind"],
            STABLE[point["stable"]],
            "  ".join(f"{name} = {_cell(x)}" for name, x in point["state"].items()),
        )
        for point in answer["equilibria"]
    ]
    conditions: list[Sequence[Any]] = []
    for theorem in answer["theorems"]:
        conditions.append((theorem["id"], HOLDS[theorem["hypotheses_hold"]], theorem["title"], "", ""))
        conditions += [
            ("", HOLDS[row["holds"]], row["text"], row["left"], row["right"]) for row in theorem["conditions"]
        ]
    return _paragraphs(
        answer["summary"],
        *answer["remarks"],
        _table(("quantity", "value"), list(answer["quantities"].items())),
        _table(("equilibrium", "without noise", "state"), equilibria),
        _table(("theorem", "hypotheses", "", "left", "right"), conditions),
    )


def simulation_table(answer: Answer) -> str:
    rows = []
    for name, result in answer["variables"].items():
        series = result["mean"], result["sd"], result["quantiles"]["0.05"], result["quantiles"]["0.95"]
        at_end = [values[-1] for values in (*series, result["deterministic"])]
        rows.append((name, *at_end, result["time_average"], result["crossed_zero"]))
    header = ("variable", "mean at T", "sd", "5%", "95%", "without noise", "time average", "crossed zero")
    run = "{paths} paths to T = {T:g}, dt = {dt:g}, seed {seed}, {scheme} scheme".format(**answer["scenario"])
    return _paragraphs(run, _table(header, rows), *(f"Warning: {text}" for text in answer["warnings"]))


def evidence_table(answer: Answer) -> str:
    columns = ("theorem", "verdict", "measured", "low", "high", "bound", "claim")
    undecided = [claim for claim in answer["claims"] if claim["verdict"] in ("contradicted", "inconclusive")]
    return _paragraphs(
        _table(columns, [[claim[key] for key in columns] for claim in answer["claims"]])
        or "Add claims to the [[theorems]] of the model file to have them tested.",
        _table(
            (*columns[:-1], "corrected claim"), [[claim[key] for key in columns] for claim in answer["corrections"]]
        ),
        "\n".join(f"{claim['theorem']}: {claim['reason']}" for claim in undecided),
        _invasion_table(answer["invasion"]) if answer["invasion"] else "",
    )


def _invasion_table(found: Answer) -> str:
    rows: list[Sequence[Any]] = [("by its formula", found["formula"], "", "")] * (found["formula"] is not None)
    rows += [("while rare", *found["while_rare"].values()), ("in the long run", *found["in_run"].values())]
    return _table((f"growth of ln({found['infected']})", "value", "low", "high"), rows)


def map_table(answer: Answer) -> str:
    x, y = np.meshgrid(answer["x"], answer["y"])
    columns = {answer["x_name"]: x, answer["y_name"]: y, **answer["quantities"]}
    numbers = np.column_stack([np.ravel(rows) for rows in columns.values()]).tolist()
    for rows in answer["hypotheses_hold"].values():
        for line, holds in zip(numbers, (holds for row in rows for holds in row), strict=True):
            line.append(HOLDS[holds])
    return _table([*columns, *answer["hypotheses_hold"]], numbers)


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def _table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    lines = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines) if rows else ""


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "undefined"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
