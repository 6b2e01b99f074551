"""What theory says under regimes, jumps, pulses, delays and Stratonovich noise."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.signal import argrelmax
from scipy.special import exp1, lambertw

from epinoise.service.templates.template import templates
from epinoise.service.theory import Theory
from epinoise.simulation.engine.progress import Progress
from epinoise.simulation.evidence.invasion.best_rate import best_rate
from epinoise.simulation.evidence.invasion.simulated_rate import measured_invasion_rate
from epinoise.simulation.language.loader import read_model
from epinoise.simulation.theory.constants import Constants
from epinoise.simulation.theory.numerics.delay_roots import Lagged, leading_root
from epinoise.simulation.theory.stability import find_equilibria
from epinoise.simulation.theory.structure.mean_field import MeanField
from epinoise.simulation.theory.structure.structure import Structure
from support import STRATONOVICH, equations, individuals, jump, model_of, parameters, pulse, regime, scenario_of

TWO = regime("r", [0, 1], [2, 0])  # two thirds in the first state
UNIFORM = 'law = "uniform", low = -0.5, high = 0.7'
LOGARITHM = stats.uniform(-0.5, 1.2).expect(np.log1p)
KEPT = math.exp(-0.5 * 2)
PULSED_MEAN = 1 - 0.4 * (1 - KEPT) / (0.5 * 2 * (1 - 0.6 * KEPT))
SEI = {"E": (0.1, "3*S*I - E"), "I": (0.1, "E - 0.8*I")}


def si(hosts="0.5*(1 - S)", gain="2*S*I", noise="0.4*I", on_hosts="0"):
    return equations("I", S=(0.9, f"{hosts} - S*I", {"W": on_hosts}), I=(0.1, f"{gain} - I", {"B": noise}))


def constants_of(body, **values):
    return scenario_of(model_of(body), **values).constants


def simulated_rate(engine, constants, effort=1):
    return measured_invasion_rate(engine, MeanField(Structure(constants)), 1, Progress(), effort)


def switched_hosts():
    """⟨βS⟩, where the inflow is 1 or 3 and the loss 1 or 0.5."""
    parts = np.linalg.solve([[-1 - 1, 2], [1, -0.5 - 2]], [-2 / 3, -1])
    return parts @ [0.5, 2]


def floquet():
    period = np.diag([1, 0.5]) @ expm(2 * np.array([[-1, 3], [1, -0.8]]))
    return math.log(np.abs(np.linalg.eigvals(period)).max()) / 2


EXACT = {
    "regimes on the infected": (si(gain="r(1, 4)*S*I", noise="r(0.2, 1)*I") + TWO, 1 - 0.04 / 3 - 1 / 6),
    "two regimes": (si(gain="r(1, 4)*q(1, 2, 3)*S*I") + TWO + regime("q", [0, 1, 0], [0, 0, 1], [1, 0, 0]), 2.92),
    "regimes on all": (si("r(1, 3) - r(1, 0.5)*S", "r(0.5, 2)*S*I", on_hosts="0.2*S") + TWO, switched_hosts() - 1.08),
    "a regime that sets the pace": (si("r(1, 2) - r(1, 2)*S", noise="r(0.2, 1)*S*I") + TWO, 1 - 0.04 / 3 - 1 / 6),
    "a regime that stays": (si(gain="r(1, 4)*S*I") + regime("r", [0, 1], [0, 0]), 2.92),
    "logistic hosts, switching": (si("S*(r(1, 2.5) - S)") + TWO, 3 - 1.08),
    "compensated jumps": (si() + jump("g", 2, UNIFORM, True, I="g*I"), 0.92 + 2 * (LOGARITHM - 0.1)),
    "jumps by regime": (si() + TWO + jump("g", "r(0, 3)", UNIFORM, I="g*I"), 0.92 + LOGARITHM),
    "jumps in the incidence": (si() + jump("g", 1, UNIFORM, True, I="g*S*I", S="-g*S*I"), 0.82 + LOGARITHM),
    "exponential sizes": (si() + jump("g", 1, 'law = "exponential", mean = 0.5', I="g*I"), 0.92 + math.e**2 * exp1(2)),
    "normal sizes": (
        si() + jump("g", 1, 'law = "normal", mean = 0, sd = 0.5', True, I="(exp(g) - 1)*I"),
        0.92 - math.expm1(0.125),
    ),
    "jumps of the hosts": (si() + jump("g", 0.5, S="-0.5*S"), 2 * 0.5 / 0.75 - 1.08),
    "logistic hosts, jumping": (si("S*(1 - S)") + jump("g", 0.5, S="-0.5*S"), 2 * (1 + 0.5 * math.log(0.5)) - 1.08),
    "Stratonovich": (STRATONOVICH + si(on_hosts="0.4*S"), 2 * 0.5 / (0.5 - 0.08) - 1),
    "pulse vaccination": (si(on_hosts="0.2*S") + pulse("v", 2, S="-0.4*S"), 2 * PULSED_MEAN - 1.08),
    "logistic hosts, harvested": (si("S*(1 - S)") + pulse("v", 2, S="-0.4*S"), 2 + math.log(0.6) - 1.08),
    "pulse culling": (si() + pulse("v", 2, I="-0.5*I"), 0.92 + math.log(0.5) / 2),
    "a pulse that passes": (si() + pulse("v", [3], S="-0.5*S", I="0.1"), 0.92),
    "two classes, culled": (equations("E I", S=(1, "1 - S - 3*S*I"), **SEI) + pulse("v", 2, I="-0.5*I"), floquet()),
    "a latent delay": (si(gain="2*S(t - 1.5)*I(t - 1.5)", noise="0"), lambertw(3 * math.exp(1.5)).real / 1.5 - 1),
    "delayed hosts in the incidence": (si(gain="2*S(t - 1.5)*I", on_hosts="0.3*S"), 0.92),
    "a delay of 0": (si(gain="2*S*I(t - tau)") + parameters(tau=0), 0.92),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_invasion_rate_by_both_routes(engine, name):
    body, expected = EXACT[name]
    constants = constants_of(body)
    assert constants.number("invasion_rate") == pytest.approx(expected, rel=1e-6)
    assert f"{expected:.4g}".replace("-", "−") in Theory.of(scenario_of(model_of(body))).derivation[-1]
    with np.errstate(all="ignore"):
        found = simulated_rate(engine, constants, effort=0.5).estimate
    assert found.low <= expected <= found.high and found.radius < 0.05 * max(abs(expected), 1)


@pytest.mark.parametrize("name", ["regimes on all", "compensated jumps", "pulse vaccination", "a latent delay"])
def test_many_parameter_sets_at_once_are_as_each_alone(name):
    body = EXACT[name][0].replace("[0, 1]", '[0, "x"]').replace("high = 0.7", 'high = "x"').replace("- 1.5", "- x")
    system = constants_of(body.replace("every = 2", 'every = "x"') + parameters(x=1)).system
    many = Constants(system, {"init_S": 0.9, "init_I": 0.1, "x": np.array([0, 0.3, 0.7, 2.5])})
    alone = [many.single(case).number("invasion_rate") for case in range(4)]
    assert len(set(alone)) == 4
    np.testing.assert_allclose(many["invasion_rate"], alone, rtol=1e-6)


def test_two_safe_regimes_together_are_simulated(engine, service):
    """The share of A has a law with a density in closed form, which gives the rate by quadrature."""
    constants = service.scenario("lesson~two-seasons", {}).constants
    x = np.linspace(-math.log(8), math.log(8), 400_001)[1:-1]  # ln(A/B), between where each season takes it
    summer, winter = np.exp(-x) / 16 - 4 * np.exp(x), 4 * np.exp(-x) - np.exp(x) / 16
    potential = -2 * np.cumsum(1 / summer + 1 / winter) * (x[1] - x[0])
    flux = np.exp(potential - potential.max())
    in_summer, in_winter = flux / -summer, flux / winter
    expected = np.sum(4 * np.exp(x) * in_summer + np.exp(x) / 16 * in_winter) / np.sum(in_summer + in_winter) - 1
    found = best_rate(engine, constants, 1, 1, Progress())
    assert found.route == "simulated" and 0 < found.estimate.low < expected < found.estimate.high


def test_hosts_that_a_delay_makes_oscillate_are_not_taken_to_rest(engine):
    """In Hutchinson's equation ⟨S⟩ = 1 on the cycle, but ⟨S²⟩ is far larger."""
    body, S = si("S*(1 - S(t - 2))", "S^2*I", "0"), [0.9] * 2001
    for _ in range(400_000):
        S.append(S[-1] * math.exp(0.001 * (1 - (S[-2001] + S[-2000]) / 2)))
    found = best_rate(engine, constants_of(body), 1, 1, Progress()).estimate
    peaks = argrelmax(np.array(S))[0]
    assert 0.5 < found.low < np.mean(np.square(S[peaks[10] : peaks[-1]])) - 1 < found.high


