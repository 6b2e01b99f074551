"""Totals, transfers, forcing and R0 for models that are written in awkward ways."""

import numpy as np
import pytest
from scipy import special

from epinoise.simulation.language.evaluate import evaluate
from epinoise.simulation.system.from_model import system_of
from epinoise.simulation.theory.constants import Constants
from epinoise.simulation.theory.structure.structure import Structure
from support import case, equations, individuals, model_of, parameters, scenario_of


def structure(body, **values):
    return Structure(scenario_of(model_of(body), **values).constants)


def totals(found):
    return [total.weights for total in found.conserved]


OPEN_SIS = equations("I", S=(0.9, "mu - 2*S*I + I - mu*S"), I=(0.1, "2*S*I - (1 + mu)*I")) + parameters(mu=0.1)
CHOLERA = equations(
    "I W",
    S=(990, "-b*S*W/(K + W)"),
    I=(10, "b*S*W/(K + W) - g*I"),
    R=(0, "g*I"),
    W=(5000, "xi*I - d*W"),
    C=(0, "b*S*W/(K + W)"),
) + parameters(b=1, K=1e6, g=0.2, xi=0.1, d=0.3)


def test_a_parameter_of_zero_closes_an_open_model(service):
    assert (totals(structure(OPEN_SIS)), totals(structure(OPEN_SIS, mu=0))) == ([], [{"S": 1, "I": 1}])
    theory = service.theory(scenario_of(model_of(OPEN_SIS), mu=0, init_S=2.9))
    assert theory.value("R0") == pytest.approx(6)
    assert [(point.state["I"], point.stable) for point in theory.equilibria] == [(pytest.approx(2.5), True), (0, False)]


def test_shedding_moves_nobody_and_a_counter_shares_a_total():
    found = structure(CHOLERA)
    assert totals(found) == [{"S": 1, "I": 1, "R": 1}, {"S": 1, "C": 1}]
    assert [(transfer.source, transfer.target) for transfer in found.transfers] == [("S", "I"), ("I", "R")]
    assert found.constants.number("R0") == pytest.approx(1000 / 1e6 * 0.1 / 0.3 / 0.2)


def test_shares_of_patches_of_two_sizes_have_a_weighted_total():
    body = equations(x=(1, "m*(y - x)"), y=(0, "m*(x - y)/n")) + parameters(m=0.3, n=7.3)
    assert totals(structure(body)) == [{"x": 1, "y": pytest.approx(7.3)}]


@pytest.mark.parametrize("leak", ["if(t >= 50.3 and t < 50.301, X, 0)", "if(X > 20, X, 0)", "1e-9 * X"])
def test_a_brief_rare_or_slow_loss_opens_a_total(leak):
    assert totals(structure(equations(X=(1, f"Y - X - {leak}"), Y=(1, "X - Y")))) == []


def test_a_rate_that_wanders_is_environment():
    found = Structure(scenario_of(case("log-ou")).constants)
    assert (found.environment, found.populations, found.constants.system.signed) == (["x"], ["S", "I"], {"x"})


def test_a_tiny_rate_is_not_extinct_and_may_be_negative(service):
    body = equations("I", b=(1e-8, "1e-8 - b", {"B": "1e-8"}), I=(1, "b * I * (2e8 - I) - I"))
    simulation = service.simulate(scenario_of(model_of(body), T=10)).result()
    assert (simulation.summary.share_extinct(0).max(), simulation.notices) == (0, [])
    assert simulation.summary.crossed_zero[0] > 0


@pytest.mark.parametrize(
    ("rate", "period", "settles_at", "mean"),
    [
        ("1 + 0.3 * cos(2 * pi * t / 365)", 365, 0, 1),
        ("exp(sin(t))", 2 * np.pi, 0, special.i0(1)),
        ("if(mod(t, 7) < 5, 2, 0.5) * (1 + cos(2 * pi * t / 365) / 9)", 7 * 365, 0, 11 / 7),
        ("1 + if(mod(t - 3, 10) < 0.0123, 100, 0)", 10, 0, 1.123),
        ("2 * (t - floor(t))", 1, 0, 1),
        ("if(t - 7 * floor(t / 7) < 5, 2, 0.5)", 7, 0, 11 / 7),
        ("if(mod(floor(t), 7) >= 5, 0.5, 2)", 7, 0, 11 / 7),
        ("if(t / 4 < floor(t / 4) + 0.25, 3, 1)", 4, 0, 1.5),
        ("1 + cos(2 * pi * floor(t) / 12)^2", 12, 0, 1.5),
        ("if(t < 100, 3, 1) * (2 + sin(2 * pi * t))", 1, 100, 6),
        ("if(t < 100, 3, 1)", np.nan, 100, 3),
        ("1 + t", np.nan, np.inf, 1),
    ],
)
def test_a_forcing_and_the_r0_of_its_mean(rate, period, settles_at, mean):
    found = structure(equations("I", I=(0.1, f"({rate}) * I * (1 - I) - 0.5 * I")))
    assert (found.forcing.period, found.forcing.settles_at) == pytest.approx((period, settles_at), nan_ok=True)
    assert found.constants.number("R0") == pytest.approx(2 * mean, rel=1e-6)
    if settles_at == 0:
        assert found.constants.number("invasion_rate") == pytest.approx(mean - 0.5, rel=1e-6)


