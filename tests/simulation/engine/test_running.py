"""A run that is advanced in pieces, against one long advance and against exact solutions."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epinoise.service.codec import to_python
from epinoise.simulation.checkpoints import CancelledError
from epinoise.simulation.engine.progress import Progress
from epinoise.simulation.language.expressions import parse
from support import model_of, scenario_of
from support.reference import engine_normals

# A forcing, each kind of step, and a pole that ends some of the paths.
AWKWARD = model_of("""
[variables.A]
start = 1
drift = "A * (cos(7 * t) - A)"
noise = { B1 = "0.5 * A" }
[variables.C]
start = 1
drift = "A - C"
noise = { B2 = "0.3 * C" }
[variables.D]
start = 0.05
drift = "-D"
noise = { B3 = "sqrt(D)" }
[variables.X]
start = 0
at_least = -9
drift = "0.01 / (X + 2) - X"
noise = { B1 = 1 }
""")
DECAY = model_of('[variables.X]\nstart = 1\ndrift = "-X"\nnoise = { B = "0.5 * X" }')


def assert_same(first, second):
    np.testing.assert_equal(to_python(first), to_python(second))


@settings(max_examples=150)
@given(
    st.data(),
    st.sampled_from([0.05, 0.91, 7.533, 12]),
    st.sampled_from([1, 64, 130]),
    st.sampled_from(["positive", "milstein"]),
    st.booleans(),
    st.booleans(),
)
def test_pauses_change_no_bit(engine, data, T, paths, scheme, half_steps, detailed):
    run = scenario_of(AWKWARD, T=T, dt=0.01, paths=paths, scheme=scheme).as_run()
    run = replace(run, half_steps=half_steps, detailed=detailed, observed=(parse("A * t"),))
    running = engine.start(run)
    for step in sorted(data.draw(st.lists(st.integers(0, run.grid.steps), min_size=1, max_size=6))):
        running.advance(min(step * 0.01, T))
        assert running.time == pytest.approx(min(step * 0.01, T))
        if data.draw(st.booleans()):
            running = running.copy()
    running.advance()
    assert_same(running.ensemble(), engine.run(run))


def test_that_model_has_failed_and_ended_paths(engine):
    ensemble = engine.run(scenario_of(AWKWARD, T=12, paths=130).as_run())
    assert 0 < ensemble.failed.sum() < 130
    assert ensemble.ended.any()


def test_the_state_in_a_pause_is_the_exact_solution_on_the_same_noise(engine):
    running = engine.start(scenario_of(DECAY, T=10, dt=0.01, paths=70).as_run())
    assert running.ensemble().states.tolist() == [[[1] * 70]]
    running.advance(0.1312)
    motion = engine_normals(1, 13, 1, 70).sum(axis=0) * 0.1
    assert running.time == 0.13
    np.testing.assert_allclose(running.state, np.exp(-1.125 * 0.13 + 0.5 * motion), rtol=1e-11)
    so_far = running.ensemble()
    assert so_far.t.tolist() == [0, 0.04, 0.08, 0.12]
    assert np.isnan(so_far.time_average).all(), "the second half has not begun"


def test_a_changed_value_goes_on_along_the_same_noise(engine):
    run, factors = scenario_of(DECAY, T=1, dt=0.01, paths=70).as_run(), np.arange(1.0, 71)
    running = engine.start(run)
    running.advance(0.37)
    running.set_variable("X", running.state[0] * factors)
    running.advance()
    changed, plain = running.ensemble().states[0], engine.run(run).states[0]
    np.testing.assert_array_equal(changed[:38], plain[:38])
    np.testing.assert_allclose(changed[38:], plain[38:] * factors, rtol=1e-11)


def test_a_copy_goes_on_by_itself(engine):
    run = scenario_of(AWKWARD, T=3, paths=70).as_run()
    running = engine.start(run)
    running.advance(1.01)
    copy = running.copy()
    running.set_variable("A", 7)
    running.advance()
    copy.advance()
    assert_same(copy.ensemble(), engine.run(run))


def test_a_cancelled_advance_can_be_resumed(engine):
    run, progress = scenario_of(DECAY, T=2000, dt=0.001, paths=192).as_run(), Progress()
    running = engine.start(run)

    def cancel_once_under_way():
        while progress.fraction == 0:
            pass
        progress.cancel()

    watcher = threading.Thread(target=cancel_once_under_way)
    watcher.start()
    with pytest.raises(CancelledError):
        running.advance(progress=progress)
    watcher.join()
    assert 0 < progress.fraction < 1
    running.advance()
    assert_same(running.ensemble(), engine.run(run))


@pytest.mark.parametrize(("scheme", "rate"), [("positive", 2000), ("euler", 1)])
def test_scaling_is_exact_even_where_the_value_has_underflowed(engine, scheme, rate):
    dip = model_of(f'[variables.X]\nstart = 1\ndrift = "{rate} * X * (t - 1)"')  # ln X is −rate/2 at t = 1
    run = scenario_of(dip, T=2, dt=0.001, paths=1, scheme=scheme).as_run()
    running = engine.start(run)
    running.advance(1)
    assert (running.state[0, 0] == 0) == (rate == 2000)
    running.scale_variable("X", 3)
    running.advance()
    assert running.state[0, 0] == pytest.approx(3 * engine.run(run).states[0, -1, 0], rel=1e-9, abs=0)


def test_the_saved_start_stays_when_a_variable_is_set_at_once(engine):
    running = engine.start(scenario_of(DECAY, T=1, paths=1).as_run())
    running.set_variable("X", 7)
    running.advance(0.01)
    assert running.ensemble().states[0, :, 0].tolist() == [1, pytest.approx(7, rel=0.3)]


def test_a_start_beyond_the_range_has_failed_at_once(engine):
    assert np.isnan(engine.run(scenario_of(AWKWARD, T=1, paths=2, init_C=1e200).as_run()).states).all()
