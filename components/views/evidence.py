"""For the Evidence tab."""

from typing import Any

from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.work.jobs import Task
from ...simulation.language.notation import RELATIONS
from ...simulation.language.numerals import exact_text, interval_text, rounded_text

_NO_RATE = "undefined: paths reach zero or fail, so there is no exponential phase"


def evidence(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    def described(found: dict[str, Any]) -> dict[str, Any]:
        theorems = [
            {
                "id": id_,
                "label": theorem.label,
                "claims": [_claim(row, False) for row in found["claims"] if row["theorem"] == id_]
                + [_claim(row, True) for row in found["corrections"] if row["theorem"] == id_],
            }
            for id_, theorem in scenario.model.theorems.items()
        ]
        return {"theorems": theorems, "invasion": _invasion(found["invasion"]) if found["invasion"] else []}

    return service.evidence(scenario).then(described)


def step_check(service: Service, scenario: Scenario) -> Task[list[str]]:
    def described(found: dict[str, Any]) -> list[str]:
        lines = []
        for name, row in found["variables"].items():
            paths = rounded_text(row["path_difference"] and 100 * row["path_difference"], 2)
            change = interval_text(row["change"], row["low"], row["high"], 2)
            average = rounded_text(row["time_average"], 4)
            lines.append(
                f"{name}: the paths move by {paths}% of their size, and the time average {average} by {change}."
            )
        failed = found["failed_paths"], found["failed_paths_halved"]
        return lines + ["Left out: {} paths that failed at dt, and {} at half of it.".format(*failed)] * any(failed)

    return service.step_check(scenario).then(described)


def _claim(row: dict[str, Any], corrected: bool) -> dict[str, Any]:
    bound = (
        "no finite bound"
        if row["bound"] is None
        else f"claimed {RELATIONS[row['relation']]} {rounded_text(row['bound'], 4)}"
    )
    measured = f"{row['measure']}: {interval_text(row['measured'], row['low'], row['high'])}; {bound}"
    run = f" (T = {exact_text(row['T'])}, dt = {exact_text(row['dt'])})" if row["T"] else ""
    return {
        **{key: row[key] for key in ("claim", "verdict", "running", "bound")},
        "corrected": corrected,
        "measured": measured[0].upper() + measured[1:] if row["measure"] else "",
        "reason": row["reason"] + run,
    }


def _invasion(found: dict[str, Any]) -> list[list[str]]:
    rows = (
        [["Invasion rate λ, from its formula", rounded_text(found["formula"], 4)]]
        if found["formula"] is not None
        else []
    )
    for key, when in (("while_rare", "while it is kept rare"), ("in_run", "in the long run from this start")):
        text = interval_text(**found[key]) if found[key]["value"] is not None else _NO_RATE
        rows.append([f"Growth rate of ln({found['infected']}), {when}", text])
    return rows