def test_the_files_period_counts_only_if_it_is_one():
    body = equations("I", I=(0.1, "(1 + 0.5 * (-1)^floor(2 * t)) * I * (1 - I) - I"))
    for period, R0 in ((1, 1), (0.7, np.nan)):
        found = structure(body.replace("] }", f"], period = {period} }}", 1))
        assert found.constants.number("R0") == pytest.approx(R0, nan_ok=True)


def test_a_forcing_of_size_zero_is_none(service):
    body = equations("I", I=(0.1, "2 * (1 - u * if(t > 9, 1, 0)) * I * (1 - I) - I")) + parameters(u=0)
    assert structure(body).forcing is None
    assert [point.state["I"] for point in service.theory(scenario_of(model_of(body))).equilibria] == pytest.approx(
        [0, 0.5]
    )


def test_r0_under_a_term_time_on_arrays():
    model = model_of(equations("I", I=(0.1, "if(mod(t, 1) < a, b, 1) * I * (1 - I) - I")) + parameters(a=0.5, b=2))
    a, b = np.random.default_rng(0).uniform(0.05, 0.95, (2, 3000))
    found = Constants(system_of(model), {"a": a, "b": b, "init_I": 0.1})["R0"]
    np.testing.assert_allclose(found, a * b + 1 - a, rtol=1e-7)


@pytest.mark.parametrize(
    ("infected", "variables", "R0"),
    [
        ("x y", {"x": (0.1, "3*y*(1 - x) - x"), "y": (0, "2*x*(1 - y) - 4*y")}, 1.5**0.5),
        ("x y", {"x": (0.1, "3*y - 3*x*y - x"), "y": (0, "2*x - 2*x*y - 4*y")}, 1.5**0.5),
        ("E I", {"E": (0, "b*9*I - b*E*I - b*I^2 - E"), "I": (1, "E - 2*I")}, 9),
        ("I", {"I": (0.1, "b*I*(1 - I - V) - I"), "V": (0, "1 - I - 2*V")}, 1),
        ("I", {"S": (1, "1 - S - b*(1 - v)*S*I"), "I": (0.1, "b*(1 - v)*S*I - I"), "v": (0, "1 - 4*v")}, 1.5),
        ("I", {"S": (0.2, "S - 0.5*S*(S + I) - b*S*I"), "I": (0.1, "b*S*I - 0.5*I*(S + I) - I")}, 2),
        ("I", {"S": (0.4, "S*(S - 0.3)*(1 - S) - b*S*I"), "I": (0.01, "b*S*I - I")}, 2),
        ("I H", {"I": (0.1, "b*(I + H)*(1 - I - H) - I - min(3*I, 0.1)"), "H": (0, "min(3*I, 0.1) - H")}, 2),
        ("I H", {"I": (0.1, "b*(I + H)*(1 - I - H) - I - 3*I/(1 + I)"), "H": (0, "2*I/(I + 1) - H")}, 1.5),
        ("I", {"I": (0.1, "b*max(I, 0)*(1 - I) - abs(I)")}, 2),
        ("I", {"I": (0.1, "b*(1 - exp(-I))*(1 - I) - tanh(I)")}, 2),
        ("I V", {"V": (1, "5*I - 3*V - X*V"), "X": (1, "1 - X - X*V - X*I"), "I": (0, "X*V + X*I - b*I")}, 9 / 8),
        ("I", {"I": (0.1, "3*I*(1 - I) - b*I + 0.25*b*I")}, 2),
        ("I", {"I": (0.1, "(b - 4)*I - I^2")}, 0.5),
        ("E I", {"E": (0, "b*I - E"), "I": (1, "E - 4*I")}, np.nan),
    ],
)
def test_new_infections_are_told_from_transfers_and_losses(infected, variables, R0):
    found = structure(equations(infected, **variables) + parameters(b=2))
    assert found.constants.number("R0") == pytest.approx(R0, nan_ok=True)


