"""The public JSON routes."""

import json
from typing import Any

from flask import Blueprint, Response, abort, request

from ... import __version__
from ...service.formats import answers
from ...service.formats.codec import plain
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from .openapi import description


def requested_scenario(service: Service, model: str) -> Scenario:
    return service.scenario(model, request.args.items(multi=True))


def blueprint(service: Service) -> Blueprint:
    routes = Blueprint("api", __name__)

    @routes.get("/healthz")
    def health() -> Response:
        return _json({"status": "ok", "version": __version__})

    @routes.get("/api/v1/openapi.json")
    def openapi() -> Response:
        return _json(description())

    @routes.get("/api/v1/models")
    def models() -> Response:
        return _json(answers.models_answer(service.catalogue))

    @routes.get("/api/v1/<model>/theory")
    def theory(model: str) -> Response:
        return _json(answers.theory_answer(service.theory(requested_scenario(service, model))))

    @routes.get("/api/v1/<model>/simulate")
    def simulate(model: str) -> Response:
        return _json(answers.simulation_answer(service.simulate(requested_scenario(service, model)).result()))

    @routes.get("/api/v1/<model>/evidence")
    def evidence(model: str) -> Response:
        return _json(service.evidence(requested_scenario(service, model)).result())

    @routes.get("/api/v1/<model>/step-check")
    def step_check(model: str) -> Response:
        return _json(service.step_check(requested_scenario(service, model)).result())

    @routes.get("/api/v1/<model>/map")
    def regime_map(model: str) -> Response:
        return _json(answers.map_answer(service.regime_map(requested_scenario(service, model)).result()))

    @routes.get("/api/<path:rest>")
    def unknown(rest: str) -> Response:
        abort(404, "There is no such route. /api/v1/openapi.json lists them.")

    return routes


def _json(value: Any) -> Response:
    return Response(json.dumps(plain(value), allow_nan=False, separators=(",", ":")), mimetype="application/json")
