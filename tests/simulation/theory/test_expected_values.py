"""`expected.json` was computed independently of the product: see `tests/README.md`."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from support import EXPECTED, PRESETS
from support.reference import plain_drift


def theory(client, model, **values):
    return client.get(f"/api/v1/{model}/theory", query_string=values).json


def verdicts(answer):
    return {theorem["id"]: theorem["hypotheses_hold"] for theorem in answer["theorems"]}


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_every_value(client, model, preset):
    answer, expected = theory(client, model, preset=preset), EXPECTED[model][preset]
    assert answer["parameters"] == expected["parameters"]
    assert {name: answer["quantities"][name] for name in expected["quantities"]} == pytest.approx(
        expected["quantities"], rel=1e-8
    )
    endemic = [point["state"] for point in answer["equilibria"] if point["kind"] == "endemic"]
    assert endemic == [pytest.approx(state, rel=1e-8) for state in expected["endemic"]]
    # The file has two values, so its false covers undefined too.
    assert {id_: verdicts(answer)[id_] is True for id_ in expected["holds"]} == expected["holds"]


def test_all_presets_and_statements_are_there(service):
    models = service.catalogue.models.values()
    assert [(model.id, preset) for model in models for preset in model.presets] == PRESETS
    assert [len(model.theorems) for model in models] == [7, 8, 7, 3]


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_equilibria_rest_and_have_the_stability_of_a_numerical_jacobian(service, model, preset):
    scenario = service.scenario(model, {"preset": preset})
    drift = plain_drift(scenario)
    for point in service.theory(scenario).equilibria:
        state = np.array(list(point.state.values()))
        np.testing.assert_allclose(drift(0, state), 0, atol=1e-11)
        rate = np.linalg.eigvals(approx_fprime(state, lambda x: drift(0, x), 1e-8)).real.max()
        assert point.stable == (None if abs(rate) < 1e-5 else rate < 0)


def test_conditions_that_need_a_missing_equilibrium_are_undefined(client):
    answer = theory(client, "feedback-si", preset="r0-misleads")
    assert [verdicts(answer)[id_] for id_ in ("thm-3.2", "cor-3.2", "thm-4.1")] == [None, False, None]
    assert answer["quantities"]["noise_limit"] is None


def test_a_boundary_is_not_decided_by_rounding(client):
    answer = theory(client, "nonlinear-sir", mu=0.1, gamma=0.2, alpha=0, beta=0.1, A=3, sigma2=0, sigma4=0)
    holds = {
        condition["text"]: condition["holds"] for theorem in answer["theorems"] for condition in theorem["conditions"]
    }
    assert (holds["R0 <= 1"], holds["R0 > 1"], answer["quantities"]["invasion_rate"]) == (True, False, 0)
    assert [point["stable"] for point in answer["equilibria"]] == [None]


def test_a_number_over_zero_is_infinite_and_compares(client):
    silent = {f"sigma{index}": 0 for index in range(1, 5)}
    answer = theory(client, "nonlinear-sir", **silent)
    assert (answer["quantities"]["R_tilde"], verdicts(answer)["thm-3.5"], verdicts(answer)["thm-3.2"]) == (
        None,
        True,
        False,
    )
    assert verdicts(theory(client, "nonlinear-sir", beta=0, **silent))["thm-3.2"] is None


@pytest.mark.parametrize(
    ("preset", "rate"), [("fig-1a", -0.4), ("fig-1b", -0.391), ("fig-2a", -0.399), ("fig-2b", 0.12)]
)
def test_the_mean_square_rate(client, preset, rate):
    assert theory(client, "saturated-sirs", preset=preset)["quantities"]["mean_square_rate"] == pytest.approx(
        rate, abs=5e-4
    )


def test_routh_hurwitz_and_the_constants_of_theorem_8(client):
    found = theory(client, "saturated-sirs")["quantities"]
    S, I = 25 / 23, 54 / 23
    by_S, by_I = I / (1 + I / 2), S / (1 + I / 2) ** 2
    jacobian = [[-0.2 - by_S, -by_I, 0.25], [by_S, by_I - 0.5, 0], [0, 0.3, -0.45]]
    assert [found[name] for name in ("Q1", "Q2", "Q3")] == pytest.approx(np.poly(jacobian)[1:])
    omega = (0.8 - 0.0144) / 2
    assert (found["theta"], found["omega"]) == pytest.approx((1, omega))
    assert found["Q"] == pytest.approx(3 * (4 * omega**2 + 0.2144 + 2 * omega) / (4 * omega**2))


def test_below_r0_of_one_the_sirs_noise_is_outside_the_paper(client):
    answer = theory(client, "saturated-sirs", b=0.05)
    assert list(verdicts(answer).values()) == [True, True, False, None, None, None, None]
    assert [answer["quantities"][f"{name}_centre"] for name in "SIR"] == [0.25, 0, 0]
    assert "outside the paper" in answer["remarks"][0]


@pytest.mark.parametrize(
    ("model", "query", "words"),
    [
        (
            "nonlinear-sir",
            {"preset": "noise-kills"},
            "persists (R₀ = 4); with this noise it dies out (λ = −0.425); no threshold",
        ),
        ("nonlinear-sir", {}, "Theorems 3.4 and 3.5 apply."),
        ("nonlinear-sir", {"init_I": 0}, "Nobody is infected"),
        ("nonlinear-sir", {"beta": 0.20002}, "(R₀ = 1.0001)"),
        ("logistic-sir", {"preset": "bistable"}, "dies out eventually, possibly after a very long endemic phase"),
        ("logistic-sir", {"preset": "bistable", "sigma1": 0, "sigma2": 0}, "S and I carry no noise"),
        ("feedback-si", {"preset": "fig-4c"}, "the whole population dies out"),
    ],
)
def test_the_leading_sentence(client, model, query, words):
    assert words in theory(client, model, **query)["summary"]
