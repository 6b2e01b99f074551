"""The positive scheme keeps what the equations keep."""

import numpy as np
import pytest

from epinoise.simulation.engine.native.machine_code import numba_function
from epinoise.simulation.engine.stepped.kernel import step_recipe, step_source
from support import MODELS, assert_mean, case, equations, model_of, parameters, scenario_of

OPEN_SIS = model_of(
    equations(
        "I",
        S=(0.3, "mu - 3*S*I + I - mu*S", {"B": "-1.5*S*I", "W": "s*S"}),
        I=(0.2, "3*S*I - (1 + mu)*I", {"B": "1.5*S*I", "W": "s*I"}),
    )
    + parameters(mu=0.001, s=0)
)


def states(service, model, **values):
    return service.all_paths(scenario_of(model, **{"paths": 64} | values)).result().found.states


@pytest.mark.parametrize("mu", [0, 1e-4, 0.002])
def test_a_total_with_slow_births_follows_its_own_equation(service, mu):
    found, t = states(service, OPEN_SIS, mu=mu, T=1000), np.linspace(0, 1000, 251)
    exact = np.broadcast_to((1 - 0.5 * np.exp(-mu * t))[:, None], found[0].shape)
    np.testing.assert_allclose(found.sum(axis=0), exact, rtol=1e-9 + mu * 0.01)  # its own rate times dt
    assert found.min() > 0


def test_a_slow_total_with_noise_of_its_own_has_its_mean(service):
    assert_mean(states(service, OPEN_SIS, s=0.01, T=500, paths=256)[:, -1].sum(axis=0), 1 - 0.5 * np.exp(-0.5))


def test_closing_a_model_compiles_nothing():
    assert step_recipe(scenario_of(OPEN_SIS, mu=0).as_run()) == step_recipe(scenario_of(OPEN_SIS).as_run())


def test_rounding_does_not_add_up_over_the_longest_run(service):
    np.testing.assert_allclose(states(service, case("closed-sirs"), T=500_000).sum(axis=0), 1000, rtol=1e-9)


@pytest.mark.parametrize("dt", [0.01, 0.5, 20])
def test_species_keep_their_totals_and_signs_at_any_step(service, dt):
    model = model_of(
        equations(
            Sh=(99, "-Sh*Iv/50", {"B": "-Sh*Ih/100"}),
            Ih=(1, "Sh*Iv/50 - Ih", {"B": "Sh*Ih/100"}),
            Rh=(0, "Ih"),
            Sv=(500, "Iv - Sv*Ih/100"),
            Iv=(0, "Sv*Ih/100 - Iv"),
        )
    )
    Sh, Ih, Rh, Sv, Iv = found = states(service, model, dt=dt, T=40)
    np.testing.assert_allclose([Sh + Ih + Rh, (Sv + Iv) / 5], 100, rtol=1e-9)
    assert found.min() >= 0


def test_a_counter_of_cases_equals_those_who_left(service):
    model = model_of(equations(C=(0, "3*S*I"), S=(0.99, "-3*S*I"), I=(0.01, "3*S*I - I"), R=(0, "I")))
    C, S, I, R = states(service, model, dt=0.05)
    np.testing.assert_allclose([S + I + R, (S + C) / 0.99], 1, rtol=1e-9)


def test_weights_follow_a_slider_without_another_kernel(service):
    model = model_of(equations(x=(1, "y - x"), y=(0, "(x - y)/n")) + parameters(n=3))
    for n in (3, 0.37):
        x, y = states(service, model, n=n, dt=0.1)
        np.testing.assert_allclose(x + n * y, 1, rtol=1e-9)
    assert step_recipe(scenario_of(model, n=3).as_run()) == step_recipe(scenario_of(model, n=0.37).as_run())


def test_square_root_noise_on_flows_keeps_the_total(service):
    flow = {"B": "sqrt(2*S*I/50)"}
    model = model_of(
        equations(S=(48, "R - 2*S*I/50", {"B": "-sqrt(2*S*I/50)"}), I=(2, "2*S*I/50 - I", flow), R=(0, "I - R"))
    )
    np.testing.assert_allclose(states(service, model).sum(axis=0), 50, rtol=1e-9)


def test_a_square_root_rate_that_cannot_reach_zero_does_not_cross_it(service):
    """Its law is gamma, with the mean 0.4 and the variance 0.1."""
    (rate,) = states(service, model_of(equations(B=(0.4, "0.5*(0.4 - B)", {"W": "0.5*sqrt(B)"}))), paths=1024)
    assert rate.min() > 0
    assert_mean((rate[-1] - 0.4) ** 2, 0.1)


def test_a_rare_disease_keeps_its_exact_rate(service):
    S, I = states(service, case("closed-sis"), init_I=1e-200, init_S=1000, beta=0.25, T=200)
    assert np.log(I[-1, 0] / 1e-200) == pytest.approx(0.05 * 200, rel=1e-9)
    assert np.all(S == 1000)


def test_the_rescaling_is_vector_code():
    assembly = numba_function(step_source(step_recipe(scenario_of(OPEN_SIS).as_run())))._library.get_asm_str()
    assert "divpd" in assembly or ".2d" in assembly


@pytest.mark.parametrize("model", MODELS)
def test_the_papers_defaults_need_no_rescaling(service, model):
    assert step_recipe(service.scenario(model, {}).as_run()).totals == ()
