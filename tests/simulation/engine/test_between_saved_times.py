"""Nothing depends on how the saved times meet a period or a peak."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epinoise
from epinoise.simulation.engine.summary.statistics import LONG_RUN_PLACE
from epinoise.simulation.errors import InputError
from support import CASES, case, equations, individuals, model_of, pulse, scenario_of

WITHIN = 0.01
WAVE = equations(X=(1, "2*pi*cos(2*pi*t)/2", {"B": "1e-4"}))  # 1 + sin(2πt)/2
LIMIT_CYCLE = equations(  # the unit circle, once in a unit of time
    X=(1, "X*(1 - X^2 - Y^2) - 2*pi*Y", {"A": "1e-5"}), Y=(0, "Y*(1 - X^2 - Y^2) + 2*pi*X")
)


@cache
def seasonal_cases(b1):
    """I of `long-seasonal` through its last two years."""

    def slopes(t, x):
        contact = 17 * 365 / 13 * (1 + b1 * np.sin(2 * np.pi * t))
        return 0.02 - (contact * np.exp(x[1]) + 0.02) * x[0], contact * x[0] - 365 / 13 - 0.02

    times = np.linspace(248, 250, 4001)[:-1]
    return np.exp(solve_ivp(slopes, (0, 250), [1 / 17, np.log(1e-4)], "DOP853", times, rtol=1e-9, atol=1e-12).y[1])


def test_the_band_of_a_sweep_over_250_years():
    found = epinoise.sweep(CASES / "long-seasonal.toml", [{"b1": 0.1}, {"b1": 0.02}], T=250)["variables"]["I"]
    for index, b1 in enumerate((0.1, 0.02)):
        expected = *np.quantile(seasonal_cases(b1), (0.05, 0.95)), seasonal_cases(b1).mean()
        assert [found[name][index] for name in ("low", "high", "time_average")] == pytest.approx(expected, rel=WITHIN)


@pytest.mark.parametrize(("body", "middle", "height"), [(WAVE, 1, 0.5), (LIMIT_CYCLE, 0, 1)], ids=["forced", "own"])
def test_a_noisy_cycle_whose_period_is_that_of_the_saved_times(service, body, middle, height):
    scenario = scenario_of(model_of(body), T=250, paths=2)
    outcomes, end = service.outcomes(scenario, [{}]).result(), height * np.sin(0.45 * np.pi)
    assert (outcomes.low[0, 0], outcomes.high[0, 0]) == pytest.approx((middle - end, middle + end), abs=WITHIN)
    histogram = service.simulate(scenario).result().summary.histogram(0, LONG_RUN_PLACE)
    arcsine = 0.5 + np.arcsin(np.clip((histogram.edges[1:-1] - middle) / height, -1, 1)) / np.pi
    np.testing.assert_allclose(histogram.cumulative[1:-1], arcsine, atol=2 * WITHIN)


def drawn_lines(drawing, variable):
    """Each path's times and values, with its peaks."""
    for values, peaks in zip(drawing.paths[variable], drawing.peaks[variable], strict=True):
        t, values = np.append(drawing.t, peaks[:, 0]), np.append(values, peaks[:, 1])
        order = np.argsort(t)[: np.count_nonzero(~np.isnan(t))]
        yield t[order], values[order]


def test_each_year_of_250_is_drawn_with_its_peak_and_its_trough(service):
    drawing = service.drawn(scenario_of(case("long-seasonal"), T=250, b1=0.02)).result().drawing
    ((t, values),), cycle = drawn_lines(drawing, 1), seasonal_cases(0.02)
    for year in range(150, 250):
        within = values[(year <= t) & (t <= year + 1)]
        assert (within.min(), within.max()) == pytest.approx((cycle.min(), cycle.max()), rel=0.05)


@pytest.mark.parametrize("T", [250, 2500])
def test_a_noisy_cycle_fills_its_range_at_any_horizon(service, T):
    drawing = service.drawn(scenario_of(model_of(WAVE), T=T, paths=2)).result().drawing
    for t, values in [*drawn_lines(drawing, 0), (drawing.t, drawing.mean[0])]:
        for start in np.arange(0, T, T / 50):
            within = values[(start <= t) & (t <= start + T / 50)]
            assert (within.min(), within.max()) == pytest.approx((0.5, 1.5), abs=0.07)


