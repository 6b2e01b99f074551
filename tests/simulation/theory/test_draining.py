"""The long run where a class starts full, and drains into the others."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epinoise.service.theory import Theory
from epinoise.simulation.engine.progress import Progress
from epinoise.simulation.evidence.invasion.best_rate import best_rate
from epinoise.simulation.language.model import LATER_R0
from epinoise.simulation.reasons import no_disease_free
from epinoise.simulation.theory.constants import Constants
from epinoise.simulation.theory.density.laws import long_run_laws
from support import equations, model_of, parameters, pulse, regime, scenario_of


def sirs(gain, loss, S=0.49, R=0.5, on_S="0", on_R="0", **more):
    """λ = S − 0.2 at the S that remains without the disease. The infected of the start count as susceptible."""
    susceptible, immune = (S, f"{gain} - S*I", {"B": on_S}), (R, f"0.2*I - ({loss})", {"B": on_R})
    return equations("I", S=susceptible, I=(0.01, "S*I - 0.2*I"), R=immune, **more)


def constants_of(body, **values):
    return scenario_of(model_of(body), **values).constants


WANING = "0.1*R"
VACCINE = "0.3*S - 0.1*V"
SUSCEPTIBLE_AT_LAST = {
    "waning": (sirs(WANING, WANING), 1),
    "births that replace deaths": (sirs("0.1*(S + I + R) - 0.1*S", "0.1*R"), 1),
    "a million people": (sirs(WANING, WANING, S=499_999.99, R=500_000), 1e6),
    "a quarter come back": (sirs(WANING, "0.4*R", D=(0, "0.3*R")), 0.625),
    "through a second class": (sirs("0.3*W", WANING, W=(0.2, f"{WANING} - 0.3*W")), 1.2),
    "saturating": (sirs("R/(1 + R)", "R/(1 + R)"), 1),
    "seasonal": (sirs("R*exp(cos(t))", "R*exp(cos(t))"), 1),
    "noisy": (sirs(WANING, WANING, on_S="0.2*R", on_R="-0.2*R"), 1),
    "by regime": (sirs("r(1, 3)*R", "r(1, 3)*R") + regime("r", [0, 1], [2, 0]), 1),
    "shared with the vaccinated": (sirs(f"{WANING} - ({VACCINE})", WANING, V=(0, VACCINE)), 0.25),
    "into a total that noise shares out": (
        sirs(f"{WANING} - ({VACCINE})", WANING, on_S="-0.2*S", V=(0, VACCINE, {"B": "0.2*S"})),
        0.25,
    ),
    "a scare that passes": (sirs(f"-({VACCINE} + R*S)", WANING, V=(0, f"{VACCINE} + R*S")), 0.125),
    "recruitment": (sirs(f"0.3 - 0.1*S + {WANING}", WANING), 3),
}


@pytest.mark.parametrize("name", SUSCEPTIBLE_AT_LAST)
def test_those_who_start_immune_come_back(name):
    body, S = SUSCEPTIBLE_AT_LAST[name]
    theory = Theory.of(scenario_of(model_of(body + '[quantities]\nmean = "expected(S)"\n')))
    assert [theory.value("mean"), theory.value("invasion_rate")] == pytest.approx([S, S - 0.2])


def test_each_parameter_set_has_its_own_share_that_comes_back():
    system = constants_of(sirs("w*R", "w*R + d*R") + parameters(w=1, d=1)).system
    w, d, immune = np.random.default_rng(0).choice([0, 0.1, 0.7, 2], (3, 600))
    values = {"w": w, "d": d, "init_S": 0.49, "init_I": 0.01, "init_R": immune}
    expected = 0.3 + immune * w / np.where(w > 0, w + d, 1)
    np.testing.assert_allclose(Constants(system, values)["invasion_rate"], expected)


def boosted(rate):
    """A booster takes the immune away for good before their immunity wanes."""
    return sirs(WANING, f"{WANING} + ({rate})*R", D=(0, f"({rate})*R"))


SEASONAL_BOOSTER = boosted("0.1*(1 - cos(t/50))")
FAD = equations("I", S=(0.94, "-S*I - 2*S*W"), I=(0.01, "S*I - 0.2*I"), W=(0.05, "2*S*W - W"), V=(0, "W"))


def after(drift, start):
    """The first variable at rest, by SciPy."""
    return solve_ivp(drift, (0, 1000), start, "LSODA", rtol=1e-11, atol=1e-13).y[0, -1]


DECIDED_ON_THE_WAY = {
    "a campaign": (
        sirs(f"{WANING} - if(t < 30, 0.05, 0)*S", WANING, V=(0, "if(t < 30, 0.05, 0)*S")),
        1.5 * np.exp(-1.5) - 0.5 * np.exp(-3),
    ),
    "a brief campaign, and nothing else": (sirs("-if(t > 30, if(t < 31, 1, 0), 0)*S", "0"), 0.5 / np.e),
    "a campaign that fades": (sirs("-0.03*exp(-t/20)*S", "0"), 0.5 * np.exp(-0.6)),
    "a campaign that swells and fades": (sirs("-3*exp(-((t - 300)/0.1)^2)*S", "0"), 0.5 * np.exp(-0.3 * np.pi**0.5)),
    "a campaign in steps": (sirs("-0.1*max(3 - floor(t), 0)*S", "0"), 0.5 * np.exp(-0.6)),
    "waning that fades": (sirs("0.03*exp(-t/20)*R", "0.03*exp(-t/20)*R"), 1 - 0.5 * np.exp(-0.6)),
    "waning that begins late": (sirs("if(t > 50, 0.1, 0)*R", "if(t > 50, 0.1, 0)*R"), 1),
    "a booster for a while": (boosted("if(t < 30, 0.3, 0)"), 0.625 + 0.375 * np.exp(-12)),
    "one pulse": (sirs(WANING, WANING) + pulse("booster", [5], R="-0.8*R"), 1 - 0.4 * np.exp(-0.5)),
    "an arrival": (sirs(WANING, WANING, R=0) + pulse("arrival", [5], R="0.5"), 1),
    "arrivals for a while": (sirs(WANING, f"{WANING} - if(t < 5, 0.1, 0)", R=0), 1),
    "a nonlinear share": (sirs("R^2", "R^2 + R"), 1 - np.log(1.5)),
    "hosts too few to last alone": (sirs("S*(S - 0.3)*(1 - S) + R", "R", S=0.1), 1),
    "doses that run out": (sirs("-if(V < 0.2, 0.01, 0)", "0", V=(0, "if(V < 0.2, 0.01, 0)")), 0.3),
    "a wave of vaccination that spreads by example": (
        FAD,
        after(lambda t, x: [-2 * x[0] * x[1], 2 * x[0] * x[1] - x[1]], [0.95, 0.05]),
    ),
}


@pytest.mark.parametrize("name", DECIDED_ON_THE_WAY)
def test_the_way_is_followed_where_it_decides_how_many_stay_susceptible(name):
    body, S = DECIDED_ON_THE_WAY[name]
    constants = constants_of(body)
    assert [constants.number("invasion_rate") + 0.2, constants.number(LATER_R0) * 0.2] == pytest.approx(
        [S, S], rel=3e-5
    )


NOT_FOLLOWED = {
    "a seasonal booster": SEASONAL_BOOSTER,
    "a booster by regime": boosted("r(0, 0.5)") + regime("r", [0, 0.01], [0.01, 0]),
    "repeated pulses": sirs(WANING, WANING) + pulse("booster", 5, R="-0.8*R"),
    "noise on the immune alone": sirs(WANING, WANING, on_R="0.2*R"),
    "a noisy campaign": sirs("-if(3 < t < 4, 1, 0)*S", "0", on_S="if(3 < t < 4, 0.3, 0)*S"),
    "a pulse while noise shares out": sirs(WANING, WANING, on_S="0.2*R", on_R="-0.2*R") + pulse("p", [5], R="-R/2"),
    "a campaign that fades too slowly": sirs("-0.01/(1 + t)*S", "0"),
}


@pytest.mark.parametrize("name", NOT_FOLLOWED)
def test_every_route_gives_the_same_reason_where_chance_or_a_cycle_decides_it(engine, name):
    scenario = scenario_of(model_of(NOT_FOLLOWED[name]))
    assert Theory.of(scenario).why_undefined("invasion_rate") == no_disease_free.OPEN_LEVEL
    assert best_rate(engine, scenario.constants, 1, 1, Progress()).undefined == no_disease_free.OPEN_LEVEL


def test_no_r0_is_given_under_that_cycle_either():
    assert constants_of(SEASONAL_BOOSTER).why_undefined("R0") == no_disease_free.OPEN_LEVEL


@pytest.mark.parametrize(("body", "empty"), [(SEASONAL_BOOSTER, "init_R"), (FAD, "init_W")])
def test_the_way_does_not_matter_where_nobody_starts_on_it(engine, body, empty):
    constants = constants_of(body, init_S=0.39, **{empty: 0})
    assert constants["R0"] == pytest.approx(0.4 / 0.2)
    assert best_rate(engine, constants, 1, 1, Progress()).estimate.value == pytest.approx(0.4 - 0.2)


def test_the_law_of_an_endemic_disease_counts_those_who_were_born_immune():
    """The balances of I and ln I give the mean of a noisy SIS as 2β(βN − γ − σ²N²/2)/(2β² − σ²(βN + γ))."""
    susceptible, infected = (0.6, "0.1*M - 2*S*I + I", {"B": "-0.3*S*I"}), (0.1, "2*S*I - I", {"B": "0.3*S*I"})
    laws = long_run_laws(constants_of(equations("I", M=(0.3, "-0.1*M"), S=susceptible, I=infected)))
    assert laws.marginals["I"].mean == pytest.approx(4 * (1 - 0.045) / (8 - 0.09 * 3), rel=1e-5)
