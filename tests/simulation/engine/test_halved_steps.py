"""A step that is halved, throughout or early on, keeps its Brownian path."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epinoise.simulation.engine.run import Trace
from support import assert_mean, equations, pulse, run_of

BROWNIAN = equations(X=(0, "0", {"A": "1"}), Y=(0, "0", {"B": "1"}))
GRIDS = [(1, ()), (4, ()), (0, (64, 32, 32, 8)), (2, (128, 32))]


def halved(run, halvings, until):
    return replace(run, grid=replace(run.grid.halved(halvings), halved_until=until))


@pytest.mark.parametrize(("halvings", "until"), GRIDS)
def test_a_brownian_motion_has_the_same_values_at_the_saved_times(engine, halvings, until):
    run = run_of(BROWNIAN, T=2.03, dt=0.01, paths=70)
    whole, finer = engine.run(run), engine.run(halved(run, halvings, until))
    np.testing.assert_allclose(finer.t, whole.t, rtol=1e-14)
    np.testing.assert_allclose(finer.states, whole.states, atol=1e-5)  # the normals are in single precision


@pytest.mark.parametrize(("halvings", "until"), GRIDS)
def test_the_shorter_steps_are_independent_with_the_right_variance(engine, halvings, until):
    run = halved(run_of(BROWNIAN, T=2, dt=0.01, paths=256), halvings, until)
    found = engine.run(run.saving(np.arange(0, 1, run.grid.shortest_dt)))
    assert np.diff(found.t).min() == pytest.approx(run.grid.shortest_dt)
    X, Y = np.diff(found.states, axis=1) / np.sqrt(np.diff(found.t))[:, None]
    assert_mean(np.ravel(X**2), 1)
    assert_mean(np.ravel(X * Y), 0)
    for lag in (1, 2, 8, 16):
        assert_mean(np.ravel(X[lag:] * X[:-lag]), 0)


@settings(max_examples=25)
@given(st.sampled_from(GRIDS), st.lists(st.floats(0, 1), max_size=4), st.booleans(), st.booleans())
def test_pauses_change_no_bit(engine, grid, shares, half_steps, has_pulses):
    body = equations(X=(1, "X * (1 - X)", {"A": "X"})) + pulse("v", 0.333, X="-0.1*X") * has_pulses
    run = replace(halved(run_of(body, T=2, dt=0.01, paths=3), *grid), half_steps=half_steps, trace=Trace(3, 1))
    running = engine.start(run)
    for share in sorted(shares):
        running.advance(share * run.grid.T)
        running = running.copy()
    running.advance()
    found, expected = running.ensemble(), engine.run(run)
    np.testing.assert_array_equal(found.states, expected.states)
    np.testing.assert_array_equal(found.extremes.high, expected.extremes.high)