def test_an_outbreak_at_a_random_time_is_drawn_to_its_peak(service):
    """It is over within one of the saved intervals, and the solution without noise has it at another time."""
    body = individuals({"S": 1000, "I": 0}, "I", 10_000, a=("S>I", "S*(0.003*I + 1e-6)"), b=("I>", "I"))
    scenario = scenario_of(model_of(body), paths=24)
    peaks = service.outbreak(scenario).result().paths.peak
    drawn = [values.max() for _, values in drawn_lines(service.drawn(scenario).result().drawing, 1)]
    assert np.count_nonzero(peaks > 200) > 12
    np.testing.assert_allclose(drawn, peaks, rtol=0.03)  # after its first events, a path is seen once in 16


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_small_late_waves_are_drawn_to_their_peaks(service, noise):
    """X = 0.03 exp(20 (cos 2πt/1.37 − 1)), after a start at 1 that is soon forgotten."""
    wave = "0.03*exp(20*(cos(2*pi*t/1.37) - 1))"
    drift = f"{wave}*(50 - 20*2*pi/1.37*sin(2*pi*t/1.37)) - 50*X"
    model = model_of(equations(X=(1, drift, {"B": f"{noise}*X"})))
    drawing = service.drawn(scenario_of(model, T=100, paths=1)).result().drawing
    ((t, values),) = drawn_lines(drawing, 0)
    peaks = [values[np.abs(t - 1.37 * number) < 0.5].max() for number in range(1, 72)]
    assert min(peaks) > 0.88 * 0.03 and max(peaks) < 1.02 * 0.03


def test_a_zoom_shows_more_of_the_same_paths(service):
    whole, zoomed = (
        service.drawn(service.scenario("nonlinear-sir", {"beta": "0.9"} | zoom)).result().drawing
        for zoom in ({}, {"view_zoom": "paths.t:40:42"})
    )
    assert np.count_nonzero((zoomed.t >= 40) & (zoomed.t <= 42)) > 150
    _, before, after = np.intersect1d(whole.t.round(9), zoomed.t.round(9), return_indices=True)
    assert before.size >= 251
    np.testing.assert_allclose(zoomed.paths[..., after], whole.paths[..., before], rtol=1e-9)


def test_a_chaotic_solution_is_the_same_in_a_zoom_and_at_other_times(service):
    lorenz = model_of(equations(X=(-1, "10*(Y - X)"), Y=(-1, "X*(28 - Z) - Y"), Z=(20, "X*Y - 8/3*Z")))
    whole, zoomed = (
        service.drawn(scenario_of(lorenz, **zoom)).result() for zoom in ({}, {"view_zoom": "paths.t:90:91"})
    )
    other_times = service.all_paths(scenario_of(lorenz, view_points=1001, paths=1)).result().found.states[:, ::4, 0]
    for found in (zoomed.summary.mean, whole.summary.deterministic, other_times):
        np.testing.assert_allclose(found, whole.summary.mean, atol=1e-9)


def test_a_solution_between_the_solvers_steps(service):
    body = equations(X=(0, "cos(7*t)"), Y=(1, "-30*Y")) + pulse("v", 0.777, X="1")
    found = service.all_paths(scenario_of(model_of(body), T=20, view_points=7001, paths=1)).result().found
    X, Y = found.states[..., 0]
    np.testing.assert_allclose(X, np.sin(7 * found.t) / 7 + np.floor(found.t / 0.777 + 1e-9), atol=1e-4)
    np.testing.assert_allclose(Y, np.exp(-30 * found.t), rtol=1e-6)


def test_paths_on_the_phase_plane_follow_their_curve(service):
    """Kermack and McKendrick's first integral is the same at the middle of every drawn line."""
    body = equations("I", S=(0.9999, "-480*S*I"), I=(1e-4, "480*S*I - 28*I", {"B": "1e-3*I"}))
    plane = service.phase_plane(scenario_of(model_of(body), T=10, paths=3)).result()
    assert len(plane.paths) == 3
    for curve in (*plane.paths, plane.trajectory):
        S, I = ((curve[:, 1:] + curve[:, :-1]) / 2)[:, curve[0, 1:] > 0.01]
        np.testing.assert_allclose(I, 1 - S + 28 / 480 * np.log(S), atol=0.02)


@pytest.mark.parametrize("points", [2, 366, 5001])
@pytest.mark.parametrize("model", ["logistic-sir", "basics~closed-sir", CASES / "fast-outbreak.toml"], ids=str)
def test_a_script_chooses_how_many_times_are_saved(model, points):
    t, paths = epinoise.all_paths(model, view_points=points, paths=2)
    usual_t, usual = epinoise.all_paths(model, paths=2)
    np.testing.assert_allclose(t, np.linspace(0, usual_t[-1], points), atol=0.0051)
    np.testing.assert_allclose(paths["S"][:, -1], usual["S"][:, -1], rtol=1e-6)
    assert epinoise.simulate(model, view_points=points, paths=2)["t"].tolist() == t.tolist()


def test_more_saved_times_than_steps():
    assert epinoise.all_paths("logistic-sir", view_points=501, T=1, paths=1)[0].size == 501
    with pytest.raises(InputError, match="view_points must be at most 101, unless dt is smaller"):
        epinoise.all_paths("logistic-sir", view_points=501, T=1, dt=0.01)
