"""A kernel that is interpreted gives what it gives when it is compiled, up to rounding."""

import numpy as np
import pytest

from epinoise.simulation.engine.native import compiler, source
from epinoise.simulation.engine.native.interpreter import OF_STEPS
from epinoise.simulation.engine.schemes import STEPPING_SCHEMES
from support import MODELS, case, equations, model_of, parameters, scenario_of

# Between them: every function, a pole that paths cross, a square-root noise, and a power with a parameter.
FUNCTIONS = equations(
    X=(1, "tanh(Y) + abs(sin(3*t) - X) - mod(t, 0.3)*X - floor(2*Y)/9", {"B": "X*cos(Y)/5"}),
    Y=(0.5, "if(X > 1 and t <= 0.6, exp(-Y), log(1 + X^2)) - min(Y, 1)*max(X, Y)", {"W": "sqrt(Y)/3"}),
    Z=(0.1, "X^h*(1 - exp(-Y)) - Z", {"B": "abs(Z - 1)/9"}),
) + parameters(h=0.5)
POLE = equations(X=(0.3, "1/(100*X)", {"B": "0.3"}))
OWN = {"functions": FUNCTIONS, "pole": POLE}
CASES = ("closed-sirs", "closed-seasonal", "hosts-and-vectors", "log-ou", "billion", "powers")


@pytest.mark.parametrize("name", [*MODELS, *CASES, *OWN])
def test_paths_and_the_solution_without_noise_agree(engine, interpreting, service, monkeypatch, name):
    model = service.model(name) if name in MODELS else model_of(OWN[name]) if name in OWN else case(name)
    interpreting.prepare_interpreters()
    runs = [scenario_of(model, T=1, dt=0.003, paths=150, scheme=scheme).as_run() for scheme in STEPPING_SCHEMES]
    expected = [engine.run(run) for run in runs]
    solution = engine.without_noise(runs[0].constants, runs[0].grid)
    monkeypatch.setattr(compiler.Workshop, "compile", lambda *_: pytest.fail("it was compiled"))
    for run, compiled in zip(runs, expected, strict=True):
        found = interpreting.run(run)
        assert np.isnan(compiled.states[:, -1]).any() == (name == "pole")
        # 333 steps, each of which rounds at 1e-16, leave room for a growth of errors by 10,000.
        scale = np.nanmax(np.abs(compiled.states))
        np.testing.assert_allclose(found.states, compiled.states, rtol=1e-9, atol=1e-12 * scale)
        np.testing.assert_allclose(found.time_average, compiled.time_average, rtol=1e-9, atol=1e-12 * scale)
        assert (found.crossed_zero == compiled.crossed_zero).all()
    # Rounding can change the solver's choice of steps, so these agree to its tolerance.
    np.testing.assert_allclose(interpreting.without_noise(runs[0].constants, runs[0].grid), solution, rtol=1e-6)


def test_it_knows_every_function_that_a_kernel_can_call():
    assert set(source.FUNCTIONS.values()) <= set(OF_STEPS.operations)


def test_a_kernel_that_is_compiled_is_used_to_the_last_bit(engine, service):
    run = service.scenario("logistic-sir", {"T": "5"}).as_run()
    assert (engine.run(run).states == engine.interpreting().run(run).states).all()
