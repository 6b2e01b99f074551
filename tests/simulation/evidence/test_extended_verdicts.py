"""Evidence and the search, on generated models with regimes, jumps, pulses, delays and Stratonovich noise."""

import pytest

from epinoise.simulation.language.loader import read_model
from support import claims, equations, evidence_of, individuals, jump, model_of, parameters, pulse, regime, scenario_of
from support.generator import generate_extended
from support.planted import planted_with


@pytest.mark.parametrize("seed", range(12))
def test_no_verdict_is_wrong_and_most_claims_get_one(service, seed):
    generated = generate_extended(seed)
    scenario = scenario_of(read_model(generated.text))
    answer = evidence_of(service, scenario)
    decided = {one["id"]: one["verdict"] == "supported" for one in answer["claims"] if one["verdict"] != "inconclusive"}
    assert decided.items() <= generated.truths.items() and len(decided) >= len(generated.truths) - 2
    assert scenario.constants.number("invasion_rate") == pytest.approx(generated.invasion_rate, rel=1e-6)
    assert (
        answer["invasion"]["while_rare"]["low"] <= generated.invasion_rate <= answer["invasion"]["while_rare"]["high"]
    )


@pytest.mark.parametrize(("low", "verdict"), [(-0.9, "supported"), (-1.5, "contradicted")])
def test_positivity_under_jumps(service, low, verdict):
    body = equations(X=(1, "1 - X")) + jump("g", 1, 'law = "uniform", low = "low", high = 1', X="g*X")
    model = model_of(body + parameters(low=low) + claims('kind = "positive"'))
    assert evidence_of(service, scenario_of(model))["claims"][0]["verdict"] == verdict


def test_a_moment_that_rare_jumps_carry_is_not_supported(service):
    """A typical path falls at the rate 1 − 0.02 ln 101, and the mean grows at the rate 1."""
    body = equations(X=(1, "-X")) + jump("g", 0.02, X="100*X") + claims('kind = "moment-decays", of = "X"')
    assert evidence_of(service, scenario_of(model_of(body)))["claims"][0]["verdict"] != "supported"


@pytest.mark.parametrize(("change", "verdict"), [("-0.5*I", "contradicted"), ("1", "inconclusive")])
def test_a_finite_epidemic_ends_unless_pulses_bring_cases(service, change, verdict):
    body = individuals({"S": 90, "I": 10}, "I", a=("S>I", "r(0.01, 0.05)*S*I"), b=("I>S", "I"))
    body += regime("r", [0, 1], [1, 0]) + pulse("v", 1, I=change) + claims('kind = "persists", of = "I"')
    assert evidence_of(service, scenario_of(model_of(body)))["claims"][0]["verdict"] == verdict


@pytest.mark.parametrize("term", ["jumps", "pulses"])
def test_the_search_finds_a_threshold_that_gets_the_term_wrong(service, term):
    found = service.review(scenario_of(read_model(planted_with(term)))).result().claims
    assert found["false/1"].counterexample and not found["true/1"].counterexample
