"""Each figure in a note on the papers, reproduced."""

import numpy as np
import pytest

import epinoise
from support import assert_mean


@pytest.fixture
def run(service):
    return lambda model, **values: (
        service.all_paths(service.scenario(model, {k: str(v) for k, v in values.items()})).result().found
    )


def test_r_goes_negative_in_figure_1(run):
    crossed = run("nonlinear-sir", preset="fig-1", paths=4096).crossed_zero
    assert_mean(crossed[2], 0.70, bias=0.005)
    assert not crossed[:2].any()


@pytest.mark.parametrize(("preset", "average"), [("bound-fails", 0.0106), ("fig-4", 0.0124)])
def test_the_bound_of_3_4_is_exceeded(run, preset, average):
    theory = epinoise.theory("nonlinear-sir", preset=preset)
    found, star = theory["quantities"], np.array(list(theory["equilibria"][1]["state"].values()))
    late = run("nonlinear-sir", preset=preset, T=500, dt=0.005, paths=1024).states[:, 50:]
    weights = [found[f"eta{index}"] for index in (1, 2, 3)]
    assert_mean(np.einsum("v,vtp->tp", weights, (late - star[:, None, None]) ** 2).mean(axis=0), average, bias=5e-5)
    assert average > found["F"]


def test_the_corrected_bound_of_3_4():
    theory = epinoise.theory("nonlinear-sir", preset="bound-fails")
    found, star = theory["quantities"], list(theory["equilibria"][1]["state"].values())
    assert found["F"] + 0.09 * star[0] ** 2 + found["s"] * star[1] ** 2 == pytest.approx(0.0231, abs=5e-5)


def test_steep_incidence(run):
    assert_mean(run("nonlinear-sir", preset="steep-incidence", T=500).time_average[1], 0.30, bias=0.005)


def test_every_path_of_u_keeps_leaving_its_band(run):
    u = run("feedback-si", preset="fig-5", T=4000).states[2, 125:]
    assert ((u < 0.102) | (u > 0.120)).any(axis=0).all()


def test_the_last_equality_of_3_1_in_figure_1():
    condition = epinoise.theory("feedback-si", preset="fig-1")["theorems"][1]["conditions"][2]
    assert (condition["left"], condition["right"]) == pytest.approx((1.17, 0.021), abs=5e-4)


@pytest.mark.parametrize("preset", ["r0-misleads", "fig-4c"])
def test_the_disease_dies_out_where_the_printed_r0_exceeds_one(run, preset):
    assert np.median(run("feedback-si", preset=preset).states[1, -1]) < 1e-6


def test_paths_leave_the_orthant(run):
    ensemble = run("saturated-sirs", preset="leaves-orthant", paths=4096)
    assert_mean(ensemble.crossed_zero.any(axis=0), 0.63, bias=0.005)
    assert_mean(ensemble.failed, 0.26, bias=0.005)


def test_paths_settle_on_the_equilibrium_in_figure_2b(run):
    final = run("saturated-sirs", preset="fig-2b", T=200).states[:, -1]
    np.testing.assert_allclose(final.T, np.broadcast_to([25 / 23, 54 / 23, 36 / 23], (256, 3)), rtol=1e-6)


def test_the_endemic_phase_outlasts_the_run(run):
    assert run("logistic-sir", preset="bistable", T=3000).states[1, -1].min() > 5
