"""Exact paths beside a plain numba Gillespie loop and rebop. Each saves 250 times, and gives the states at the end."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from measuring import best_times, row
from numba import njit

from epinoise.service.scenarios.scenario import Scenario
from epinoise.simulation.engine.engine import Engine
from epinoise.simulation.estimates import distribution_distance, largest_chance_distance
from epinoise.simulation.language.loader import read_model

PATHS, SAVES = 512, 250
Reaction = tuple[float, str, str]  # by mass action: a constant, and one letter for each that it takes and gives


@njit(inline="always")
def sis_rates(x: np.ndarray, k: np.ndarray, rates: np.ndarray) -> None:
    rates[0], rates[1] = k[0] * x[0] * x[1], k[1] * x[1]


@njit(inline="always")
def dozen_rates(x: np.ndarray, k: np.ndarray, rates: np.ndarray) -> None:
    S, E, I, R, V = x[0], x[1], x[2], x[3], x[4]
    rates[0], rates[1], rates[2], rates[3] = k[0], k[1] * S * I, k[2] * V * I, k[3] * E
    rates[4], rates[5], rates[6], rates[7] = k[4] * I, k[5] * R, k[6] * S, k[7] * S
    rates[8], rates[9], rates[10], rates[11] = k[8] * E, k[9] * I, k[10] * R, k[11] * V


@dataclass(frozen=True)
class Chain:
    start: dict[str, int]
    reactions: list[Reaction]
    T: float
    rates: Callable[..., None]  # the same, as its user would write them for numba

    def changes(self, reaction: Reaction) -> dict[str, int]:
        return {name: reaction[2].count(name) - reaction[1].count(name) for name in self.start}

    def scenario(self) -> Scenario:
        text = f'format = 1\nid = "chain"\ntitle = "Chain"\nindividuals = true\nT = {self.T}\n[variables]\n'
        text += "".join(f"{name} = {{ start = {count} }}\n" for name, count in self.start.items()) + "[flows]\n"
        for index, reaction in enumerate(self.reactions):
            changes = ", ".join(f"{name} = {by}" for name, by in self.changes(reaction).items() if by)
            text += (
                f'f{index} = {{ changes = {{ {changes} }}, rate = "{"*".join([str(reaction[0]), *reaction[1]])}" }}\n'
            )
        model = read_model(text)
        return replace(Scenario.of_preset(model, model.default_preset), paths=PATHS)


_MOVES = [(0.3, "E", "I"), (0.2, "I", "R"), (0.05, "R", "S"), (0.01, "S", "V")]
CHAINS = {
    "SIS of 1,000": Chain({"S": 900, "I": 100}, [(0.002, "SI", "II"), (1, "I", "S")], 50, sis_rates),
    "SIR of 1,000": Chain({"S": 999, "I": 1, "R": 0}, [(0.0005, "SI", "II"), (0.25, "I", "R")], 150, sis_rates),
    "SIR of 10,000": Chain({"S": 9990, "I": 10, "R": 0}, [(0.00005, "SI", "II"), (0.25, "I", "R")], 150, sis_rates),
    "12 flows, 2,000 people": Chain(
        {"S": 1900, "E": 50, "I": 50, "R": 0, "V": 0},
        [(20, "", "S"), (0.0004, "SI", "EI"), (0.0001, "VI", "EI"), *_MOVES, *((0.01, name, "") for name in "SEIRV")],
        100,
        dozen_rates,
    ),
}


def plain_gillespie(chain: Chain) -> Callable[[], np.ndarray]:
    """The direct method, one path after another."""
    fill_rates, count = chain.rates, len(chain.reactions)

    @njit(fastmath=True, error_model="numpy")
    def run(start, constants, changes, times, random):
        saved, rates = np.empty((PATHS, times.size, start.size)), np.empty(count)
        for path in range(PATHS):
            x, time, save = start.copy(), 0.0, 0
            while save < times.size:
                fill_rates(x, constants, rates)
                total = 0.0
                for flow in range(count):
                    total += rates[flow]
                time += random.standard_exponential() / total if total > 0 else 1e300
                while save < times.size and times[save] < time:
                    for variable in range(x.size):
                        saved[path, save, variable] = x[variable]
                    save += 1
                flow, left = 0, random.random() * total - rates[0]
                while left > 0 and flow < count - 1:
                    flow += 1
                    left -= rates[flow]
                for variable in range(x.size):
                    x[variable] += changes[flow, variable]
        return saved[:, -1].T

    start, constants = np.array(list(chain.start.values()), float), np.array([one[0] for one in chain.reactions], float)
    changes = np.array([list(chain.changes(reaction).values()) for reaction in chain.reactions], float)
    return lambda: run(start, constants, changes, np.linspace(0, chain.T, SAVES + 1), np.random.default_rng(1))


def with_rebop(chain: Chain, sparse: bool) -> Callable[[], np.ndarray]:
    """Through its compiled core, since the public `run` spends a millisecond on an xarray for each path."""
    import rebop

    system = rebop.Gillespie()
    for constant, takes, gives in chain.reactions:
        system.add_reaction(constant, list(takes), list(gives))
    system.gillespie.set_init(chain.start)

    def run() -> np.ndarray:
        paths = [system.gillespie.run(chain.T, SAVES, params={}, seed=seed, sparse=sparse)[1] for seed in range(PATHS)]
        return np.array([[path[name][-1] for path in paths] for name in chain.start], float)

    return run


def exact_against_peers(engine: Engine) -> None:
    """`engine` has one thread."""
    print("\nNanoseconds for one event, and how many times as long each peer takes")
    has_rebop = importlib.util.find_spec("rebop")
    row("Model", "Events in a path", "Ours", "plain numba", *(["rebop, dense", "rebop, sparse"] if has_rebop else []))
    for name, chain in CHAINS.items():
        ours = partial(engine.run, chain.scenario().as_run())
        peers = [plain_gillespie(chain), *(with_rebop(chain, sparse) for sparse in (False, True) if has_rebop)]
        ensemble = ours()
        for peer in peers:
            distance = max(map(distribution_distance, peer(), ensemble.states[:, -1]))
            assert distance < largest_chance_distance(PATHS), f"{name}: the distributions differ by {distance}"
        first, *others = best_times({str(place): action for place, action in enumerate([ours, *peers])}).values()
        cells = [f"{seconds / ensemble.events * 1e9:.1f} ({seconds / first:.1f}×)" for seconds in others]
        row(name, f"{ensemble.events // PATHS:,}", f"{first / ensemble.events * 1e9:.1f}", *cells)
