"""Each claim here is true or false by a short argument, and lies where a run alone would mislead."""

import re
from dataclasses import replace

import pytest

from epinoise.simulation.evidence.sampling.runs import Runs
from support import claims, equations, evidence_of, model_of, parameters, scenario_of

S, C, U = "supported", "contradicted", "inconclusive"
PERSISTS, STATIONARY, PERIODIC = 'kind = "persists", of = "I"', 'kind = "stationary"', 'kind = "periodic"'
ENDS = 'kind = "tends-to", of = "I", equals = 0'


@pytest.fixture
def judge(service):
    def verdicts(body, *each):
        found = evidence_of(service, scenario_of(model_of(body + claims(*each))))["claims"]
        for claim in found:
            assert not re.search("longer run|more paths|longer horizon|smaller step", claim["reason"], re.I)
            assert re.search(r"\d", claim["reason"]) or claim["verdict"] == U, claim["reason"]
        return [claim["verdict"] for claim in found]

    return verdicts


def logistic(infected, rate, noise=0.5):
    return equations(infected, I=(0.5, f"I * ({rate} - I)", {"B": f"{noise} * I"}))


@pytest.mark.parametrize("infected", ["", "I"])
def test_a_strict_bound_excludes_the_bound(judge, infected):
    strict = ['kind = "growth", of = "I", below = 0', 'kind = "average", of = "I", above = 0']
    assert judge(logistic(infected, 1), *strict, 'kind = "growth", of = "I", at_most = 0') == [C, S, S]
    assert judge(logistic(infected, 0), *strict) == [S, C]
    assert judge(logistic(infected, 1), *(f'kind = "average", of = "I", below = {x}' for x in (1, 0.875, 0.75))) == [
        S,
        U,
        C,
    ]


def test_a_level_is_crossed_again_and_again(judge):
    levels = [f'kind = "crosses", of = "I", level = {level}' for level in (0.875, 9)]
    assert judge(logistic("I", 1), *levels) == [S, U]  # a gamma law reaches 9 too, but not within any run
    assert judge(logistic("I", 0), levels[0]) == [C]
    assert judge(logistic("I", 0.875, noise=0), *levels) == [S, C]


@pytest.mark.parametrize(
    ("rate", "noise", "keys", "verdict"),
    [  # E X^p grows at p a + p (p − 1) σ²/2
        (-1, 0.3, "power = 2", S),
        (-1, 0.3, "power = 2, rate_at_most = -1.5", S),
        (-1, 0.3, "power = 2, rate_at_most = -2.3", C),
        (0.1, 1, "power = 1", U),  # every path tends to 0, and the mean grows
        (-0.3, 1, "power = 2", U),
        (0.1, 1, "power = 0.25", S),
    ],
)
def test_a_moment_of_geometric_brownian_motion(judge, rate, noise, keys, verdict):
    body = equations(X=(1, f"{rate} * X", {"B": f"{noise} * X"}))
    assert judge(body, f'kind = "moment-decays", of = "X", {keys}') == [verdict]


@pytest.mark.parametrize("infected", ["", "I"])
def test_a_forced_law_is_periodic_and_not_stationary(judge, infected):
    assert judge(logistic(infected, "1 + 0.5 * sin(t)"), PERIODIC, STATIONARY, 'kind = "moment-decays", of = "I"') == [
        S,
        C,
        C,
    ]
    assert judge(logistic(infected, "-0.2 + 0.5 * sin(t)"), PERIODIC) == [C]


def test_an_average_under_a_term_time_is_over_whole_periods(judge):
    body = logistic("I", "if(mod(t, 365) < 100, 0.3, 0.05)", noise=0.1)
    exact = (0.3 * 100 + 0.05 * 265) / 365 - 0.005
    assert judge(body, *(f'kind = "average", of = "I", equals = {x}' for x in (exact, 1.1 * exact))) == [S, C]


def test_a_positive_invasion_rate_proves_nothing_where_the_susceptible_run_out(judge):
    assert judge(equations("I", S=(0.99, "-3*S*I"), I=(0.01, "3*S*I - I"), R=(0, "I")), PERSISTS, ENDS) == [C, S]


