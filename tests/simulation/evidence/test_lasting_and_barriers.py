"""Large outbreaks where a rare disease dies out, and bands that no path can leave."""

import pytest
from scipy.integrate import solve_ivp

from epinoise.service.theory import Theory
from support import claims, equations, evidence_of, individuals, jump, model_of, pulse, regime, scenario_of

CAN_LAST = ", but a large outbreak can last"


def crowded(beta, source="I"):
    """Cases help each other. With a constant β between 0.331 and 1, both I = 0 and a high level attract."""
    return equations("I", I=(0.01, f"{beta}*{source}*(1 - I)*(1 + 10*{source}) - I"))


@pytest.mark.parametrize(
    ("body", "lasts"),
    [
        (crowded("0.8") + jump("shock", 0.1, I="-0.001*I"), True),
        (crowded("0.8*(1 + 0.3*sin(2*pi*t))"), True),
        (crowded("0.5*(1 + 0.95*sin(t/20))"), False),  # the mean would let it last, but the low season is too long
        (crowded("r(0.6, 0.9)") + regime("r", [0, 1], [1, 0]), True),
        (crowded("r(0.05, 1.5)") + regime("r", [0, 0.02], [0.02, 0]), False),
        (crowded("0.8") + pulse("cull", 1, I="-0.1*I"), True),
        (crowded("0.8") + pulse("cull", 1, I="-0.99*I"), False),
        (crowded("0.8", "I(t - 2)"), True),
        (equations("I", I=(0.3, "r(0.4, 1.55)*I*(1 - I) - I")) + regime("r", [0, 0.1], [0.1, 0]), False),
    ],
)
def test_a_lasting_outbreak_is_looked_for_beyond_white_noise(service, body, lasts):
    scenario = scenario_of(model_of(body))
    headline = service.theory(scenario).headline
    assert headline == Theory.with_outlook(scenario, service.threshold(scenario).result().outlook).headline
    assert headline.startswith("A rare disease dies out") and "not checked" not in headline
    assert (CAN_LAST in headline) == lasts


def test_an_outbreak_can_last_on_a_cycle(service):
    """The incidence S I² has no rare phase to speak of, and its upper equilibrium repels here."""
    end = solve_ivp(lambda t, x: [0.95 - x[0] * x[1] ** 2, x[0] * x[1] ** 2 - x[1]], (0, 500), [1, 1], rtol=1e-8).y[1]
    assert end[len(end) // 2 :].min() > 0.3
    scenario = scenario_of(model_of(equations("I", S=(1, "0.95 - 0.001*S - S*I^2"), I=(0.01, "S*I^2 - I"))))
    assert not any(point.stable for point in Theory.of(scenario).equilibria if point.kind == "endemic")
    assert CAN_LAST in service.theory(scenario).headline


def test_the_sentence_says_so_where_no_run_could_tell(service):
    theory = service.theory(scenario_of(model_of(equations("I", I=(0.3, "0.99999*(1 + sin(t)/3)*I*(1 - I) - I")))))
    assert "but a large outbreak was not checked" in theory.headline
    assert "for longer than a run can" in theory.remarks[0]


def test_not_every_outbreak_is_called_minor_where_a_large_one_lasts(service):
    for crowding, words in (("I/100", "but a large one can last for long"), ("0", "every outbreak stays minor")):
        flows = {"infection": ("S>I", f"0.8*S*I/1000*(1 + {crowding})"), "recovery": ("I>S", "I")}
        assert words in service.theory(scenario_of(model_of(individuals({"S": 999, "I": 1}, "I", **flows)))).headline


def test_a_periodic_law_is_not_denied_from_a_small_start(service):
    model = model_of(crowded("0.8*(1 + 0.3*sin(2*pi*t))") + claims('kind = "periodic"'))
    (claim,) = evidence_of(service, scenario_of(model))["claims"]
    assert (claim["verdict"], claim["reason_code"]) == ("inconclusive", "several-stable-states")


def shared_noise(deaths=0, own=0):
    """S + I + R never passes 1, unless S has a noise of its own."""
    susceptible = (0.8, "0.2 - S*I - 0.2*S", {"B": "-0.5*S*I", "W": f"{own}*S"})
    return equations("I", S=susceptible, I=(0.1, f"S*I - {0.5 + deaths}*I", {"B": "0.5*S*I"}), R=(0.1, "0.3*I - 0.2*R"))


INFECTION = "I*(r(0.01, 0.012)*S - r(0.8, 0.15))"  # I tends to 20 in one regime, and to 87.5 in the other
SWITCHING = equations("I", S=(40, f"-{INFECTION}"), I=(60, INFECTION)) + regime("r", [0, 0.6], [0.9, 0])
LOGISTIC = equations("I", I=(0.5, "2*I*(1 - I) - I"))


@pytest.mark.parametrize(
    ("body", "band", "verdict", "words"),
    [
        (shared_noise(), ("S", 0, 1), "supported", "no path cross 1."),
        (shared_noise(deaths=0.1), ("S", 0, 1), "supported", "no path cross 1."),
        (shared_noise(own=0.01), ("S", 0, 1), "inconclusive", "the noise does not vanish at 1,"),
        (SWITCHING, ("I", 20, 87.5), "supported", "no path cross 20 or 87.5."),
        (SWITCHING, ("I", 20, 87.4), "inconclusive", "a long stay in one regime takes a path past 87.4"),
        (LOGISTIC + jump("g", 1, I="-0.2*I"), ("I", 0, 0.5), "supported", "no path cross 0.5."),
        (LOGISTIC + jump("g", 0.2, I="0.02*I"), ("I", 0.5, 0.56), "inconclusive", "jumps takes a path past 0.56"),
    ],
)
def test_a_band_is_supported_where_no_path_can_leave_it(service, body, band, verdict, words):
    keys = 'kind = "band", of = "{}", at_least = {}, at_most = {}'.format(*band)
    (claim,) = evidence_of(service, scenario_of(model_of(body + claims(keys))))["claims"]
    assert claim["verdict"] == verdict and words in claim["reason"]
