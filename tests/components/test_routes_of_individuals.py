"""A model of individuals through every route."""

import numpy as np
import pytest

from epinoise.components.http.page_routes import VIEWS
from support import HEADER, frames, individuals

SIR = "basics~closed-sir"


def test_the_default_is_exact_with_whole_number_histograms(client):
    run = client.get(f"/api/v1/{SIR}/simulate?preset=household&view_time=5").json
    assert run["scenario"]["scheme"] == "exact" and run["warnings"] == []
    for variable in run["variables"].values():
        assert np.all(np.mod(variable["paths"], 1) == 0)
        assert np.all(np.mod(variable["histogram"]["edges"], 1) == 0.5)
        assert np.all(np.diff(variable["histogram"]["edges"]) == 1)
    assert np.all(sum(np.array(variable["paths"]) for variable in run["variables"].values()) == 10)


def test_too_many_events_are_refused_with_the_way_out(client):
    refusal = client.get(f"/api/v1/{SIR}/simulate?init_S=1e9&init_I=100")
    assert (refusal.status_code, refusal.json["field"]) == (400, "scheme")
    assert "EPINOISE_MAX_EVENTS" in refusal.json["error"] and "scheme=positive" in refusal.json["error"]
    approximated = client.get(f"/api/v1/{SIR}/outbreak?init_S=1e9&init_I=100&scheme=positive").json
    assert approximated["final_size"]["mean"] == pytest.approx(0.7968e9, rel=0.01)


def test_a_large_population_with_few_events_is_no_work(client):
    assert client.get(f"/api/v1/{SIR}/simulate?init_S=1e12&beta=0.1&dt=1e-9").status_code == 200


def test_a_population_that_dies_out_long_before_its_solution_is_allowed(client):
    text = HEADER + individuals({"S": 4, "I": 1}, "I", 1e9, a=("S>I", "0.4*S*I"), b=("I>S", "I"))
    model = client.post("/api/v1/models", data=text).json["id"]
    assert client.get(f"/api/v1/{model}/outbreak").json["unfinished_paths"] == 0


def test_exact_paths_have_no_step_to_check(client):
    assert client.get(f"/api/v1/{SIR}/step-check").json["field"] == "scheme"
    assert client.get(f"/api/v1/{SIR}/step-check?scheme=positive&T=10").status_code == 200


@pytest.mark.parametrize("scheme", ["exact", "positive"])
@pytest.mark.parametrize("view", sorted(VIEWS.keys() - {"phase-line"}))
def test_every_view_answers(client, view, scheme):
    query = f"preset=household&scheme={scheme}&view_pin=preset%3Dhousehold&view_sweep=init_I"
    query += "&map_x=init_S&map_outcome=extinct&view_tab=equations"
    assert "result" in list(frames(client.get(f"/page/{SIR}/{view}?{query}").data))[-1]


@pytest.mark.parametrize(
    "route",
    ["theory", "threshold", "density", "evidence", "map", "report.html", "report.tex", "simulate.csv", "script.py"],
)
def test_every_route_answers(client, route):
    assert client.get(f"/api/v1/{SIR}/{route}?preset=household").status_code == 200
