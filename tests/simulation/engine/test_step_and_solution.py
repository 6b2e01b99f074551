"""The solution without noise on hard equations, and the warning of a step that is too large."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epinoise.service.scenarios.step_advice import step_warning
from epinoise.service.scenarios.work_limits import check_work
from epinoise.service.settings import Limits
from epinoise.simulation.engine.accuracy.step_choice import LongStep
from support import case, equations, model_of, scenario_of


def solution(engine, body, **values):
    scenario = scenario_of(model_of(body), **values)
    return scenario.grid.times, engine.without_noise(scenario.constants, scenario.grid)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(t >= 50.003 and t < 50.004, 1000, 0)", 1),
        ("if(abs(t - 50.3) < 1e-4, 1, 0)", 2e-4),
        ("exp(-(t - 50.1)^2 / 1e-6)", np.sqrt(np.pi * 1e-6)),
        ("max(0, 1 - 1000 * abs(t - 77.7))", 1e-3),
        ("if(mod(t - 0.05, 10) < 0.001, 1, 0)", 0.01),
        ("floor(t)", 4950),
    ],
)
def test_no_pulse_is_stepped_over(engine, rate, area):
    assert solution(engine, equations(X=(0, rate)))[1][0, -1] == pytest.approx(area, rel=1e-5)


def test_more_pulses_than_the_solver_takes_at_once(engine):
    t, (x,) = solution(engine, equations(X=(0, "if(mod(t, 0.02) < 0.005, 4, 0)")))
    np.testing.assert_allclose(x, t, rtol=1e-5)  # each saved time ends a period


def test_a_brief_pulse_on_each_day_of_eighty_years(engine):
    body = equations(X=(0, "if(mod(t - 0.3, 1) < 0.01, 100, 0)"))
    assert solution(engine, body, T=30_000)[1][0, -1] == pytest.approx(30_000, rel=1e-4)
    assert np.isnan(solution(engine, body, T=3e6)[1][0, 1:]).all()


def test_a_chain_that_starts_late_from_zero(engine):
    t, (X, Y) = solution(engine, equations(X=(0, "max(0, t - 50) - X"), Y=(0, "X - Y")))
    s = np.maximum(t - 50, 0)
    np.testing.assert_allclose([X, Y], [s - 1 + np.exp(-s), s - 2 + (2 + s) * np.exp(-s)], atol=1e-7)


@pytest.mark.parametrize("switch", ["1", "if(t > 1000, 1, 0)"])
def test_robertsons_stiff_equations(engine, switch):
    def slopes(t, x):
        first, back, second = 0.04 * x[0], 1e4 * x[1] * x[2], 3e7 * x[1] ** 2
        return back - first, first - back - second, second

    first, delay = f"0.04*A*{switch}", 0 if switch == "1" else 1000
    body = equations(A=(1, f"1e4*B*C - {first}"), B=(0, f"{first} - 1e4*B*C - 3e7*B^2"), C=(0, "3e7*B^2"))
    expected = solve_ivp(slopes, (delay, 1e4), [1, 0, 0], "Radau", rtol=1e-9, atol=1e-14).y[:, -1]
    np.testing.assert_allclose(solution(engine, body, T=1e4, dt=1)[1][:, -1], expected, rtol=1e-6)


def test_a_solution_slides_along_a_switch(engine):
    assert solution(engine, equations(X=(0.1, "X*(1 - X) - if(X > 0.3, X, 0)")))[1][0, -1] == pytest.approx(0.3, 1e-3)


def test_a_solution_that_blows_up_ends_there_and_no_step_is_advised(service):
    simulation = service.simulate(scenario_of(model_of(equations(X=(1, "X^2"))), T=2.5)).result()
    assert "without noise is undefined from t = 1" in simulation.notices[-1].text
    assert simulation.allowed.warning is None and simulation.summary.failed_paths == 256


@pytest.mark.parametrize("scheme", ["positive", "euler", "milstein"])
@pytest.mark.parametrize(
    "body",
    [
        equations(X=(0, "if(t >= 50.003 and t < 50.005, 500, 0)")),
        equations(X=(2, "X - X*Y"), Y=(1, "X*Y - Y")),  # each step is small for the rates, and the errors add up
    ],
    ids=["pulse", "cycle"],
)
def test_the_advised_step_gives_the_answer(service, body, scheme):
    coarse = service.simulate(scenario_of(model_of(body), scheme=scheme, paths=1, dt=0.01)).result()
    assert "dt = 0.01 is too long" in coarse.allowed.warning.text
    changes = {name: text for name, text in coarse.allowed.warning.changes.items() if text}
    fine = service.simulate(scenario_of(model_of(body), scheme=scheme, paths=1, **changes)).result()
    exact = fine.summary.deterministic
    assert fine.notices == fine.allowed.warnings == []
    assert np.abs(fine.summary.mean - exact).max() < 0.05 * exact.max()


@pytest.mark.parametrize("dt", [1e-3, 1e-6, 2e-7, 5e-13])
@pytest.mark.parametrize("limits", [Limits(), Limits(steps=50_000, work=10**6)])
def test_advice_stays_within_the_limits(dt, limits):
    advice = step_warning(scenario_of(case("stiff"), paths=5000, scheme="euler"), LongStep(None, dt), limits)
    followed = scenario_of(case("stiff"), **{"paths": 5000, "scheme": "euler"} | advice.changes)
    check_work(followed, limits)
    assert followed.dt == dt
    assert all(f"{name} = {text}" in advice.text for name, text in advice.changes.items())