@pytest.mark.parametrize("lag", [3.3, 3.7, 4, 4.4, 5])
def test_the_interval_allows_for_a_cycle_that_all_paths_share(engine, lag):
    """⟨S⟩ = 1 on the cycle too, so λ = 1.023 − 1 − 0.2²/2."""
    body = si(f"0.5*S*(1 - S(t - {lag}))", "1.023*S*I", "0.2*I")
    found = simulated_rate(engine, constants_of(body)).estimate
    assert -0.1 < found.low < 0.003 < found.high < 0.1


def test_chaotic_hosts_without_noise_have_a_rate(engine):
    """Mackey and Glass's births."""
    S = [0.9] * 1701
    for _ in range(2_000_000):
        past = (S[-1701] + S[-1700]) / 2
        S.append((S[-1] * (1 - 0.0005) + 0.002 * past / (1 + past**10)) / (1 + 0.0005))
    births = "0.2*S(t - 17)/(1 + S(t - 17)^10)"
    body = equations("I", S=(0.9, f"{births} - 0.1*S - 0.35*S*I"), I=(0.05, "0.35*S*I - 0.3*I"))
    found = simulated_rate(engine, constants_of(body)).estimate
    assert 0 < found.low < 0.35 * np.mean(S[100_000:]) - 0.3 < found.high


