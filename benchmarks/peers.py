"""The four models as a competent user would write them for other tools: Euler–Maruyama in double precision.

Each model is one function for a step's change, which serves numba, NumPy and JAX alike. Its parameters are in the order
of the model file. Every peer saves 250 times, as the engine does, and returns states by time, variable and path.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from epinoise.service.catalogue import built_in_catalogue
from epinoise.service.scenarios.scenario import Scenario

MODELS = built_in_catalogue().models
SAVES = 250


def nonlinear_sir(x: Any, p: Any, dt: float, dB: Any) -> Any:
    S, I, R = x
    beta, gamma, alpha, a, h, s1, s2, s3, s4, mu, A = p
    new = S * beta * I / (1 + a * I**h)
    return (
        (mu * A - mu * S - new) * dt - s1 * S * dB[0],
        (new - (mu + gamma + alpha) * I) * dt - s2 * I * dB[1] - s4 * I * dB[3],
        (gamma * I - mu * R) * dt - s3 * R * dB[2] + s4 * I * dB[3],
    )


def feedback_si(x: Any, p: Any, dt: float, dB: Any) -> Any:
    S, I, u, v = x
    c, d, k, s1, s2, a, b, e, effect_u, effect_v, p1, p2, q1, q2 = p
    contact = c / (1 + k * I)
    return (
        S * ((a - b * S - contact * I - effect_u * u) * dt + s1 * dB[0]),
        I * ((contact * S - d - e * I - effect_v * v) * dt + s2 * dB[1]),
        (q1 * S - p1 * u) * dt,
        (q2 * I - p2 * v) * dt,
    )


def saturated_sirs(x: Any, p: Any, dt: float, dB: Any) -> Any:
    S, I, R = x
    k, alpha, mu, gamma, s1, s2, s3, b, d, S_star, I_star, R_star = p
    new = k * S * I / (1 + alpha * I)
    return (
        (b - d * S - new + gamma * R) * dt + s1 * (S - S_star) * dB[0],
        (new - (d + mu) * I) * dt + s2 * (I - I_star) * dB[0],
        (mu * I - (d + gamma) * R) * dt + s3 * (R - R_star) * dB[0],
    )


def logistic_sir(x: Any, p: Any, dt: float, dB: Any) -> Any:
    S, I, R = x
    beta, a, gamma, v, s1, s2, s3, nu, alpha, u, b, r, K, rho, delta = p
    new, treated = beta * S * I / (1 + a * I * I), alpha * u * I / (1 + b * u * I)
    return (
        (r * S * (1 - S / K) - new - nu * S) * dt + s1 * S * dB[0],
        (new - (rho + v + gamma) * I - treated) * dt + s2 * I * dB[1],
        (treated + gamma * I + nu * S - delta * R) * dt + s3 * R * dB[2],
    )


CHANGES = {
    "nonlinear-sir": nonlinear_sir,
    "feedback-si": feedback_si,
    "saturated-sirs": saturated_sirs,
    "logistic-sir": logistic_sir,
}


def arguments(scenario: Scenario) -> tuple[tuple[float, ...], tuple[float, ...], int]:
    """Parameters in the file's order, the start, and the number of Brownian motions."""
    model, constants = scenario.model, scenario.constants
    names = [*model.parameters, *(f"{name}_centre" for name in model.variables if f"{name}_centre" in model.quantities)]
    start = [scenario.values[f"init_{name}"] for name in model.variables]
    return tuple(map(constants.number, names)), tuple(start), len(model.motions)


