"""The page's private routes. An answer is a run of frames: progress while the work lasts, and then the result.

A frame is four bytes of length and a packed value. When the page hangs up, the next write fails, and the work stops.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request

from ...service.formats.codec import pack
from ...service.formats.saved_scenario import open_scenario
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.work.jobs import Task
from ...simulation.errors import InputError
from ..views import evidence, explore, panel, paths

PATIENCE = 0.25  # seconds before the first progress frame, and between two

_VIEWS: dict[str, Callable[[Service, Scenario], Any]] = {
    "panel": panel.panel,
    "flips": panel.flips,
    "preview": paths.preview,
    "dragged": partial(paths.preview, dragging=True),
    "paths": paths.paths,
    "pinned": paths.pinned_paths,
    "joint": lambda service, scenario: service.joint_density(scenario),
    "map": explore.regime_map,
    "map-outcome": explore.map_outcome,
    "branches": explore.branches,
    "sweep-band": explore.sweep_band,
    "evidence": evidence.evidence,
    "step-check": evidence.step_check,
}


def blueprint(service: Service) -> Blueprint:
    routes = Blueprint("page", __name__, url_prefix="/page")

    @routes.get("/<model>/<view>")
    def data(model: str, view: str) -> Response:
        if view not in _VIEWS:
            abort(404)
        scenario, errors = service.lenient_scenario(model, request.args.items(multi=True))
        try:
            answer = None if errors else _VIEWS[view](service, scenario)
        except InputError as error:
            errors = [error]
        if errors:  # a slip in a text box is ordinary use of the page, and no failed request
            return _response(_frame(errors={error.field: str(error) for error in errors}))
        if not isinstance(answer, Task):
            return _response(_frame(result=answer))
        if answer.wait(PATIENCE):
            return _response(_frame(result=answer.result()))
        response = _response(_frames(answer))
        response.call_on_close(answer.close)
        return response

    @routes.post("/open")
    def open_file() -> Response:
        try:
            scenario = open_scenario(request.get_data(), service.catalogue, service.limits)
        except InputError as error:
            return jsonify(error=str(error))
        return jsonify(address=f"{scenario.model.id}?{scenario.query()}")

    return routes


def _frames(task: Task[Any]) -> Iterator[bytes]:
    yield _frame(progress=task.fraction)
    while not task.wait(PATIENCE):
        yield _frame(progress=task.fraction)
    yield _frame(result=task.result())


def _frame(**content: Any) -> bytes:
    data = pack(content)
    return len(data).to_bytes(4, "little") + data


def _response(body: bytes | Iterator[bytes]) -> Response:
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}  # nginx would hold the progress back
    return Response(body, mimetype="application/octet-stream", headers=headers)
