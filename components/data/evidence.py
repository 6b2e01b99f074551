"""For the Evidence tab."""

import math
from typing import Any

from ...simulation.jobs import Task
from ...simulation.language.notation import RELATIONS
from ...simulation.numerals import exact_text, rounded_text
from ...simulation.scenario import Scenario
from ...simulation.service import Service


def evidence(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    def described(found: dict[str, Any]) -> dict[str, Any]:
        theorems = [
            {
                "id": id_,
                "claims": [_claim(row, False) for row in found["claims"] if row["theorem"] == id_]
                + [_claim(row, True) for row in found["corrections"] if row["theorem"] == id_],
            }
            for id_ in scenario.model.theorems
        ]
        return {"theorems": theorems, "invasion": _invasion(found["invasion"]) if found["invasion"] else []}

    return service.evidence(scenario).then(described)


def step_check(service: Service, scenario: Scenario) -> Task[list[str]]:
    def described(found: dict[str, Any]) -> list[str]:
        lines = []
        for name, row in found["variables"].items():
            paths = _text(row["path_difference"] and 100 * row["path_difference"], 2)
            change = _interval(row["change"], row["low"], row["high"], 2)
            average = _text(row["time_average"])
            lines.append(
                f"{name}: the paths move by {paths}% of their size, and the time average {average} by {change}."
            )
        failed = found["failed_paths"], found["failed_paths_halved"]
        return lines + ["Left out: {} paths that failed at dt, and {} at half of it.".format(*failed)] * any(failed)

    return service.step_check(scenario).then(described)


def _claim(row: dict[str, Any], corrected: bool) -> dict[str, Any]:
    bound = "no finite bound" if row["bound"] is None else f"claimed {RELATIONS[row['relation']]} {_text(row['bound'])}"
    measured = f"{row['measure']}: {_interval(row['measured'], row['low'], row['high'])}; {bound}"
    run = f" (T = {exact_text(row['T'])}, dt = {exact_text(row['dt'])})" if row["T"] else ""
    return {
        **{key: row[key] for key in ("claim", "verdict", "running", "bound")},
        "corrected": corrected,
        "measured": measured[0].upper() + measured[1:] if row["measure"] else "",
        "reason": row["reason"] + run,
    }


def _invasion(found: dict[str, Any]) -> list[list[str]]:
    rows = [["Invasion rate λ, from its formula", _text(found["formula"])]] if found["formula"] is not None else []
    for key, when in (("while_rare", "while it is kept rare"), ("in_run", "in the long run from this start")):
        rows.append([f"Growth rate of ln({found['infected']}), {when}", _interval(**found[key])])
    return rows


def _interval(value: float | None, low: float | None, high: float | None, digits: int = 4) -> str:
    ends = _text(low, digits), _text(high, digits)
    return _text(value, digits) + ("" if ends[0] == ends[1] else " [{}, {}]".format(*ends))


def _text(value: float | None, digits: int = 4) -> str:
    return rounded_text(math.nan if value is None else value, digits)
