"""Where the search looks: inside the hypotheses, however narrow, and within what papers assume."""

import numpy as np
import pytest

from epinoise.simulation.language.loader import read_model
from epinoise.simulation.referee.paper import Paper
from epinoise.simulation.referee.region import sampled_region
from support import equations, model_of, parameters
from support.planted import KNOWN_FAULTS, bare_paper

SIS = equations("I", I=(0.1, "b*I*(1 - I) - g*I", {"A": "s1*I", "B": "s2*I"})) + parameters(b=2, g=1, s1=0.1, s2=0.1)


def sample(model, theorem):
    region, inside, outside = sampled_region(
        Paper.of(model, 1), model.theorems[theorem].hypotheses, np.random.default_rng(1)
    )
    return region, dict(zip(region.space.names, inside.T, strict=True)), inside, outside


def inside_of(*hypotheses, body=SIS):
    listed = ", ".join(f'"{one}"' for one in hypotheses)
    return sample(model_of(f'{body}[[theorems]]\nid = "x"\nhypotheses = [{listed}]\n'), "x")[1]


def test_points_are_positive_and_span_the_sliders():
    at = inside_of("b > g")
    assert np.all(at["b"] > at["g"]) and all(values.min() > 0 for values in at.values())
    assert 7.5 < at["b"].max() <= 8 and at["s1"].min() < 0.005 and at["init_I"].max() < 1


def test_a_narrow_region():
    at = inside_of("abs(b - 3*g) < 1e-4", "abs(s1 - s2) < 1e-3")
    assert at["b"].size > 10 and np.ptp(at["b"]) > 0.2
    assert np.all((np.abs(at["b"] - 3 * at["g"]) < 1e-4) & (np.abs(at["s1"] - at["s2"]) < 1e-3))


def test_equalities_are_solved():
    at = inside_of("b - g == (s1^2 + s2^2)/2", "s1*b == 2*s2")
    assert at["b"].size > 100
    np.testing.assert_allclose(at["b"] - at["g"], (at["s1"] ** 2 + at["s2"] ** 2) / 2, rtol=1e-9)
    np.testing.assert_allclose(at["s1"] * at["b"], 2 * at["s2"], rtol=1e-11)


@pytest.mark.parametrize(
    ("hypothesis", "zeros"),
    [
        ("s1 == 0", {"s1"}),
        ("s2 <= 0", {"s2"}),
        ("s1^2 + s2^2 == 0", {"s1", "s2"}),
        ("s2 == 0 or s1 == 0", {"s2"}),
        ("b - 2*g == 0", set()),
    ],
)
def test_a_value_is_zero_only_where_a_hypothesis_says_so(hypothesis, zeros):
    at = inside_of(hypothesis)
    assert at["b"].size > 100
    assert {name for name, values in at.items() if values.min() <= 0} == zeros


@pytest.mark.parametrize("hypotheses", [["b > g", "g > b"], ["b == g", "b/g < 1"], ["b*g == 2*b*g"]])
def test_hypotheses_that_no_positive_parameters_meet(hypotheses):
    assert inside_of(*hypotheses)["b"].size == 0


def test_the_papers_regions(service):
    assert len(sample(service.model("feedback-si"), "thm-3.1")[2]) == 0
    for name, theorem in (("nonlinear-sir", "thm-3.4"), ("feedback-si", "thm-4.1")):
        assert len(sample(service.model(name), theorem)[2]) >= 40


def test_edges():
    region, _, inside, outside = sample(model_of(f'{SIS}[[theorems]]\nid = "x"\nhypotheses = ["b > g"]\n'), "x")
    b, g = region.towards(inside[:50], outside[outside[:, 0] <= outside[:, 1]][:50], halvings=10).T[:2]
    assert np.all((b > g) & (b < 1.02 * g))


def test_a_share_stays_one_and_a_closed_population_keeps_its_size():
    variables = {"S": (90, "g*I - b*(1 - p)*S*I/N"), "I": (10, "b*(1 - p)*S*I/N - g*I")}
    body = equations("I", **variables) + parameters(b=2, g=1, p=0.6, N=100)
    at = inside_of("b > g", body=body)
    assert 0.9 < at["p"].max() < 1 and np.ptp(at["N"]) > 100
    np.testing.assert_allclose(at["init_S"] + at["init_I"], at["N"], rtol=1e-11)
    assert inside_of("p > 1", body=body)["p"].size > 100


@pytest.mark.parametrize(
    ("starts", "size", "total"),
    [
        ((90, 10), {"N": 100}, lambda at: at["N"]),
        ((0.9, 0.1), {"N": 1}, lambda at: at["N"]),
        ((1000, 1), {"N": 1000}, lambda at: 1.001 * at["N"]),
        ((90, 10), {}, lambda _: 100),
        ((0.9, 0.1), {}, lambda _: 1),
    ],
)
def test_a_closed_population_keeps_a_size_that_only_the_theorems_name(starts, size, total):
    variables = {"S": (starts[0], "g*I - b*S*I"), "I": (starts[1], "b*S*I - g*I")}
    at = inside_of("b > 0", body=equations("I", **variables) + parameters(b=2, g=1, **size))
    assert np.ptp(at["init_I"]) > 0.01 and np.ptp(at["g"]) > 1
    np.testing.assert_allclose(at["init_S"] + at["init_I"], total(at), rtol=1e-11)


@pytest.mark.parametrize(
    ("starts", "births", "size", "total"),
    [
        ((90, 10), "mu*N", {"N": 100}, lambda at: at["N"]),
        ((0.9, 0.1), "mu*N", {"N": 1}, lambda at: at["N"]),
        ((1000, 1), "mu*N", {"N": 1000}, lambda at: 1.001 * at["N"]),
        ((0.9, 0.1), "mu", {}, lambda _: 1),
        ((90, 10), "100*mu", {}, lambda _: 100),
    ],
)
@pytest.mark.parametrize("hypothesis", ["b > 0", "mu == 0"])
def test_a_population_whose_births_match_its_deaths_keeps_its_size(starts, births, size, total, hypothesis):
    variables = {"S": (starts[0], f"{births} - mu*S + g*I - b*S*I"), "I": (starts[1], "b*S*I - (g + mu)*I")}
    at = inside_of(hypothesis, body=equations("I", **variables) + parameters(b=2, g=1, mu=0.1, **size))
    assert np.ptp(at["init_I"]) > 0.01
    np.testing.assert_allclose(at["init_S"] + at["init_I"], total(at), rtol=1e-11)


def test_a_population_that_only_happens_to_start_at_rest_is_free():
    variables = {"S": (0.9, "A - mu*S + g*I - b*S*I"), "I": (0.1, "b*S*I - (g + mu)*I")}
    assert Paper.of(model_of(equations("I", **variables) + parameters(b=2, g=1, mu=1, A=1)), 1).assumed == ()


def test_a_parameter_that_the_equations_read_through_quantities_is_neither_loose_nor_a_size():
    variables = {"S": (0.9, "k*I - b*S*I"), "I": (0.1, "b*S*I - k*I")}
    body = equations("I", **variables) + parameters(b=2, g=1, spare=3) + '[quantities]\nk = "2*half"\nhalf = "g/2"\n'
    assert Paper.of(model_of(body), 1).untied == ("spare",)
    at = inside_of("b > 0", body=body)
    np.testing.assert_allclose(at["init_S"] + at["init_I"], 1, rtol=1e-11)


@pytest.mark.parametrize("name", KNOWN_FAULTS)
def test_the_papers_equations_read_all_their_parameters(name):
    assert Paper.of(read_model(bare_paper(name)), 1).untied == ()