@pytest.mark.parametrize(("births", "width"), [(4, 0.001), (15, 0.1), (1000, 0.1)])
def test_the_interval_allows_for_births_that_alternate_or_are_chaotic(engine, births, width):
    """Between the pulses S only decays, so its mean follows from the values after them."""
    after, kept = [2.0], math.exp(-0.5)
    for _ in range(200_000):
        before = kept * after[-1]
        after.append(before * (1 + births * math.exp(-before)))
    expected = np.mean(after[1001:]) * (1 - kept) / 0.5 - 1
    body = equations("I", S=(2, "-0.5*S - S*I"), I=(0.1, "S*I - I")) + pulse("born", 1, S=f"{births}*exp(-S)*S")
    found = simulated_rate(engine, constants_of(body)).estimate
    assert found.low < expected < found.high and found.radius < width * expected


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (si() + jump("g", 1, 'law = "normal", mean = 0, sd = 0.5', I="g*I"), "take all of a class or more"),
        (si() + jump("g", 1, I="0.1"), "do not stay at zero"),
        (si() + pulse("v", 1, I="0.1"), "do not stay at zero"),
        (si(gain="r(1, 2, 3)*S*I") + regime("r", [0, 1, 1], [0, 0, 0], [0, 0, 0]), "different states for good"),
    ],
)
def test_a_rate_without_meaning_is_undefined(engine, body, words):
    constants = constants_of(body)
    assert words in best_rate(engine, constants, 1, 0.1, Progress()).undefined.text


