"""Ordinary models without one plain state free of the disease: imports, school terms, lockdowns and campaigns."""

import numpy as np
import pytest
from scipy.linalg import expm

from epinoise.service.theory import Theory
from epinoise.simulation.language.loader import read_model
from epinoise.simulation.language.model import LATER_R0
from epinoise.simulation.reasons.codes import Code
from epinoise.simulation.theory.constants import Constants
from support import edited, equations, jump, model_of, parameters, pulse, scenario_of


def theory_of(body, **values):
    return Theory.of(scenario_of(model_of(body), **values))


def sir(infection, births="0", S=990, I=10, **more):
    """Of 1,000 people, who recover at the rate 0.25."""
    susceptible, infected = (S, f"{births} - ({infection})"), (I, f"{infection} - 0.25*I")
    return equations("I", S=susceptible, I=infected, R=(0, "0.25*I"), **more)


IMPORTED_BY_A_FLOW = """disease = { infected = ["I"] }
variables = { S = { start = 1000 }, I = { start = 0 }, R = { start = 0 } }
[flows]
infection = { from = "S", to = "I", rate = "0.5 * S * (I + 0.2) / (S + I + R)" }
travel = { from = "S", to = "I", rate = "3" }
recovery = { from = "I", to = "R", rate = "0.25 * I" }
"""


@pytest.mark.parametrize(
    "body",
    [
        IMPORTED_BY_A_FLOW,
        sir("0.5*S*(I + 0.2)/1000"),
        sir("(0.0005*I + 0.01*(1 + cos(t)))*S", births="10 - 0.01*S"),
        sir("0.0005*S*I + 0.001*S*A", A=(5, "A*(1 - A/10)")),  # from animals
        sir("0.0005*S*I") + jump("travel", 1, I="2"),
        equations("I", S=(999, "0.25*I - 0.0005*S*I - 0.01*S"), I=(1, "0.0005*S*I + 0.01*S - 0.25*I")),
    ],
)
def test_r0_leaves_imported_cases_out(body):
    theory = theory_of(body)
    assert theory.value("R0") == pytest.approx(2)
    assert theory.headline == "Cases are imported; without them R₀ = 2."
    assert theory.why_undefined("invasion_rate").text.startswith("cases are imported")


def test_what_only_looks_like_an_import_is_none():
    assert theory_of(sir("S*(1 - 0.999^I)")).value("R0") == pytest.approx(-1000 * np.log(0.999) / 0.25)
    assert theory_of(sir("0.0005*S*I + if(t < 5, 0.001, 0)*S")).value("invasion_rate") == pytest.approx(0.25)
    relapse = equations("I", S=(1, "1 - S - S*I"), I=(0.1, "S*I + R*I/2 + R - 2*I"), R=(0.5, "I - R*I/2 - 2*R"))
    for name in ("R0", "invasion_rate"):
        assert theory_of(relapse).why_undefined(name).text.endswith("carries the disease too (R)")


def test_noise_that_makes_cases_is_not_called_an_import():
    theory = theory_of(equations("I", I=(0.1, "I*(1 - I)", {"B": "0.1"})))
    assert theory.why_undefined("invasion_rate").text == "the noise on I does not vanish when nobody is infected"


def test_school_terms_written_with_floor():
    holidays = "(t - floor(t)) * 365 < 30 or 180 < (t - floor(t)) * 365 < 240"
    infection = f"if({holidays}, 280, 450)*S*I"
    theory = theory_of(
        equations("E I", S=(0.1, f"0.02 - 0.02*S - {infection}"), E=(0, f"{infection} - 60*E"), I=(1e-4, "60*E - 52*I"))
    )
    year = np.eye(2)
    for days, beta in ((30, 280), (150, 450), (60, 280), (125, 450)):
        year = expm(np.array([[-60, beta], [60, -52]]) * days / 365) @ year
    assert theory.value("invasion_rate") == pytest.approx(np.log(np.linalg.eigvals(year).max()), rel=1e-6)
    assert theory.value("R0") == pytest.approx((90 * 280 + 275 * 450) / 365 / 52, rel=1e-6)


@pytest.mark.parametrize(
    ("beta", "sentence"),
    [
        ("if(10 <= t < 20, 0.1, 0.5)", "A rare disease grows (λ = 0.25); R₀ = 2."),
        (
            "0.5*(1 - 0.25/(1 + exp(20 - t)))",
            "A rare disease grows (λ = 0.125); R₀ = 2 at the start, and 1.5 later on.",
        ),
        ("0.1 + 0.4*t/(5 + t)", "A rare disease grows (λ = 0.25); R₀ = 0.4 at the start, and 2 later on."),
        ("0.5 + 0.001*t", "The invasion rate λ is undefined; R₀ = 2 at the start."),
        (
            "(0.5 - 0.4*min(t/30, 1))",
            "At the start cases grow, at the rate 0.245; in the long run a rare disease dies out (λ = −0.15); "
            "R₀ = 2 at the start, and 0.4 later on.",
        ),
    ],
)
def test_r0_under_a_passing_change_is_that_of_the_first_rates(beta, sentence):
    assert theory_of(sir(f"({beta})*S*I/(S + I + R)")).headline == sentence


