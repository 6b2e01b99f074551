"""The two promises: programs and links go on working, and what users stored goes on opening.

The folder beside this file holds what the release 88d5627 wrote and answered. Never record it again: add a folder for
a later release. An answer may gain fields, and a sentence may be reworded.
"""

import csv
import inspect
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import jsonschema
import numpy as np
import pytest

import epinoise
from epinoise.app import create_server
from epinoise.service.settings import Settings

RELEASE = Path(__file__).parent / "88d5627"
ROUNDING = 1e-4  # the normals are in single precision, and another processor rounds them otherwise
SENTENCES = {"reason", "summary", "error", "version"}


def stored(name):
    return (RELEASE / name).read_text(encoding="utf-8")


LINK = stored("link.txt").strip()
ANSWERS = {row["address"]: row for row in map(json.loads, stored("answers.jsonl").splitlines())}
EVIDENCE = "/api/v1/kept/evidence"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    shutil.copy(RELEASE / "model.toml", folder)
    return create_server(replace(Settings.from_environment(), model_paths=(folder,))).test_client()


def assert_still_has(now, then, place="answer"):
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key in then:
            if key in SENTENCES:
                assert isinstance(now[key], str) and now[key], f"{place}.{key}"
            else:
                assert_still_has(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, item in enumerate(then):
            assert_still_has(now[index], item, f"{place}[{index}]")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=ROUNDING, abs=1e-7), place
    else:
        assert now == then, place


def table(text):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    return [{name: cell(value) for name, value in row.items()} for row in csv.DictReader(io.StringIO(text))]


@pytest.mark.parametrize("address", [address for address in ANSWERS if address != EVIDENCE], ids=lambda text: text[:44])
def test_a_route_answers_as_it_did(client, address):
    then = ANSWERS[address]
    with client.get(address) as response:
        assert response.status_code == then["status"]
        if response.is_json:
            assert_still_has(response.json, then["answer"])
        else:
            assert_still_has(table(response.text), table(then["answer"]))


def test_the_evidence_has_the_same_verdicts_and_values_within_their_intervals(client):
    """A check chooses its own runs, so its values are promised only as far as their intervals."""
    now, then = client.get(EVIDENCE).json, ANSWERS[EVIDENCE]["answer"]
    pairs = list(zip(now["claims"] + now["corrections"], then["claims"] + then["corrections"], strict=True))
    for new, old in pairs:
        assert_still_has(new, {key: old[key] for key in ("theorem", "claim", "verdict", "bound", "relation")})
        if old["measured"] is not None:
            assert new["low"] - 1e-7 <= old["high"] and old["low"] <= new["high"] + 1e-7, old["claim"]
    assert len(pairs) == 12
    for rate in ("while_rare", "in_run"):
        assert then["invasion"][rate]["low"] < now["invasion"][rate]["value"] < then["invasion"][rate]["high"]


def test_a_client_made_from_the_released_description_accepts_every_answer(client):
    for route, operations in json.loads(stored("openapi.json"))["paths"].items():
        with client.get(route.replace("{model}", "kept")) as response:
            schema = operations["get"]["responses"]["200"]["content"][response.mimetype]["schema"]
            jsonschema.validate(response.json if response.is_json else response.text, schema)


def test_a_link_opens_with_every_value(client):
    path, query = LINK.split("?")
    assert client.get(LINK).status_code == 200
    saved = client.get(f"/api/v1{path}/scenario.json?{query}").json
    assert saved["scenario"] == json.loads(stored("scenario.json"))["scenario"]
    assert dict(parse_qsl(query)).keys() <= saved["scenario"].keys()


@pytest.mark.parametrize(
    ("file", "link"),
    [
        ("scenario.json", LINK),
        (
            "scenario-of-a-paper.json",
            "/nonlinear-sir?preset=fig-2&beta=0.3333333333333333&init_I=0.5&seed=7&view_tab=phase",
        ),
    ],
)
def test_a_saved_scenario_opens_whole(client, file, link):
    assert client.post("/page/open", data=stored(file)).json == {"address": link.removeprefix("/")}


def test_an_exported_script_gives_the_numbers_that_it_gave(capsys):
    names = {}
    exec(stored("script.py.txt"), names)
    then = ANSWERS["/api/v1/nonlinear-sir/simulate?preset=fig-2&T=0.05&paths=3&scheme=euler"]["answer"]
    np.testing.assert_allclose(names["paths"]["I"], then["variables"]["I"]["paths"], rtol=ROUNDING)
    assert "I time average" in capsys.readouterr().out


def test_the_python_functions_keep_their_arguments():
    scenario = ["model", "scenario", "values"]
    released = dict.fromkeys(("theory", "simulate", "all_paths", "evidence", "regime_map"), scenario)
    for name, arguments in (released | {"sweep": ["model", "points", "scenario", "executor"]}).items():
        signature = inspect.signature(getattr(epinoise, name))
        assert list(signature.parameters)[: len(arguments)] == arguments
        added = list(signature.parameters.values())[len(arguments) :]
        assert all(one.kind is one.VAR_KEYWORD or one.default is not one.empty for one in added)
    assert issubclass(epinoise.InputError, ValueError)


@pytest.mark.parametrize("function", [epinoise.theory, epinoise.simulate, epinoise.evidence, epinoise.regime_map])
def test_the_python_functions_return_plain_dictionaries(function):
    def types_in(value):
        inner = value.values() if type(value) is dict else value if type(value) is list else ()
        return {type(value)}.union(*map(types_in, inner))

    answer = function(RELEASE / "model.toml", preset="noisy")
    assert type(answer) is dict
    assert types_in(answer) <= {dict, list, str, bool, int, float, np.float64, np.ndarray, type(None)}