@pytest.mark.parametrize(
    ("body", "R0"),
    [
        (si(gain="r(1, 4)*S*I") + TWO, 2),
        (si() + jump("g", 2, UNIFORM, True, I="g*I"), 2),
        (si() + jump("g", 2, I="-0.5*I"), 1),
        (STRATONOVICH + si(on_hosts="0.4*S"), 2),
        (si(gain="2*exp(-1)*S(t - 2)*I(t - 2)"), 2 / math.e),
        (si() + pulse("v", 2, S="-0.4*S"), math.nan),
    ],
)
def test_r0_is_that_of_the_model_without_noise(body, R0):
    assert constants_of(body).number("R0") == pytest.approx(R0, nan_ok=True)


PAST = "S(t - 4)*I(t - 4)"
SURVIVING = math.exp(-0.02 * 4)
FIXED_PERIOD_R0 = 0.5 * (1 - SURVIVING) / 0.02
HOSTS = (1, "0.02*(1 - S) - 0.5*S*I")


def with_named_infections(start, infected, infection, **flows):
    """The infection leads from S to the first of the infected."""
    flows |= {"births": (">S", "0.02*(1 - S)"), "infection": (f"S>{infected[0]}", infection)}
    body = individuals(start, infected, **flows).replace("individuals = true\n", "")
    return body.replace(f'rate = "{infection}"', f'rate = "{infection}", infects = true')


@pytest.mark.parametrize(
    ("body", "R0"),
    [
        (equations("I", S=HOSTS, I=(0.01, f"0.5*S*I - {0.5 * SURVIVING}*{PAST} - 0.02*I")), FIXED_PERIOD_R0),
        (
            equations("I", S=HOSTS, I=(0.01, f"b*S*I - b*exp(-0.08)*{PAST} - 0.02*I")) + parameters(b=0.5),
            FIXED_PERIOD_R0,
        ),
        (equations("I", I=(0.01, "b*I - b*exp(-0.08)*I(t - 4) - 0.02*I")) + parameters(b=0.5), FIXED_PERIOD_R0),
        (
            with_named_infections({"S": 1, "I": 0.01}, "I", "0.5*S*I", out=("I>", f"0.5*exp(-0.08)*{PAST} + 0.02*I")),
            FIXED_PERIOD_R0,
        ),
        (
            with_named_infections(
                {"S": 1, "E": 0.02, "I": 0.01},
                "E I",
                "0.5*S*I",
                onset=("E>I", f"0.5*exp(-0.08)*{PAST}"),
                deaths=("E>", "0.02*E"),
                out=("I>", "0.2*I"),
            ),
            0.5 * SURVIVING / 0.2,
        ),
        (
            equations("I", S=HOSTS, I=(0.01, f"0.5*exp(-0.08)*{PAST} - 0.5*exp(-0.16)*S(t - 8)*I(t - 8) - 0.02*I")),
            SURVIVING * FIXED_PERIOD_R0,
        ),
        (
            equations("E I", S=HOSTS, E=(0.01, "0.5*S*I - 0.27*E"), I=(0.01, "E/4 - exp(-0.08)*E(t - 4)/4 - 0.02*I")),
            0.25 / 0.27 * FIXED_PERIOD_R0,
        ),
        (
            equations("E I", S=HOSTS, E=(0.01, "0.5*S*I - k*E"), I=(0.01, "k*E - k*exp(-0.08)*E(t - 4) - 0.02*I"))
            + parameters(k=0.25),
            FIXED_PERIOD_R0,
        ),
        (equations("I", S=HOSTS, I=(0.01, "0.5*S*I - 0.2*I(t - 1)")), 2.5),
    ],
)
def test_r0_counts_the_cases_of_one_case_however_a_stage_of_fixed_length_is_written(body, R0):
    assert constants_of(body).number("R0") == pytest.approx(R0)


@pytest.mark.parametrize(
    "infected",
    [
        {"I": (0.01, f"0.1*S*I - 0.1*{PAST}")},
        {"I": (0.01, f"0.5*S*I - 0.5*{PAST}", {"B": "0.1*I"})},
        {"I": (0.01, f"0.1*S*I - if(t >= 4, 0.1*{PAST}, 0)")},
        {"I": (0.01, f"(1 + cos(t)/3)*S*I - (1 + cos(t - 4)/3)*{PAST}")},
        {"E": (0.01, "0.1*S*I - E"), "I": (0.04, "E - E(t - 4)")},
        {"E": (0.01, "0.1*S*I - E"), "I": (0.04, f"E - 0.1*{PAST}")},
    ],
)
def test_no_threshold_is_read_from_the_root_that_a_fixed_infectious_period_always_has(engine, infected):
    constants = constants_of(equations(" ".join(infected), S=(1, "-0.1*S*I"), **infected))
    simulated = simulated_rate(engine, constants)
    for reason in (constants.why_undefined("R0"), constants.why_undefined("invasion_rate"), simulated):
        assert "only a delay empties" in reason.text


