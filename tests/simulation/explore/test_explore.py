import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import epinoise
from support import MODELS


@pytest.mark.parametrize(
    ("model", "x", "y"),
    [
        ("nonlinear-sir", "beta:0:1.2", "sigma2:0:0.3"),
        ("feedback-si", "a:0:0.3", "sigma1:0:0.9"),
        ("saturated-sirs", "b:0:1.2", "sigma1:0:2"),
        ("logistic-sir", "beta:0:0.03", "init_I:0:3"),
    ],
)
def test_a_map_is_the_theory_at_each_point(client, model, x, y):
    grids = client.get(f"/api/v1/{model}/map", query_string={"map_x": x, "map_y": y, "map_n": 5}).json
    for row, column in np.ndindex(5, 5):
        point = {grids["x_name"]: grids["x"][column], grids["y_name"]: grids["y"][row]}
        theory = client.get(f"/api/v1/{model}/theory", query_string=point).json
        assert {name: rows[row][column] for name, rows in grids["quantities"].items()} == pytest.approx(
            theory["quantities"]
        )
        assert [rows[row][column] for rows in grids["hypotheses_hold"].values()] == [
            one["hypotheses_hold"] for one in theory["theorems"]
        ]


def test_a_map_has_one_row_for_each_y():
    grids = epinoise.regime_map("nonlinear-sir", map_x="beta:0.1:1", map_y="sigma2:0:2")
    expected = 2 * np.linspace(0.1, 1, 41) - 0.4 - (np.linspace(0, 2, 41)[:, None] ** 2 + 0.01) / 2
    np.testing.assert_allclose(grids["quantities"]["invasion_rate"], expected, atol=1e-14)


def test_marks_sit_where_the_formulas_cross(service):
    found = service.slider_marks(service.scenario("nonlinear-sir", {})).result()
    marks = {(mark.slider, mark.subject, mark.holds_below): mark.value for mark in found}
    assert marks["sigma2", "invasion_rate", True] == pytest.approx(2.39**0.5, abs=1e-5)
    assert marks["beta", "R0", False] == pytest.approx(0.2, abs=1e-5)
    assert marks["beta", "thm-3.5", False] == pytest.approx(0.41 * (1 + 0.01 * 2**0.5) / 2, abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_the_hypotheses_hold_on_one_side_of_each_theorems_mark(service, model):
    scenario = service.scenario(model, {})
    marks = [mark for mark in service.slider_marks(scenario).result() if not mark.is_threshold]
    assert marks
    for mark in marks:
        holds = []
        for side in (-1e-3, 1e-3):
            theorems = service.theory(scenario.with_values({mark.slider: mark.value + side})).theorems
            holds += [checked.holds is True for checked in theorems if checked.theorem.id == mark.subject]
        assert holds == [mark.holds_below, not mark.holds_below]


def test_the_sweep_has_both_endemic_branches(service):
    found = (
        service.branches(service.scenario("logistic-sir", {"preset": "bistable", "view_sweep": "beta:0.01:0.05"}))
        .result()
        .branches
    )
    at_preset = [(branch.state["I"][branch.x == 0.03], branch.stable) for branch in found if 0.03 in branch.x]
    assert sorted((round(I.item(), 3), stable) for I, stable in at_preset) == [
        (0, False),
        (0, True),
        (0.143, False),
        (9.956, True),
    ]
    # The origin, E0 on each side of R0 = 1, the saddle, and the endemic branch in one piece past the saddle's end.
    assert sorted(branch.stable for branch in found) == [False, False, False, True, True]


def test_the_joint_density_has_the_marginal_means(service):
    scenario = service.scenario("feedback-si", {"view_x": "u", "view_y": "I"})
    joint, states = service.phase_plane(scenario).result(), service.all_paths(scenario).result().found.states
    mass = joint.density * np.diff(joint.x_edges) * np.diff(joint.y_edges)[:, None]
    assert mass.sum() == pytest.approx(joint.shown)
    for axis, edges, variable in ((0, joint.x_edges, 2), (1, joint.y_edges, 1)):
        middles = (edges[1:] + edges[:-1]) / 2
        assert np.average(middles, weights=mass.sum(axis=axis)) == pytest.approx(
            states[variable, 125:].mean(), abs=np.diff(edges)[0] / 2
        )


POINTS, SCENARIO = [{"sigma2": 0.1}, {"sigma2": 2.4, "beta": 0.5}], {"paths": 100, "T": 50}


def assert_same_as_single_runs(found):
    for index, point in enumerate(POINTS):
        single = epinoise.simulate("nonlinear-sir", SCENARIO | point)["variables"]["I"]
        assert found["variables"]["I"]["time_average"][index] == single["time_average"]
    assert found["variables"]["I"]["share_extinct"].tolist() == [0, 1]


@pytest.mark.parametrize(
    "make", [None, ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))]
)
def test_a_sweep_gives_the_same_numbers_on_any_executor(make):
    executor = make and make(2)
    assert_same_as_single_runs(epinoise.sweep("nonlinear-sir", POINTS, SCENARIO, executor=executor))
    if executor:
        executor.shutdown()


def test_a_sweep_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert_same_as_single_runs(epinoise.sweep("nonlinear-sir", POINTS, SCENARIO, executor=client.get_executor()))
