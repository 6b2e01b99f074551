"""The OpenAPI description of the public routes."""

from typing import Any

from ... import __version__
from ...simulation.engine.forms import SCHEMES

Schema = dict[str, Any]
_TEXT, _COUNT = {"type": "string"}, {"type": "integer"}
_NUMBER, _VERDICT = {"type": ["number", "null"]}, {"type": ["boolean", "null"]}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _by_name(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _record(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _numbers(*names: str) -> dict[str, Schema]:
    return dict.fromkeys(names, _NUMBER)


_SERIES, _TEXTS = _list(_NUMBER), _list(_TEXT)
_CONDITIONS = _list(_record(text=_TEXT, left=_NUMBER, right=_NUMBER, holds=_VERDICT))
_ESTIMATE = _record(**_numbers("value", "low", "high"))
_CLAIMS = _list(
    _record(
        **dict.fromkeys(("theorem", "claim", "reason", "measure"), _TEXT),
        verdict={"enum": ["supported", "contradicted", "inconclusive", "not-applicable"]},
        relation={"enum": ["<=", ">=", "=="]},
        **_numbers("measured", "low", "high", "bound", "T", "dt"),
        running=_record(t=_SERIES, value=_SERIES, low=_SERIES, high=_SERIES),
    )
)
_VARIABLE = _record(
    **dict.fromkeys(("mean", "sd", "deterministic"), _SERIES),
    quantiles=_by_name(_SERIES),
    paths=_list(_SERIES),
    histogram=_record(edges=_SERIES, density=_SERIES, **_numbers("time", "shown", "extinct", "outside", "failed")),
    time_average=_NUMBER,
    crossed_zero=_COUNT,
    extinction=_record(level=_NUMBER, share=_SERIES, times=_list(_COUNT)),
)
_MODEL = _record(
    **dict.fromkeys(("id", "title", "default_preset", "citation"), _TEXT),
    **dict.fromkeys(("variables", "parameters", "presets"), _TEXTS),
)
_SCENARIO = _by_name({"type": ["number", "string"]})
_ANSWERS = {
    "theory": (
        "Quantities, equilibria and hypotheses",
        _record(
            parameters=_by_name(_NUMBER),
            quantities=_by_name(_NUMBER),
            equilibria=_list(
                _record(kind={"enum": ["endemic", "disease-free", "origin"]}, state=_by_name(_NUMBER), stable=_VERDICT)
            ),
            theorems=_list(
                _record(id=_TEXT, title=_TEXT, hypotheses_hold=_VERDICT, conditions=_CONDITIONS, shows=_CONDITIONS)
            ),
            summary=_TEXT,
            remarks=_TEXTS,
        ),
    ),
    "simulate": (
        "The statistics of a run, and its first paths",
        _record(scenario=_SCENARIO, t=_SERIES, failed_paths=_COUNT, warnings=_TEXTS, variables=_by_name(_VARIABLE)),
    ),
    "evidence": (
        "Each claim against simulation",
        _record(
            claims=_CLAIMS,
            corrections=_CLAIMS,
            invasion=_record(infected=_TEXT, formula=_NUMBER, while_rare=_ESTIMATE, in_run=_ESTIMATE)
            | {"type": ["object", "null"]},
            run=_record(**_numbers("T", "dt", "paths", "seed", "failed_paths")),
        ),
    ),
    "step-check": (
        "The same Brownian paths at half the step",
        _record(
            **_numbers("dt", "paths", "failed_paths", "failed_paths_halved"),
            variables=_by_name(_record(**_numbers("path_difference", "time_average", "change", "low", "high"))),
        ),
    ),
    "map": (
        "Theory over map_x and map_y, one row for each y",
        _record(
            x_name=_TEXT,
            y_name=_TEXT,
            x=_SERIES,
            y=_SERIES,
            quantities=_by_name(_list(_SERIES)),
            hypotheses_hold=_by_name(_list(_list(_VERDICT))),
        ),
    ),
    "scenario.json": (
        "Every value, as a file that the page opens",
        _record(format=_COUNT, epinoise=_TEXT, model=_TEXT, scenario=_SCENARIO),
    ),
}
_FILES = {
    "simulate.csv": ("One row for each path and saved time", "text/csv"),
    "summary.csv": ("One row for each variable and saved time", "text/csv"),
    "theorems.tex": ("The theorem table", "text/x-tex"),
    "script.py": ("A script that repeats the run", "text/x-python"),
}
_NAMED = {
    "preset": "Fills in every value that is not given",
    "T": "The horizon",
    "dt": "The step",
    "paths": "How many paths",
    "seed": "Chooses the noise",
    "scheme": f"One of {', '.join(SCHEMES)}",
    "view_time": "The histogram's time, or long-run",
    "view_extinct": "The level below which a path counts as extinct",
    "map_x": "name:low:high",
    "map_y": "name:low:high",
    "map_n": "Points along each axis",
}


def description() -> Schema:
    def response(text: str, schema: Schema, mimetype: str = "application/json") -> Schema:
        return {"description": text, "content": {mimetype: {"schema": schema}}}

    def route(success: Schema, **more: Any) -> Schema:
        return {
            "get": {"summary": success["description"], "responses": {"200": success} | more.pop("errors", {}), **more}
        }

    refusal = _record(error=_TEXT, field=_TEXT)
    errors = {
        "400": response("Bad input, or too much work", refusal),
        "404": response("No such model", refusal),
        "503": response("The queue is full", _record(error=_TEXT)) | {"headers": {"Retry-After": {"schema": _COUNT}}},
    }
    values = "The model's parameters, and init_ with a variable's name, each as a name of its own"
    parameters = [
        {"name": "model", "in": "path", "required": True, "schema": _TEXT},
        {"name": "values", "in": "query", "description": values, "schema": _by_name(_TEXT), "explode": True},
        *({"name": name, "in": "query", "description": text, "schema": _TEXT} for name, text in _NAMED.items()),
    ]
    successes = {name: response(*answer) for name, answer in _ANSWERS.items()}
    successes |= {name: response(text, _TEXT, mimetype) for name, (text, mimetype) in _FILES.items()}
    return {
        "openapi": "3.1.0",
        "info": {"title": "EpiNoise", "version": __version__, "description": "What is undefined or infinite is null."},
        "servers": [{"url": "../.."}],
        "paths": {
            "/healthz": route(response("Ready", _record(status=_TEXT, version=_TEXT))),
            "/api/v1/models": route(response("The models", _record(models=_list(_MODEL)))),
            **{
                f"/api/v1/{{model}}/{name}": route(success, parameters=parameters, errors=errors)
                for name, success in successes.items()
            },
        },
    }
