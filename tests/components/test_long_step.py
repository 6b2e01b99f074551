"""All that is made from a run with too long a step says so; and a dt that was typed stays typed."""

import json

import pytest

import epinoise
from epinoise.scripting.command_line import main
from epinoise.service.scenarios import allowed_runs
from support import CASES, HEADER, equations, frames

FILE = CASES / "fast-outbreak.toml"
WORDS = "The step dt = 0.01 is too long"


@pytest.fixture(scope="module")
def id_(client):
    return client.post("/api/v1/models", data=FILE.read_bytes()).json["id"]


@pytest.mark.parametrize("route", ["simulate", "outbreak", "step-check"])
def test_a_route(client, id_, route):
    assert WORDS in client.get(f"/api/v1/{id_}/{route}?dt=0.01").json["warnings"][0]
    assert client.get(f"/api/v1/{id_}/{route}").json["warnings"] == []


@pytest.mark.parametrize("route", ["simulate.csv", "summary.csv"])
def test_a_table(client, id_, route):
    for query, is_warned in (("dt=0.01", True), ("", False)):
        with client.get(f"/api/v1/{id_}/{route}?paths=1&{query}") as response:
            assert (WORDS in response.headers.get("EpiNoise-Warning", "")) == is_warned
            assert ("step-too-long" in response.headers["Content-Disposition"]) == is_warned


@pytest.mark.parametrize("view", ["preview", "paths", "first-outbreaks", "diagram", "sweep-band", "map-outcome"])
def test_a_tab(client, id_, view):
    for query, is_warned in (("dt=0.01", True), ("", False)):
        with client.get(f"/page/{id_}/{view}?T=0.2&{query}") as response:
            found = list(frames(response.data))[-1]["result"]
        assert ("is too long" in " ".join([*found.get("warnings", []), found.get("caption", "")])) == is_warned


@pytest.mark.parametrize("command", ["simulate", "outbreak"])
def test_a_command(capsys, command):
    assert not main([command, str(FILE), "dt=0.01"])
    assert WORDS in capsys.readouterr().out


def test_the_functions_that_give_only_numbers():
    with pytest.warns(RuntimeWarning, match=WORDS):
        epinoise.all_paths(FILE, dt=0.01)
    found = epinoise.sweep(FILE, [{}, {"beta": 0.2, "gamma": 0.1}], dt=0.01, paths=1)
    assert found["step_too_large"].tolist() == [True, False]


@pytest.mark.parametrize("query", ["preset=fig-4&beta=2", "preset=fig-4&beta=2&dt=0.01", "preset=fig-4&dt=0.02"])
def test_a_saved_scenario_and_a_script_keep_whether_dt_was_given(client, query):
    saved = client.get(f"/api/v1/nonlinear-sir/scenario.json?{query}").text
    assert "dt" in json.loads(saved)["scenario"]
    assert client.post("/page/open", data=saved).json == {"address": f"nonlinear-sir?{query}"}
    assert ("'dt'" in client.get(f"/api/v1/nonlinear-sir/script.py?{query}").text) == ("dt" in query)


def test_a_trough_from_which_paths_come_back_is_not_called_extinction(client):
    def captions(drift):
        id_ = client.post("/api/v1/models", data=HEADER + equations("I", I=(1, drift))).json["id"]
        with client.get(f"/page/{id_}/paths?view_time=long-run") as response:
            return " ".join(list(frames(response.data))[-1]["result"]["variables"][0]["captions"])

    assert "nearly extinct" in captions("-10 * sin(t) * I") and "100% extinct" in captions("-I")


def test_only_a_dragged_frame_borrows_the_step_of_nearby_values(client, monkeypatch):
    pilots, choose = [], allowed_runs.step_choice
    monkeypatch.setattr(allowed_runs, "step_choice", lambda *given: pilots.append(1) or choose(*given))

    def pilots_for(view, beta, paths=256):
        pilots.clear()
        data = client.get(f"/page/logistic-sir/{view}?T=77.7&beta={beta}&paths={paths}").data
        assert list(frames(data))[-1]["result"]["partial"] == (view == "dragged" and paths == 256)
        return len(pilots)

    assert [pilots_for("dragged", beta) for beta in (0.0301, 0.0302, 0.034)] == [1, 0, 1]
    assert pilots_for("paths", 0.0302) == 1
    assert [pilots_for("dragged", beta, paths=64) for beta in (0.0301, 0.0302)] == [1, 1], "no other run follows"
