"""The engine against what is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from support import EXPECTED, assert_mean, scenario_of
from support.reference import engine_normals, plain_run


@pytest.fixture
def run(service, engine):
    return lambda model, **values: engine.run(scenario_of(service.catalogue[model], **values).as_run())


def slope(steps, errors):
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


@pytest.mark.parametrize(("scheme", "order"), [("euler", 0.5), ("milstein", 1), ("positive", 1)])
def test_strong_order_against_the_exact_total_population(run, scheme, order):
    steps, errors, sigma = 2.0 ** -np.arange(6, 11), [], 0.5
    for dt in steps:
        ensemble = run(
            "saturated-sirs", sigma1=sigma, sigma2=sigma, sigma3=sigma, T=0.25, dt=dt, paths=2048, scheme=scheme
        )
        motion = engine_normals(1, round(0.25 / dt), 1, 2048).sum(axis=0)[0] * dt**0.5
        exact = 5 + (2.7 - 5) * np.exp(-(0.2 + sigma**2 / 2) * 0.25 + sigma * motion)
        errors.append(np.abs(ensemble.states[:, -1].sum(axis=0) - exact).mean())
    # Each error is known to 2%, which gives the slope a standard error of 0.01.
    assert slope(steps, errors) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize(
    ("model", "variable", "order"), [("logistic-sir", 2, 1), ("feedback-si", 1, 1), ("nonlinear-sir", 2, 0.5)]
)
def test_strong_order_of_the_positive_scheme_against_half_steps(service, engine, model, variable, order):
    model, steps, errors = service.catalogue[model], 2.0 ** -np.arange(10, 15), []
    sigmas = {name: 0.8 for name in model.parameters if name.startswith("sigma")}
    for dt in steps:
        run = scenario_of(model, **sigmas, T=0.25, dt=dt, paths=4096).as_run()
        difference = engine.run(run).states - engine.run(replace(run, half_steps=True)).states
        errors.append(np.abs(difference[variable, -1]).mean())
    assert slope(steps, errors) == pytest.approx(order, abs=0.05)


def test_the_positive_scheme_and_milstein_reach_the_same_paths(service, engine):
    scenario = scenario_of(
        service.catalogue["logistic-sir"], sigma1=0.5, sigma2=0.5, sigma3=0.5, T=1, dt=1e-4, paths=64
    )
    other = plain_run(scenario, engine_normals(1, 10_000, 3) * 0.01, [1e-4] * 10_000, "milstein")[-1]
    np.testing.assert_allclose(engine.run(scenario.as_run()).states[:, -1], other, rtol=20 * 1e-4)


def test_without_disease_s_is_inverse_gamma(run):
    S = run("nonlinear-sir", init_I=0, sigma1=0.4, paths=8192, T=60).states[0, -1]
    assert stats.kstest(S, stats.invgamma(1 + 0.4 / 0.16, scale=0.8 / 0.16).cdf).pvalue > 1e-3


def test_without_disease_s_is_gamma(run):
    ensemble, g = run("logistic-sir", preset="fig-2", sigma1=1, paths=4096, dt=0.004, T=120), 1.8
    assert stats.kstest(ensemble.states[0, -1], stats.gamma(2 * g, scale=100 / 5).cdf).pvalue > 1e-3
    assert_mean(ensemble.time_average[0], 100 * g / 2.5)
    assert_mean(ensemble.time_average[2] - ensemble.time_average[0], 0)  # nu/delta is 1


def test_the_balances_of_the_nonlinear_model(run):
    S, I, R = run("nonlinear-sir", T=400, dt=0.002).time_average
    assert_mean(0.2 * S + 0.4 * I, 0.2 * 2)
    assert_mean(0.2 * R - 0.1 * I, 0)


def test_the_average_of_i_for_h_equal_to_one(run):
    I = run("nonlinear-sir", h=1, a=0.5, sigma2=0.5, T=400, dt=0.002).time_average[1]
    assert_mean(I, 0.2 * (1.6 - 0.4 - 0.13) / (0.4 * (0.8 + 0.5 * 0.2)))


def test_the_controls_follow_their_sources(run):
    S, I, u, v = run("feedback-si", T=1000).time_average
    assert_mean(u - 1.5 * S, 0)
    assert_mean(v - I / 3, 0)


def test_without_disease_the_feedback_average_is_q_times_g(run):
    assert_mean(run("feedback-si", preset="fig-6", T=4000).time_average[0], 0.99 / 1.99 * 0.09)


@pytest.mark.parametrize(
    ("model", "preset"), [("nonlinear-sir", "noise-kills"), ("logistic-sir", "fig-2"), ("feedback-si", "fig-5")]
)
def test_ln_i_falls_at_the_invasion_rate(service, engine, model, preset):
    scenario = service.scenario(model, {"preset": preset, "T": "1000"})
    logarithm = engine.run(replace(scenario.as_run(), detailed=True)).details.logarithms["I"]
    assert_mean((logarithm[-1] - logarithm[125]) / 500, EXPECTED[model][preset]["quantities"]["invasion_rate"])