def test_nor_where_the_disease_kills_its_hosts(judge):
    body = equations("I", S=(0.9, "0.1*S*(1 - S - I) - 3*S*I/(S + I)"), I=(0.1, "3*S*I/(S + I) - I"))
    assert S not in judge(body, PERSISTS, STATIONARY)


def test_nor_for_the_weaker_of_two_strains(judge):
    body = equations("I J", S=(1, "1 - S - 2*S*I - 3*S*J"), I=(0.1, "2*S*I - I"), J=(0.1, "3*S*J - J"))
    assert judge(body, PERSISTS, 'kind = "persists", of = "J"', STATIONARY) == [C, S, C]


def test_a_negative_invasion_rate_ends_no_large_outbreak_without_noise(judge):
    assert judge(equations("I", I=(0.5, "3*I*(1 - I) - 0.5*I - 3*I/(1 + 20*I)")), PERSISTS, ENDS) == [S, C]


def test_a_long_phase_supports_no_average_either_but_leaves_a_safe_bound(judge):
    body = equations("I", I=(0.5, "3*I*(1 - I) - 0.5*I - 3*I/(1 + 20*I)", {"B": "0.1*I"}))
    bounds = ['kind = "average", of = "I", at_least = 0.5', 'kind = "average", of = "I", at_most = 1']
    assert judge(body, *bounds, ENDS) == [U, S, U]


def test_demographic_noise_supports_no_endemic_level(judge):
    body = equations("I", I=(500, "2*I*(1 - I/1000) - I", {"B": "sqrt(I)"}))
    assert judge(body, 'kind = "average", of = "I", equals = 500', PERSISTS) == [U, U]


def test_a_variable_that_is_too_slow_supports_no_value_on_its_way(judge):
    body = equations(X=(0.5, "1e-9 * (1 - X)"), Y=(0, "1 - Y", {"B": "0.1 * Y"}))
    averages = [f'kind = "average", of = "{name}", equals = {x}' for name, x in (("X", 0.5), ("X", 1), ("Y", 1))]
    assert judge(body, *averages) == [U, U, S]


def test_a_change_after_the_horizon_allows_no_verdict(judge):
    assert judge(logistic("", "if(t < 1e8, 1, -1)"), PERSISTS, ENDS) == [U, U]
    assert judge(logistic("I", "if(t < 1e8, -1, 1)"), PERSISTS, ENDS) == [S, C]  # λ is that of the time after it


def test_a_fatal_disease_without_births_ends_however_slowly(judge):
    body = equations("I", S=(0.99, "0.01*R - 0.5*S*I"), I=(0.01, "0.5*S*I - 0.2*I - 1e-6*I"), R=(0, "0.2*I - 0.01*R"))
    assert judge(body, PERSISTS, ENDS, 'kind = "average", of = "I", at_least = 0.005') == [C, S, U]


def test_a_spiral_is_not_taken_for_the_cycle_that_steps_make_of_it(judge):
    body = equations("I", S=(3, "S*(1 - S/5.9) - S*I/(2 + S)"), I=(1, "S*I/(2 + S) - 0.5*I"))
    each = 'kind = "band", of = "S", at_least = 1.9, at_most = 2.1', 'kind = "crosses", of = "S", level = 2.3'
    assert judge(body, *each) == [S, C]
    assert judge(body.replace("noise = {  }", 'noise = { B = "1e-4*S" }', 1), *each) in ([S, U], [U, U])


def test_a_band_is_not_supported_where_noise_can_take_paths_out(judge):
    """The noise vanishes at 0 and 1, and the paths come arbitrarily near both."""
    body = equations("I", I=(0.5, "2*I*(1 - I) - I", {"B": "0.2*I*(1 - I)"}))
    assert judge(body, *(f'kind = "band", of = "I", at_least = 0, at_most = {top}' for top in (1, 0.85))) == [S, U]


def test_rounding_contradicts_no_limit(judge):
    body = equations("I", S=(0.99, "-0.5*S*I"), I=(0.01, "0.5*S*I - 0.2*I"), R=(0, "0.18*I"), D=(0, "0.02*I"))
    limits = ("D/(D + R)", 0.1), ("D - R/9", 0), ("D/(D + R)", 0.11)
    assert judge(body, *(f'kind = "tends-to", of = "{of}", equals = {x}' for of, x in limits)) == [S, S, C]


