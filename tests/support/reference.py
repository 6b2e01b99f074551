"""The four models and the three schemes, written out in plain NumPy from the papers' equations."""

from types import SimpleNamespace

import numpy as np

from epinoise.simulation.engine.native.intrinsics import LANES
from epinoise.simulation.engine.noise import fill_normals, seed_streams


def engine_normals(seed, steps, motions, paths=LANES, family=0):
    """The engine's own noise, by step, Brownian motion and path."""
    rows, blocks = steps * motions, []
    for streams in seed_streams(seed, -(-paths // LANES), family):
        normals = np.empty((rows + -rows % 8) * LANES, np.float32)
        fill_normals(streams.ravel(), np.empty(normals.size // 2, np.uint64), normals)
        blocks.append(normals.reshape(-1, LANES)[:rows])
    return np.hstack(blocks)[:, :paths].reshape(steps, motions, paths).astype(float)


def plain_normals(seed, count, path):
    """xoshiro256++ and Box–Muller for one path, in Python's integers and doubles."""
    words = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(0,))).random_raw(4 * path + 4)
    s, mask, normals = [int(word) for word in words[-4:]], 2**64 - 1, []

    def rotated(x, k):
        return (x << k | x >> 64 - k) & mask

    while len(normals) < count:
        word, shifted = (rotated((s[0] + s[3]) & mask, 23) + s[0]) & mask, s[1] << 17 & mask
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotated(s[3], 45)
        radius, angle = np.sqrt(-2 * np.log((word % 2**31 + 0.5) / 2**31)), 2 * np.pi * (word >> 32) / 2**32
        normals += [radius * np.cos(angle), radius * np.sin(angle)]
    return np.array(normals[:count])


def linear_noise_step(scheme, x, inflow, loss, sigma, dB, dt, has_inflow):
    """dx = (inflow − loss x) dt + sigma x dB."""
    if scheme != "positive":
        return x + (inflow - loss * x) * dt + sigma * x * dB + (scheme == "milstein") * sigma**2 / 2 * x * (dB**2 - dt)
    shock = np.exp(sigma * dB - sigma**2 / 2 * dt)
    return (x * shock + inflow * dt) / (1 + loss * dt) if has_inflow else x * shock * np.exp(-loss * dt)


def nonlinear_sir(scheme, p, x, dB, dt):
    S, I, R = x
    contact, s = p.beta / (1 + p.a * I**p.h), np.hypot(p.sigma2, p.sigma4)
    on_I = -p.sigma2 * dB[1] - p.sigma4 * dB[3]
    next_R = R + (p.gamma * I - p.mu * R) * dt - p.sigma3 * R * dB[2] + p.sigma4 * I * dB[3]
    if scheme != "euler":
        next_R += p.sigma3**2 / 2 * R * (dB[2] ** 2 - dt) - p.sigma4**2 / 2 * I * (dB[3] ** 2 - dt)
        next_R -= p.sigma4 / 2 * I * dB[3] * (p.sigma2 * dB[1] + p.sigma3 * dB[2])
    return (
        linear_noise_step(scheme, S, p.mu * p.A, p.mu + contact * I, -p.sigma1, dB[0], dt, True),
        linear_noise_step(scheme, I, 0, p.mu + p.gamma + p.alpha - contact * S, s, on_I / s if s else 0, dt, False),
        next_R,
    )


def feedback_si(scheme, p, x, dB, dt):
    S, I, u, v = x
    contact = p.c / (1 + p.k * I)
    return (
        linear_noise_step(scheme, S, 0, p.b * S + contact * I + p.p * u - p.a, p.sigma1, dB[0], dt, False),
        linear_noise_step(scheme, I, 0, p.d + p.e * I - contact * S + p.q * v, p.sigma2, dB[1], dt, False),
        linear_noise_step(scheme, u, p.q1 * S, p.p1, 0, 0, dt, True),
        linear_noise_step(scheme, v, p.q2 * I, p.p2, 0, 0, dt, True),
    )


def saturated_sirs(scheme, p, x, dB, dt):
    S, I, R = x
    leave, wane = p.d + p.mu, p.d + p.gamma
    I_star = wane * (p.b * p.k - p.d * leave) / (p.alpha * p.d * leave * wane + p.d * p.k * (leave + p.gamma))
    centre = leave * (1 + p.alpha * I_star) / p.k, I_star, p.mu * I_star / wane
    new = p.k * S * I / (1 + p.alpha * I)
    drifts = p.b - p.d * S - new + p.gamma * R, new - leave * I, p.mu * I - wane * R
    second = (scheme != "euler") * (dB[0] ** 2 - dt) / 2
    parts = zip(x, drifts, (p.sigma1, p.sigma2, p.sigma3), centre, strict=True)
    return [y + drift * dt + (sigma * dB[0] + sigma**2 * second) * (y - star) for y, drift, sigma, star in parts]


def logistic_sir(scheme, p, x, dB, dt):
    S, I, R = x
    contact, cure = p.beta / (1 + p.a * I**2), p.alpha * p.u / (1 + p.b * p.u * I)
    return (
        linear_noise_step(scheme, S, 0, contact * I + p.nu - p.r * (1 - S / p.K), p.sigma1, dB[0], dt, False),
        linear_noise_step(scheme, I, 0, p.rho + p.v + p.gamma + cure - contact * S, p.sigma2, dB[1], dt, False),
        linear_noise_step(scheme, R, (cure + p.gamma) * I + p.nu * S, p.delta, p.sigma3, dB[2], dt, True),
    )


STEPS = {
    "nonlinear-sir": nonlinear_sir,
    "feedback-si": feedback_si,
    "saturated-sirs": saturated_sirs,
    "logistic-sir": logistic_sir,
}


def start_of(scenario):
    return np.array([scenario.values[f"init_{name}"] for name in scenario.model.variables])


def plain_run(scenario, increments, lengths, scheme=None):
    """Every step, by step, variable and path."""
    p, step = SimpleNamespace(**scenario.values), STEPS[scenario.model.id]
    states = [np.repeat(start_of(scenario)[:, None], increments.shape[2], axis=1)]
    for dB, dt in zip(increments, lengths, strict=True):
        states.append(np.array(step(scheme or scenario.scheme, p, states[-1], dB, dt)))
        if step is saturated_sirs:
            states[-1][:, 1 + p.alpha * states[-1][1] < 0] = np.nan
    return np.array(states)


def plain_drift(scenario):
    p = SimpleNamespace(**scenario.values)
    return lambda t, x: np.array(STEPS[scenario.model.id]("euler", p, x, np.zeros(4), 1.0)) - x