def test_the_infected_go_back_to_their_own_group_of_a_closed_seir(service):
    groups = {}
    for k, (S, E, I) in enumerate([(90, 10, 0), (100, 0, 200)]):
        new = f"b{k} * S{k} * (I0 + I1)"
        groups |= {f"S{k}": (S, f"-{new}"), f"E{k}": (E, f"{new} - e*E{k}"), f"I{k}": (I, f"e*E{k} - g*I{k}")}
    body = equations("E0 I0 E1 I1", **groups) + parameters(b0=0.01, b1=0.002, e=1, g=0.5)
    theory = service.theory(scenario_of(model_of(body)))
    assert theory.value("R0") == pytest.approx((0.01 * 100 + 0.002 * 300) / 0.5)
    assert theory.next_generation.V[0].tolist() == np.kron(np.eye(2), [[1, 0], [-1, 0.5]]).tolist()


PAIRWISE = equations(
    "I SI II",
    S=(500, "I - tau*SI"),
    I=(500, "tau*SI - I"),
    SI=(1250, "II - SI + tau*0.8*SI*(SS - SI)/S - tau*SI"),
    SS=(1250, "2*SI - 2*tau*0.8*SS*SI/S"),
    II=(1250, "2*tau*(0.8*SI^2/S + SI) - 2*II"),
) + parameters(tau=0.5)


def test_a_pairwise_model_keeps_its_people_and_its_pairs(service):
    scenario = scenario_of(model_of(PAIRWISE), tau=0.2, dt=0.05, paths=1)
    theory = service.theory(scenario)
    assert theory.next_generation.state[0] == pytest.approx([1000, 0, 0, 5000, 0])
    assert theory.value("R0") == pytest.approx(0.2 * 4)
    S, I, SI, SS, II = service.all_paths(scenario).result().found.states
    np.testing.assert_allclose([S + I, (SS + 2 * SI + II) / 5], 1000, rtol=1e-9)


def test_shares_with_disease_deaths_stay_on_their_plane(service):
    """On s + i = 1, i′ = i (0.3 − 0.5 i). Off it, the total moves away at the rate 0.1 i."""
    body = equations("i", s=(0.7, "0.2*i - 0.6*s*i + 0.1*s*i"), i=(0.3, "0.6*s*i - 0.3*i + 0.1*i^2"))
    scenario = scenario_of(model_of(body), T=5000, dt=0.05, paths=1)
    endemic, simulation = service.theory(scenario).equilibria[0], service.simulate(scenario).result()
    assert (endemic.state["i"], endemic.stable, simulation.notices) == (pytest.approx(0.6), True, [])
    assert (simulation.summary.deterministic[1, -1], simulation.summary.mean[1, -1]) == pytest.approx((0.6, 0.6))
    assert totals(structure(body, init_s=0.8)) == []


def test_a_declared_equilibrium_is_judged_within_the_total(service):
    body = equations(S=(0.9, "I - 2*S*I", {"B": "-S*(I - 0.5)"}), I=(0.1, "2*S*I - I", {"B": "S*(I - 0.5)"}))
    body += (
        '[equilibria.star]\nkind = "endemic"\nstate = { S = 0.5, I = 0.5 }\n[quantities]\nm = "star.mean_square_rate"'
    )
    theory = service.theory(scenario_of(model_of(body)))
    assert (theory.equilibria[0].rate, theory.value("m")) == pytest.approx((-1, -2 + 0.5**2))


def test_a_flow_is_a_transfer_only_as_the_file_has_it():
    """Births that replace the dead keep the total, though no flow leads from the dead to the newborn."""
    body = individuals(
        {"S": 90, "I": 10},
        "I",
        infection=("S>I", "S * I / 50"),
        treatment=("I>S", "if(t > 1, 2, 0)"),
        birth=(">S", "m * (S + I)"),
        death=("S>", "m * S"),
        death_in_illness=("I>", "m * I"),
    )
    found = structure(body.replace("individuals = true", "") + parameters(m=0.1))
    assert totals(found) == [{"S": 1, "I": 1}]
    rates = {(one.source, one.target): evaluate(one.rate, {"S": 5, "I": 30, "t": 2}) for one in found.transfers}
    assert rates == {("S", "I"): pytest.approx(3), ("I", "S"): 2}


def test_a_drift_that_reads_the_derived_r0_leaves_it_undefined():
    assert structure(equations("I", I=(0.1, "R0 * I * (1 - I) - I"))).constants.why_undefined("R0")
