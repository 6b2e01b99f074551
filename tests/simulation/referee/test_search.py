"""The search, on papers whose faults are planted or known."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from epinoise.service.formats.codec import to_json, to_python
from epinoise.service.formats.referee_answer import referee_answer
from epinoise.service.service import Service
from epinoise.service.settings import Settings
from epinoise.simulation.language.loader import read_model
from support import evidence_of, model_of, scenario_of
from support.planted import SMALL_PAPER, bare_paper


def answer_of(service, model, executor=None, **values):
    scenario = scenario_of(model, **values)
    return to_python(referee_answer(scenario, service.review(scenario, executor).result()))


@pytest.fixture(scope="module")
def small(service):
    model = model_of(SMALL_PAPER)
    answer = answer_of(service, model)
    return model, answer, {entry["theorem"]: entry for entry in answer["claims"]}


def test_each_outcome(small):
    assert {name: entry["outcome"] for name, entry in small[2].items()} == {
        "ito": "counterexample",
        "true": "none-found",
        "empty": "no-parameters",
        "words": "not-testable",
    }
    assert "no proof" in small[2]["true"]["reason"] and "no proof" in small[2]["empty"]["reason"]


def test_a_counterexample_is_one_round_change_that_the_evidence_repeats(service, small):
    model, _, entries = small
    values, (change,) = entries["ito"]["scenario"], entries["ito"]["changes"].values()
    assert values["b"] > values["g"] > values["b"] - values["s"] ** 2 / 2 and min(values.values()) > 0
    assert change == float(f"{change:.2g}")
    assert evidence_of(service, scenario_of(model, **values))["claims"][0]["verdict"] == "contradicted"


def test_what_was_tried_is_told(small):
    entry = small[2]["true"]
    assert entry["tried"] >= 20 and entry["undecided"] < entry["tried"] / 2 and entry["scenario"] is None
    for name, (low, high) in small[1]["ranges"].items():
        assert 0 < low <= entry["ranges"][name][0] <= entry["closest"][name] <= entry["ranges"][name][1] <= high


def test_the_sharp_threshold_speaks_everywhere(small):
    (sharp,) = [entry for entry in small[1]["sharpness"] if entry["theorem"] == "true"]
    assert (sharp["disease_lasts"], sharp["share"]) == (True, 1)


def test_an_executor_and_other_values_change_nothing(small):
    with ThreadPoolExecutor(2) as executor:
        again = answer_of(Service.without_cache(Settings.from_environment()), small[0], executor, b=3)
    assert to_json(again) == to_json(small[1])


def test_a_paper_without_its_notes(service):
    answer = answer_of(service, read_model(bare_paper("logistic-sir")))
    against = {
        entry["id"]: entry["scenario"] for entry in answer["claims"] + answer["corrections"] if entry["scenario"]
    }
    assert against.keys() == {"thm-4.1/1", "thm-4.1/2"}
    assert all(at["r"] - at["nu"] - at["sigma1"] ** 2 / 2 < 0 for at in against.values())