def test_the_equilibria_are_those_after_a_passing_change():
    (free, endemic) = theory_of(equations("I", I=(0.1, "if(t < 9, 4, 2)*I*(1 - I) - I"))).equilibria
    assert (free.stable, endemic.state["I"], endemic.stable) == (False, pytest.approx(0.5), True)


def test_a_switch_that_only_keeps_out_the_past_is_no_change():
    recovery = "if(t >= 4, 0.5*exp(-0.4)*I(t - 4), 0)"
    theory = theory_of(equations("I", I=(0.1, f"0.5*I - 0.1*I - {recovery}")))
    assert theory.value("R0") == theory.value(LATER_R0)


def test_one_campaign():
    theory = theory_of(sir("0.003*S*I") + pulse("campaign", [2], S="-0.5*S", R="0.5*S"))
    assert theory.headline == "A rare disease grows (λ = 1.25); R₀ = 12 at the start, and 6 later on."


def test_hosts_that_a_pulse_wipes_out_stay_away():
    body = equations("I", S=(0.9, "S*(1 - S) - S*I"), I=(0.1, "2*S*I - I")) + pulse("cull", [5], "sets", S="0")
    assert theory_of(body).value("invasion_rate") == -1


def test_each_parameter_set_has_its_own_order_of_campaigns():
    """Newcomers who arrive before the pulse are vaccinated too."""
    body = sir("0.0005*S*I", births="if(first < t < first + 10, 50, 0)") + pulse("campaign", ["day"], S="-0.5*S")
    constants = scenario_of(model_of(body + parameters(first=1, day=1))).constants
    first, day = np.random.default_rng(0).uniform(0, 30, (2, 300))
    before = 50 * np.clip(day - first, 0, 10)
    rates = Constants(constants.system, {**constants.inputs, "first": first, "day": day})["invasion_rate"]
    np.testing.assert_allclose(rates, 0.0005 * ((1000 + before) / 2 + 500 - before) - 0.25, rtol=1e-7)


def test_a_pulse_that_brings_the_first_cases_changes_no_threshold():
    theory = theory_of(sir("0.0005*S*I", S=1000, I=0) + pulse("seed", [5], S="-100", I="100"))
    assert theory.headline == "A rare disease grows (λ = 0.25); R₀ = 2."


@pytest.mark.parametrize("doses", [10, 7.3, 0.01])
def test_doses_that_run_out(doses):
    vaccination = f"if(S > 0, {doses}, 0)"
    theory = theory_of(sir("0.0005*S*I", births=f"-{vaccination}", V=(0, vaccination)))
    assert [theory.value(name) for name in ("R0", LATER_R0, "invasion_rate")] == pytest.approx([2, 0, -0.25])
    (point,) = theory.equilibria
    assert point.in_continuum and point.state["R"] + point.state["V"] == pytest.approx(1000)


def test_whole_people_with_a_vaccination_for_life_are_headed_by_their_start():
    flow = 'vaccination = { from = "S", to = "R", rate = "0.002 * S" }\n'
    headline = Theory.of(scenario_of(read_model(edited("basics/closed-sir", "[flows]\n", f"[flows]\n{flow}")))).headline
    assert headline.startswith("R₀ = 2 at the start, and 0 later on;")
    assert headline.endswith("Theorem 1 applies.")


def test_a_vaccination_that_wanes_has_its_r0_at_rest():
    theory = theory_of(sir("0.0005*S*I", births="0.01*V - 0.03*S", V=(0, "0.03*S - 0.01*V")))
    assert theory.value("R0") == pytest.approx(0.5)
    assert theory.headline.startswith("At the start cases grow, at the rate 0.245; in the long run a rare disease dies")


def test_a_pairwise_model_gets_a_true_reason():
    pairs = "0.3*(4*(1e4 - Y) - XY)*XY/(4*(1e4 - Y)) + 0.05*(4*Y - XY) - 0.15*XY - 0.3*XY^2/(4*(1e4 - Y))"
    theory = theory_of(equations("Y XY", Y=(1, "0.1*XY - 0.05*Y"), XY=(4, pairs)))
    assert theory.value("invasion_rate") == pytest.approx(np.linalg.eigvals([[-0.05, 0.1], [0.2, 0.1]]).max())
    assert theory.why_undefined("R0").code is Code.NO_VALUE
    assert "some must be new infections" in theory.why_undefined("R0").text