@pytest.mark.parametrize(("has_latent_class", "listed"), [(True, "E I"), (True, "I"), (False, "I")])
def test_the_simulated_rate_puts_back_those_who_are_latent_in_a_closed_population(engine, has_latent_class, listed):
    """0.26 × 4 × 0.6 × 0.15 are latent at the start. Without them the disease would die out."""
    latent = {"E": (0.0936, f"0.26*S*I - 0.26*{PAST}")} if has_latent_class else {}
    infected = latent | {"I": (0.15, f"0.26*{PAST} - 0.2*I")}
    constants = constants_of(equations(listed, S=(0.6, "-0.26*S*I"), **infected, R=(0.1564, "0.2*I")))
    root = brentq(lambda rate: rate + 0.2 - 0.26 * 0.8436 * math.exp(-4 * rate), 0, 1)
    found = simulated_rate(engine, constants).estimate
    assert constants.number("invasion_rate") == pytest.approx(root)
    assert 0 < found.low < root < found.high


def test_a_latent_class_that_counts_in_the_incidence_only_follows(engine):
    """The start fits the past: 0.6 × 3 × 0.9 × 0.01 are latent."""
    now, before = "0.6*S*I/N", "0.6*S(t - 3)*I(t - 3)/N(t - 3)"
    infected = {"E": (0.0162, f"{now} - {before}"), "I": (0.01, f"{before} - 0.2*I")}
    body = equations("E I", S=(0.9, f"-{now}"), **infected, R=(0.0738, "0.2*I"))
    constants = constants_of(body + '[definitions]\nN = "S + E + I + R"\n')
    root = brentq(lambda rate: rate + 0.2 - 0.6 * 0.9262 * math.exp(-3 * rate), 0, 1)
    found = simulated_rate(engine, constants).estimate
    assert [constants.number(name) for name in ("R0", "invasion_rate")] == pytest.approx([3 * 0.9262, root])
    assert found.low < root < found.high


@pytest.mark.parametrize("infected", ["I Q", "I"])
@pytest.mark.parametrize(("waning", "susceptible"), [("0", 0.89), ("0.25*I(t - 44)", 1)])
def test_those_who_start_in_a_fixed_isolation_go_where_it_leads(engine, infected, waning, susceptible):
    """0.25 × 14 × 0.01 are isolated at the start, and 0.25 × 30 × 0.01 immune."""
    release, rate = "0.25*I(t - 14)", 0.5 * susceptible - 0.25
    sick = {"I": (0.01, "0.5*S*I - 0.25*I"), "Q": (0.035, f"0.25*I - {release}")}
    body = equations(infected, S=(0.88, f"{waning} - 0.5*S*I"), **sick, R=(0.075, f"{release} - {waning}"))
    constants = constants_of(body)
    found = simulated_rate(engine, constants).estimate
    assert [constants.number(name) for name in ("R0", "invasion_rate")] == pytest.approx([2 * susceptible, rate])
    assert found.low < rate < found.high


def test_a_fixed_quarantine_that_the_incidence_leaves_out_only_follows(engine):
    infection, release = "0.6*S*I/(S + I)", "0.1*I(t - 5)"
    infected = {"I": (0.02, f"{infection} - 0.3*I"), "Q": (0.01, f"0.1*I - {release}")}
    constants = constants_of(equations("I Q", S=(0.97, f"0.2*I + {release} - {infection}"), **infected))
    found = simulated_rate(engine, constants).estimate
    assert [constants.number(name) for name in ("R0", "invasion_rate")] == pytest.approx([2, 0.3])
    assert found.low < 0.3 < found.high