def test_a_population_that_grows_for_ever_is_judged_before_it_overflows(judge):
    rates = (f'kind = "growth", of = "N", equals = {rate}' for rate in (0.98, 1.1))
    assert judge(equations(N=(1, "N", {"B": "0.2*N"}), Y=(0, "0.1*(1 - Y)")), *rates) == [S, C]


def test_a_low_endemic_level_is_not_zero(judge):
    assert judge(equations(I=(0.5, "I * (0.1 - 1000 * I)")), ENDS) == [C]


def test_a_ratio_that_is_infinite_at_the_start_has_an_average(judge):
    assert judge(equations(I=(1, "1 - I"), R=(0, "I - 2*R")), 'kind = "average", of = "I / R", equals = 2') == [S]


@pytest.mark.parametrize(
    ("variables", "rate"),
    [
        ({"I": (0.1, "2 * (1 - exp(-I)) * (1 - I) - I")}, 1),
        ({"I": (0.1, "2 * log(1 + I) * (1 - I) - min(I, 0.1)")}, 1),
        ({"S": (0.1, "1e-3 * (1 - S + sin(t / 1000)) - S^2 * I"), "I": (0.1, "S^2 * I - I")}, 0.25),
        ({"x": (0, "-1e-4 * x", {"B": "0.01"}), "I": (0.1, "x^2 * I - I^2")}, 0.5),
    ],
    ids=["exp", "log", "slow births", "slow environment"],
)
def test_the_invasion_rate_is_that_of_the_settled_disease_free_law(service, variables, rate):
    found = evidence_of(service, scenario_of(model_of(equations("I", **variables))))["invasion"]["while_rare"]
    assert found["low"] <= rate <= found["high"] < found["low"] + 0.7 * rate


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_noise_can_make_the_other_strain_the_fitter(service, seed):
    body = equations("I J", I=(0.1, "I*(0.4 - I - J)", {"B": "0.5*I"}), J=(0.1, "J*(0.3 - I - J)", {"W": "0.1*J"}))
    found = evidence_of(service, scenario_of(model_of(body), seed=seed))["invasion"]["while_rare"]
    assert found["low"] < 0.3 - 0.1**2 / 2 < found["high"]


def test_what_cannot_settle_or_be_averaged_has_no_invasion_rate(service):
    slow = equations("I", x=(0, "y - 1e-7 * x"), y=(0, "-y", {"B": "1e-4"}), I=(0.1, "x^2 * I - I^2"))
    for scenario, cause in [
        (scenario_of(model_of(slow)), "too-slow"),
        (scenario_of(service.catalogue["nonlinear-sir"], sigma1=2), "heavy-tail"),
    ]:
        found = evidence_of(service, scenario)
        assert (found["invasion"]["while_rare"]["value"], found["undefined"][0]["cause"]) == (None, cause)


def test_no_verdict_rests_on_a_step_whose_error_is_unknown(judge, monkeypatch):
    def all_failed(runs, grid):
        sample = at_twice_the_step(runs, grid)
        return replace(sample, states={name: values[:, :0] for name, values in sample.states.items()})

    at_twice_the_step, too_high = Runs.at_twice_the_step, 'kind = "average", of = "I", at_least = 2'
    assert judge(logistic("", 1), too_high) == [C]
    monkeypatch.setattr(Runs, "at_twice_the_step", all_failed)
    assert judge(logistic("", 1.01), too_high) == [U]


@pytest.mark.parametrize(("q", "verdict"), [(0.3, S), (1, S), (3, C)])
def test_an_inflow_is_signed_by_its_values(service, q, verdict):
    body = equations(S=(1, "A*(1 - q) - S + 0.1*V"), V=(1, "A*q - V")) + parameters(A=2, q=q)
    (found,) = evidence_of(service, scenario_of(model_of(body + claims('kind = "positive"'))))["claims"]
    assert found["verdict"] == verdict
