"""Exact paths against the laws of their Markov chains."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from epinoise.service.work.engines import create_engine
from epinoise.service.work.private_directory import private_directory
from epinoise.simulation.engine.compiler import Compiler
from epinoise.simulation.engine.engine import Engine
from epinoise.simulation.engine.exact.faults import TooManyEventsError
from epinoise.simulation.errors import InputError
from support import assert_mean, individuals, parameters, run_of
from support.chains import assert_law, master_equation

SIS = individuals({"S": 18, "I": 2}, "I", infection=("S>I", "beta*S*I/(S + I)"), recovery=("I>S", "I"))
SIS += parameters(beta=2)
SEASON = "2*(1 + 0.9*sin(3*t))*if(2 <= t < 3, 0.1, 1)*S*I/12"


def season(t, S, I, R):
    return 2 * (1 + 0.9 * math.sin(3 * t)) * (0.1 if 2 <= t < 3 else 1) * S * I / 12


@pytest.mark.parametrize(
    ("body", "start", "events", "most"),
    [
        (SIS, (18, 2), [((-1, 1), lambda t, S, I: S * I / 10), ((1, -1), lambda t, S, I: I)], 20),
        (
            individuals({"S": 10, "I": 2, "R": 0}, a=("S>I", SEASON), b=("I>R", "0.6*I"), c=("R>S", "0.1*t*R")),
            (10, 2, 0),
            [
                ((-1, 1, 0), season),
                ((0, -1, 1), lambda t, S, I, R: 0.6 * I),
                ((1, 0, -1), lambda t, S, I, R: 0.1 * t * R),
            ],
            12,
        ),
        (
            individuals({"P": 20, "Q": 0}, a=({"P": -2, "Q": 1}, "0.05*P*(P - 1)"), b=({"P": 2, "Q": -1}, "Q")),
            (20, 0),
            [((-2, 1), lambda t, P, Q: 0.05 * P * (P - 1)), ((2, -1), lambda t, P, Q: Q)],
            20,
        ),
        (
            individuals({"X": 0}, burst=({"X": 5}, "1"), death=("X>", "X")),
            (0,),
            [((5,), lambda t, X: 1), ((-1,), lambda t, X: X)],
            70,
        ),
    ],
    ids=["sis", "seasons and a lockdown", "pairs", "bursts"],
)
def test_the_states_follow_the_master_equation(engine, body, start, events, most):
    paths = engine.run(run_of(body, T=5, paths=20_000))
    places = [10, 125, 250]
    states, laws = master_equation(start, events, paths.t[places], most)
    numbers = {tuple(state): number for number, state in enumerate(states)}
    for place, law in zip(places, laws, strict=True):
        assert_law([numbers[tuple(state)] for state in paths.states[:, place].T], law)


RATES_IN_TIME = {
    "5*exp(-t) + t^2/10": lambda t: 5 * math.exp(-t) + t**2 / 10,
    "if(mod(t, 1) < 0.01, 300, 0)": lambda t: 300 * (t % 1 < 0.01),
    "400*exp(-((t - 3.5)/0.01)^2)": lambda t: 400 * math.exp(-(((t - 3.5) / 0.01) ** 2)),
    "max(0, 4*cos(2*t)) + abs(t - 2)": lambda t: max(0, 4 * math.cos(2 * t)) + abs(t - 2),
    "6/(1.1 + sin(t)) + floor(t) + tanh(t)": lambda t: 6 / (1.1 + math.sin(t)) + math.floor(t) + math.tanh(t),
    "sqrt(t) + log(1 + t) + 2^(-t)*sin(t)^2": lambda t: t**0.5 + math.log(1 + t) + 2**-t * math.sin(t) ** 2,
}


def test_arrivals_at_a_changing_rate_are_poisson(engine):
    """Two of them come in spikes that a step, or a rate frozen between events, would miss."""
    flows = {f"f{n}": (f">X{n}", rate) for n, rate in enumerate(RATES_IN_TIME)}
    paths = engine.run(run_of(individuals({f"X{n}": 0 for n in range(len(flows))}, **flows), T=5, paths=8000))
    corners = sorted({*range(1, 5), *(whole + 0.01 for whole in range(5)), 3.45, 3.5, 3.55})
    for counts, rate in zip(paths.states[:, -1], RATES_IN_TIME.values(), strict=True):
        assert_law(counts, stats.poisson.pmf(np.arange(200), quad(rate, 0, 5, points=corners, limit=200)[0]))


def test_the_time_average_is_over_every_event(engine):
    """Each of 50 lives for an exponential time, of which the part between 1 and 2 counts."""
    paths = engine.run(run_of(individuals({"X": 50}, death=("X>", "X")), T=2, dt=1, paths=8000))
    assert_mean(paths.time_average[0], 50 * (math.exp(-1) - math.exp(-2)))


def test_a_path_is_the_same_on_any_threads_and_among_any_others(engine, cache_dir):
    run = run_of(SIS, paths=200)
    many, alone = engine.run(run), create_engine(private_directory(cache_dir), 64, threads=1)
    np.testing.assert_array_equal(alone.run(run).states, many.states)
    np.testing.assert_array_equal(engine.run(replace(run, paths=3)).states, many.states[..., :3])
    np.testing.assert_array_equal(np.dstack([engine.run(part).states for part in run.parts(1)]), many.states)
    assert not np.array_equal(engine.run(replace(run, seed=2)).states, many.states)


def test_paths_bend_with_a_slider(engine):
    def late_infected(**values):
        return engine.run(run_of(SIS, init_S=900, init_I=100, T=2, **values)).states[1, -1]

    first = late_infected(beta=2)
    assert np.corrcoef(first, late_infected(beta=2.02))[0, 1] > 0.8
    assert abs(np.corrcoef(first, late_infected(beta=2.02, seed=2))[0, 1]) < 4 / 16


def test_the_interpreter_gives_the_same_paths(engine):
    hurried = Engine(Compiler(None), 2).in_a_hurry()
    run = run_of(individuals({"S": 10, "I": 2}, a=("S>I", SEASON), b=("I>S", "I")), T=5)
    np.testing.assert_array_equal(hurried.run(run).states, engine.run(run).states)


@pytest.mark.parametrize("scheme", ["exact", "positive", "euler", "milstein"])
def test_the_approximation_has_the_chain_s_mean_and_variance(engine, scheme):
    """Arrivals and deaths from empty are Poisson, with both equal to 1000 (1 − 1/e). Euler's step adds dt/2 at most."""
    body = individuals({"X": 0}, arrival=(">X", "1000"), death=("X>", "X"))
    counts = engine.run(run_of(body, T=1, dt=0.001, paths=4000, scheme=scheme)).states[0, -1]
    expected = 1000 * (1 - math.exp(-1))
    assert_mean(counts, expected, bias=0.0005 * expected)
    assert_mean((counts - counts.mean()) ** 2, expected, bias=0.001 * expected)
    assert np.all(counts == counts.round()) == (scheme == "exact")


def test_nobody_left_is_no_fault(engine):
    body = individuals({"S": 3, "I": 2}, a=("S>I", "S*I/(S + I)"), b=("I>", "I"), c=("S>", "S"))
    assert not engine.run(run_of(body, T=60)).states[:, -1].any()


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (("X>", "2"), "The flow “odd” took from X when nobody was in it, at t = "),
        (({"X": -2}, "X"), "The flow “odd” took from X when too few were in it"),
        ((">X", "2 - X^2"), "The flow “odd” has the rate −7 at t = 0 with X = 3"),
        ((">X", "1/(4 - X)"), "The flow “odd” has no finite rate"),
        ((">X", "cos(t)"), "The flow “odd” has the rate −"),
    ],
)
def test_an_impossible_flow_is_named(engine, flow, message):
    with pytest.raises(InputError) as caught:
        engine.run(run_of(individuals({"X": 3}, odd=flow)))
    assert str(caught.value).startswith(message)


def test_an_explosion_stops_at_the_limit(engine):
    with pytest.raises(TooManyEventsError, match="passed the limit of 1 million events"):
        engine.run(replace(run_of(individuals({"X": 3}, birth=(">X", "X^2"))), most_events=10**6))