def plain_numba(scenario: Scenario) -> Callable[[], np.ndarray]:
    """One path after another, in registers, with NumPy's generator: it is faster here than numba's own."""
    change, (p, start, motions) = (
        njit(CHANGES[scenario.model.id], fastmath=True, error_model="numpy"),
        arguments(scenario),
    )
    add = njit(_add3 if len(start) == 3 else _add4)

    @njit(fastmath=True, error_model="numpy")
    def run(p, start, dt, stride, paths, random):
        saved, dB, root = np.empty((SAVES, len(start), paths)), np.empty(motions), np.sqrt(dt)
        for path in range(paths):
            x = start
            for save in range(SAVES):
                for _ in range(stride):
                    for motion in range(motions):
                        dB[motion] = root * random.standard_normal()
                    x = add(x, change(x, p, dt, dB))
                for variable in range(len(x)):
                    saved[save, variable, path] = x[variable]
        return saved

    return lambda: run(
        p, start, scenario.grid.dt, scenario.grid.steps // SAVES, scenario.paths, np.random.default_rng(1)
    )


def _add3(x: Any, dx: Any) -> Any:
    return x[0] + dx[0], x[1] + dx[1], x[2] + dx[2]


def _add4(x: Any, dx: Any) -> Any:
    return x[0] + dx[0], x[1] + dx[1], x[2] + dx[2], x[3] + dx[3]


def vectorised_numpy(scenario: Scenario) -> Callable[[], np.ndarray]:
    change, (p, start, motions) = CHANGES[scenario.model.id], arguments(scenario)

    def run():
        random, x, saved = np.random.default_rng(2), [np.full(scenario.paths, value) for value in start], []
        for _ in range(SAVES):
            for dB in (
                random.standard_normal((scenario.grid.steps // SAVES, motions, scenario.paths)) * scenario.grid.dt**0.5
            ):
                x = [value + dx for value, dx in zip(x, change(x, p, scenario.grid.dt, dB), strict=True)]
            saved.append(x)
        return np.array(saved)

    return run


def _jax() -> tuple[Any, Any]:
    import jax

    jax.config.update("jax_enable_x64", True)
    return jax, jax.numpy


def jax_scan(scenario: Scenario) -> Callable[[], np.ndarray]:
    (jax, jnp), change, (p, start, motions) = _jax(), CHANGES[scenario.model.id], arguments(scenario)

    @jax.jit
    def run(p, key):
        def step(x, dB):
            return x + jnp.stack(change(x, p, scenario.grid.dt, dB)), None

        def until_saved(x, key):
            shape = scenario.grid.steps // SAVES, motions, scenario.paths
            x, _ = jax.lax.scan(step, x, jax.random.normal(key, shape) * scenario.grid.dt**0.5)
            return x, x

        return jax.lax.scan(
            until_saved, jnp.tile(jnp.array(start)[:, None], scenario.paths), jax.random.split(key, SAVES)
        )[1]

    return lambda: np.asarray(run(p, jax.random.key(3)))


def diffrax_euler(scenario: Scenario) -> Callable[[], np.ndarray]:
    """With the fast Brownian path, which is right for fixed steps."""
    import diffrax

    (jax, jnp), change, (p, start, motions) = _jax(), CHANGES[scenario.model.id], arguments(scenario)

    def drift(t, x, p):
        return jnp.stack(change(x, p, 1.0, np.zeros(motions)))

    def diffusion(t, x, p):
        return jax.jacfwd(lambda dB: jnp.stack(change(x, p, 0.0, dB)))(jnp.zeros(motions))

    def one_path(p, key):
        noise = diffrax.ControlTerm(diffusion, diffrax.UnsafeBrownianPath((motions,), key))
        return diffrax.diffeqsolve(
            *(
                diffrax.MultiTerm(diffrax.ODETerm(drift), noise),
                diffrax.Euler(),
                0,
                scenario.T,
                scenario.grid.dt,
                jnp.array(start),
                p,
            ),
            saveat=diffrax.SaveAt(ts=scenario.grid.times[1:]),
            max_steps=scenario.grid.steps + 1,
            adjoint=diffrax.ForwardMode(),
        ).ys

    run = jax.jit(jax.vmap(one_path, (None, 0), 2))
    return lambda: np.asarray(run(p, jax.random.split(jax.random.key(4), scenario.paths)))