def test_no_threshold_is_given_while_healthy_people_are_missing_within_a_delay(engine):
    """A vaccine protects for 10. How many are susceptible at rest does not follow from the start's total."""
    hosts = (0.99, "0.1*S(t - 10) - 0.1*S - S*I + 0.2*I")
    constants = constants_of(equations("I", S=hosts, I=(0.01, "S*I - 0.2*I")))
    for reason in (constants.why_undefined("R0"), best_rate(engine, constants, 1, 1, Progress()).undefined):
        assert "through a delay" in reason.text


@pytest.mark.parametrize(("immune", "deaths", "remarks"), [(0.2, 0, 0), (0, 0, 1), (0.3, 0, 1), (0, 0.1, 0)])
def test_a_remark_names_a_start_that_will_never_fit_the_past(immune, deaths, remarks):
    back = "0.2*exp(-10*mu)*I(t - 10)"
    body = equations("I", S=(0.7, f"{back} - S*I"), I=(0.1, "S*I - 0.2*I"), R=(immune, f"0.2*I - {back} - mu*R"))
    found = Theory.of(scenario_of(model_of(body + parameters(mu=deaths)))).remarks
    expected = f"R starts at {immune}, but the values assumed before t = 0 imply 0.2."
    assert [remark.startswith(expected) for remark in found] == [True] * remarks


def test_expected_averages_over_regimes_and_sizes():
    body = si() + TWO + jump("g", 1, UNIFORM, I="g*I") + jump("h", 1, 'law = "exponential", mean = 1', I="0*h")
    means = {
        "r(1, 0)": 2 / 3,
        "ln(1 + g)": LOGARITHM,
        "r(1, 4)*if(g > 0.1, S, 0)": 1,
        "exp(h/2)": 2,
        "exp(h)": math.nan,
    }
    body += "[quantities]\n" + "".join(f'q{place} = "expected({of})"\n' for place, of in enumerate(means))
    found = [constants_of(body).number(f"q{place}") for place in range(len(means))]
    assert found == pytest.approx(list(means.values()), rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("lag", [0, 0.2, 1.55, 1.59, 30])
def test_a_delay_makes_an_equilibrium_unstable_from_a_quarter_turn_on(lag):
    _, point = find_equilibria(constants_of(equations(S=(0.5, "S*(1 - S(t - tau))")) + parameters(tau=lag)))
    assert point.state["S"] == pytest.approx(1) and point.stable == (lag < math.pi / 2)
    assert point.rate == pytest.approx(lambertw(-lag).real / lag if lag else -1, rel=1e-6)


def test_the_leading_root_with_two_delays_and_two_variables():
    """The matrices are triangular in a turned basis, so the roots are those of two scalar equations."""
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    now, first, second = (turn @ one @ turn.T for one in ([[-1, 5], [0, -3]], [[-2, 1], [0, 0]], [[0, 0], [0, 3.5]]))
    expected = max(
        lambertw(-2 * 2 * math.exp(2)).real / 2 - 1, brentq(lambda x: 3.5 * math.exp(-0.7 * x) - 3 - x, 0, 1)
    )
    found = leading_root(now[None], [Lagged(np.array([2.0]), first[None]), Lagged(np.array([0.7]), second[None])])
    assert found[0] == pytest.approx(expected, rel=1e-7)


def test_those_within_a_delay_are_in_no_conserved_total():
    constants = constants_of(equations("I", S=(0.9, "I(t - 5) - 2*S*I"), I=(0.1, "2*S*I - I")))
    assert not Structure(constants).conserved and "through a delay" in find_equilibria(constants).text


@pytest.mark.parametrize("name", [name for name, template in templates().items() if template.is_example])
def test_each_example_has_its_derived_threshold(name):
    model = read_model(templates()[name].text)
    theory = Theory.of(scenario_of(model))
    assert theory.value("invasion_rate") == pytest.approx(theory.value("by_hand")) and not theory.remarks
    assert "not the authors" in model.citation
