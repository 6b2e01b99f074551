"""How to take a smaller step within this server's limits."""

import math
from dataclasses import dataclass

from ...simulation.engine.grid import step_count
from ...simulation.engine.noise import LANES
from ...simulation.language.numerals import exact_text, listed
from ..settings import Limits
from .scenario import Scenario


@dataclass(frozen=True)
class StepAdvice:
    changes: dict[str, str]  # by their names in a link
    text: str


def step_advice(scenario: Scenario, dt: float, limits: Limits) -> StepAdvice:
    """Paths are given up before the horizon is."""
    changes, most_steps = {"dt": exact_text(dt)}, min(limits.steps, limits.work // LANES)
    steps = step_count(scenario.T, dt)
    if steps > most_steps:
        unit = 10.0 ** math.floor(math.log10(most_steps * dt))
        changes["T"] = exact_text(float(f"{math.floor(most_steps * dt / unit) * unit:.1g}"))
        steps = step_count(float(changes["T"]), dt)
    if scenario.paths * steps > limits.work:
        changes["paths"] = str(int(limits.work // steps // LANES * LANES))
    first, *others = [f"{name} = {text}" for name, text in changes.items()]
    return StepAdvice(
        changes, f"Try {first}, with {listed(others)} to stay within the limits." if others else f"Try {first}."
    )
