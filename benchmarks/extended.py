"""An SIR with each further kind of term, beside the same SIR without it, and beside a plain numba loop with it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from measuring import best_times, row
from numba import njit

from epinoise.service.scenarios.scenario import Scenario
from epinoise.simulation.engine.engine import Engine
from epinoise.simulation.estimates import distribution_distance, largest_chance_distance
from epinoise.simulation.language.loader import read_model

PATHS, STEPS, SAVES, DT, SIGMA, LAG = 1024, 10_000, 250, 0.01, 0.1, 150
# For each term: what it adds to the file, and the incidence.
TERMS = {
    "none": ("", "2*S*I"),
    "regimes": ("[regimes.r]\nrates = [[0, 1], [1, 0]]\n", "r(1.5, 2.5)*S*I"),
    "jumps": (
        '[jumps.g]\nrate = 1\nsize = { law = "uniform", low = -0.2, high = 0.2 }\nchanges = { I = "g*I" }\n',
        "2*S*I",
    ),
    "pulses": ('[pulses.p]\nevery = 1\nchanges = { S = "-0.1*S", R = "0.1*S" }\n', "2*S*I"),
    "delay": ("", f"2*S*I(t - {LAG * DT})"),
    "stratonovich": ('calculus = "stratonovich"\n', "2*S*I"),
}


def scenario_with(term: str) -> Scenario:
    tables, incidence = TERMS[term]
    text = f'format = 1\nid = "sir"\ntitle = "SIR"\nT = {STEPS * DT}\ndt = {DT}\n{tables}'
    drifts = {"S": f"0.3*(1 - S) - {incidence}", "I": f"{incidence} - 0.8*I", "R": "0.5*I - 0.3*R"}
    for name, drift in drifts.items():
        text += f'[variables.{name}]\nstart = 0.3\ndrift = "{drift}"\nnoise = {{ B{name} = "{SIGMA}*{name}" }}\n'
    model = read_model(text)
    return replace(Scenario.of_preset(model, model.default_preset), paths=PATHS)


def plain_loop(term: str) -> Callable[[], np.ndarray]:
    """Euler's scheme, one path after another. It is compiled for the one term."""
    switches, jumps, pulses, delays, is_stratonovich = (term == name for name in list(TERMS)[1:])

    @njit(fastmath=True, error_model="numpy")
    def run(random):
        saved, past, scale = np.empty((PATHS, SAVES, 3)), np.empty(LAG), SIGMA * DT**0.5
        for path in range(PATHS):
            S, I, R, beta, past[:], event = 0.3, 0.3, 0.3, 1.5 if switches else 2.0, 0.3, random.standard_exponential()
            for step in range(STEPS):
                incidence, grown = beta * S * (past[step % LAG] if delays else I), SIGMA**2 / 2 * DT * is_stratonovich
                if delays:
                    past[step % LAG] = I
                R += (0.5 * I - 0.3 * R) * DT + (grown + scale * random.standard_normal()) * R
                S += (0.3 * (1 - S) - incidence) * DT + (grown + scale * random.standard_normal()) * S
                I += (incidence - 0.8 * I) * DT + (grown + scale * random.standard_normal()) * I
                while (switches or jumps) and event < (step + 1) * DT:
                    beta, I = (4 - beta, I) if switches else (beta, I * random.uniform(0.8, 1.2))
                    event += random.standard_exponential()
                if pulses and step % 100 == 99:
                    S, R = 0.9 * S, R + 0.1 * S
                if (step + 1) % (STEPS // SAVES) == 0:
                    saved[path, step // (STEPS // SAVES)] = S, I, R
        return saved[:, -1].T

    return lambda: run(np.random.default_rng(1))


def further_terms(engine: Engine) -> None:
    """`engine` has one thread."""
    print("\nNanoseconds for one step of one path")
    row("Term", "Ours", "Against none", "plain numba")
    without = partial(engine.run, scenario_with("none").as_run())
    for term in TERMS:
        ours, plain = partial(engine.run, scenario_with(term).as_run()), plain_loop(term)
        distance = max(map(distribution_distance, plain(), ours().states[:, -1]))
        assert distance < largest_chance_distance(PATHS), f"{term}: the distributions differ by {distance}"
        times = best_times({"ours": ours, "without": without, "plain": plain})
        mine, none, theirs = (seconds / PATHS / STEPS * 1e9 for seconds in times.values())
        row(term, f"{mine:.1f}", f"{mine / none:.2f}×", f"{theirs:.1f} ({theirs / mine:.1f}×)")
