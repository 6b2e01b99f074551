"""Compiled kernels against plain evaluation, on random expressions."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from support import model_of, scenario_of
from support.reference import engine_normals

FIXED = "[parameters]\na = 0.7\nlambda = 1.3\n[variables.Y]\nstart = 1.6\ndrift = 0\n"
VALUES = {"a": 0.7, "lambda": 1.3, "X": 0.9, "Y": 1.6}
# Each keeps a positive argument positive, so that every expression is defined.
UNARY = {
    "exp(-{})": lambda x: np.exp(-x),
    "log(1 + {})": np.log1p,
    "sqrt({})": np.sqrt,
    "(2 + sin({}))": lambda x: 2 + np.sin(x),
    "(2 - cos({}))": lambda x: 2 - np.cos(x),
    "(1 + abs(1 - {}))": lambda x: 1 + abs(1 - x),
    "({}^2)": lambda x: x**2,
    "({}^-3)": lambda x: x**-3,
    "({}^a)": lambda x: x**0.7,
    "({}^1.5)": lambda x: x**1.5,
}
BINARY = {"({} + {})": np.add, "({} * {})": np.multiply, "({} / {})": np.divide, "min({}, {})": min, "max({}, {})": max}
leaves = st.sampled_from([*VALUES.items(), ("2.5", 2.5), ("(1 + t)", 1.0)])


def combined(table, *parts):
    def build(template, *chosen):
        return template.format(*(text for text, _ in chosen)), table[template](*(value for _, value in chosen))

    return st.builds(build, st.sampled_from(sorted(table)), *parts)


expressions = st.recursive(leaves, lambda part: combined(UNARY, part) | combined(BINARY, part, part), max_leaves=6)


@settings(max_examples=40)
@given(st.lists(st.tuples(expressions, expressions, expressions), min_size=6, max_size=6))
def test_one_euler_step_is_the_drift_and_the_noise(engine, rows):
    body = FIXED + "[variables.X]\nstart = 0.9\ndrift = 0\n"
    for index, (gain, loss, noise) in enumerate(rows):
        body += f'[variables.Z{index}]\nstart = 0\ndrift = "{gain[0]} - {loss[0]}"\nnoise = {{ B = "{noise[0]}" }}\n'
    states = engine.run(scenario_of(model_of(body), T=1, dt=1, paths=1, scheme="euler").as_run()).states
    z = engine_normals(1, 1, 1)[0, 0, 0]
    for (gain, loss, noise), found in zip(rows, states[2:, 1, 0], strict=True):
        assert abs(found - (gain[1] - loss[1] + noise[1] * z)) <= 1e-10 * (gain[1] + loss[1] + noise[1])


@settings(max_examples=60)
@given(expressions, expressions, expressions)
def test_a_short_positive_step_follows_the_drift(engine, inflow, gain, loss):
    drift = f"{inflow[0]} + X * ({gain[0]} - {loss[0]})"
    body = FIXED + f'[variables.X]\nstart = 0.9\ndrift = "{drift}"'
    size = inflow[1] + gain[1] + loss[1]
    dt = 1e-7 / size
    X = engine.run(scenario_of(model_of(body), T=dt, dt=dt, paths=1).as_run()).states[1, :, 0]
    assert abs((X[1] - X[0]) / dt - inflow[1] - 0.9 * (gain[1] - loss[1])) < 1e-5 * size
