"""Evidence and the search, on generated models with regimes, jumps, pulses, delays and Stratonovich noise."""

import math

import pytest
from scipy.special import lambertw

import epinoise
from epinoise.simulation.evidence.verdicts.caveats import no_inflow
from epinoise.simulation.language.loader import read_model
from epinoise.simulation.theory.structure.structure import Structure
from support import (
    HEADER,
    claims,
    equations,
    evidence_of,
    individuals,
    jump,
    model_of,
    parameters,
    pulse,
    regime,
    scenario_of,
)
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


def fixed_immunity(mu, immune):
    """Those who recover are immune for 10. With `immune` = 0.5 the start holds just those who recovered before it."""
    back = "exp(-10*mu)*I(t - 10)"
    variables = {"S": (0.95 - immune, f"mu - 2*S*I + {back} - mu*S"), "I": (0.05, "2*S*I - I - mu*I")}
    return equations("I", **variables, R=(immune, f"I - {back} - mu*R")) + parameters(mu=mu)


@pytest.mark.parametrize(("mu", "immune", "crosses"), [(0, 0.5, False), (0.001, 0.55, False), (0.001, 0.1, True)])
def test_a_class_that_a_delay_empties_goes_below_zero_only_if_its_start_is_too_small(service, mu, immune, crosses):
    model = model_of(fixed_immunity(mu, immune) + claims('kind = "positive"'))
    assert (evidence_of(service, scenario_of(model))["claims"][0]["verdict"] == "contradicted") == crosses


def test_those_within_a_delay_come_back(service):
    """S + I + ∫I = 0.95, and ⟨S⟩ = 1/2."""
    model = model_of(fixed_immunity(0, 0.55) + claims(f'kind = "average", of = "I", equals = {0.45 / 11}'))
    scenario = scenario_of(model)
    answer = evidence_of(service, scenario)
    assert [scenario.constants.number(name) for name in ("R0", "invasion_rate")] == pytest.approx([1.9, 0.9])
    assert answer["invasion"]["while_rare"]["low"] < 0.9 < answer["invasion"]["while_rare"]["high"]
    assert answer["claims"][0]["measured"] == pytest.approx(0.45 / 11, rel=0.01)


def test_a_latent_class_that_only_a_delay_empties_does_not_decide_the_rate(service):
    """Half the people are susceptible, with or without those who are latent."""
    infection = "S(t - 2)*I(t - 2)"
    body = equations("E I", S=(0.5, "-S*I"), E=(1e-9, f"S*I - {infection}"), I=(1e-9, f"{infection} - I"))
    scenario, root = scenario_of(model_of(body)), lambertw(math.exp(2)).real / 2 - 1
    assert [scenario.constants.number(name) for name in ("R0", "invasion_rate")] == pytest.approx([0.5, root])
    found = evidence_of(service, scenario)["invasion"]["while_rare"]
    assert found["low"] < root < found["high"] < 0


def test_persistence_is_not_supported_where_a_delay_takes_more_than_is_there(service):
    """The constant past has put 0.25 × 4 × 0.05 into I, which starts with far fewer."""
    infected = {"E": (0.05, "0.5*S*I - 0.27*E"), "I": (0.001, "E/4 - exp(-0.08)*E(t - 4)/4 - 0.02*I")}
    body = equations("E I", S=(0.9, "0.02*(1 - S) - 0.5*S*I"), **infected)
    scenario = scenario_of(model_of(body + claims('kind = "persists", of = "I"', 'kind = "positive"')))
    persists, positive = evidence_of(service, scenario)["claims"]
    assert scenario.constants.number("invasion_rate") > 0
    assert persists["verdict"] != "supported" and positive["verdict"] != "supported"
    assert "More noise" not in positive["reason"]


def test_no_verdict_is_given_where_the_past_decides_the_long_run(service):
    """I = 0.01 − 0.2 × 4 × 0.99 × 0.01 + the infections of the last 4, so the start keeps it up while S lasts."""
    infection = "0.2*S(t - 4)*I(t - 4)"
    body = equations("I", S=(0.99, "-0.2*S*I"), I=(0.01, f"0.2*S*I - {infection}"), R=(0, infection))
    model = model_of(body + claims('kind = "tends-to", of = "I", equals = 0'))
    (claim,) = evidence_of(service, scenario_of(model))["claims"]
    assert claim["verdict"] == "inconclusive" and "past before t = 0" in claim["reason"]


def test_a_class_that_a_delay_empties_has_an_inflow():
    assert no_inflow(Structure(scenario_of(model_of(fixed_immunity(0, 0.5))).constants)) is None


def test_its_own_past_is_no_inflow_to_a_class():
    model = model_of(equations(S=(0.5, "mu + S(t - 1) - S^2")) + parameters(mu=0))
    assert "With mu at 0, S has no inflow" in no_inflow(Structure(scenario_of(model).constants)).text


def test_a_scan_says_where_it_is_blind(tmp_path):
    body = equations("I", S=(1, "1 - S"), I=(0.1, "(2 + cos(2*pi*t))*S*I - I")) + pulse("v", "tau", S="-0.9*S")
    (tmp_path / "a.toml").write_text(HEADER + body + parameters(tau=2))
    assert "can be missed" in epinoise.threshold(tmp_path / "a.toml", view_solve="tau:1:2.01")["remarks"][-1]
