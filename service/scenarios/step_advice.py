"""What a user is told of a step that is too long, and of one that the limits do not allow."""

import math
from dataclasses import dataclass

from ...simulation.engine.accuracy.step_choice import LongStep
from ...simulation.engine.grid import step_count
from ...simulation.engine.native.intrinsics import LANES
from ...simulation.engine.schemes import Scheme
from ...simulation.errors import InputError
from ...simulation.language.numerals import exact_text, listed
from ..settings import Limits
from .scenario import STANDARD_PATHS, Scenario

_MEASURED = 0.1  # a larger error does not follow the step closely enough to be given


@dataclass(frozen=True)
class StepWarning:
    finding: str
    advice: str
    changes: dict[str, str | None]  # that follow the advice, by their names in a link; None takes a value away

    @property
    def text(self) -> str:
        return f"{self.finding} {self.advice}"


def step_warning(scenario: Scenario, step: LongStep, limits: Limits) -> StepWarning:
    if step.worst is None:
        fault = "it skips over changes in the rates"
    elif math.isinf(step.worst.error):
        fault = "the results still change with a shorter one"
    else:
        amount = f"roughly {step.worst.error:.0%} or more" if step.worst.error <= _MEASURED else f"over {_MEASURED:.0%}"
        fault = f"{step.worst.name} is off by {amount}"
    finding = f"The step dt = {exact_text(scenario.grid.dt)} is too long: {fault}."
    if scenario.scheme is Scheme.POSITIVE:
        return StepWarning(finding, "Give no dt, and a shorter step is chosen.", {"dt": None})
    changes = _within_limits(scenario, _round_step(step.better_dt), limits)
    first, *others = [f"{name} = {text}" for name, text in changes.items()]
    advice = f"Try {first}, with {listed(others)} to stay within the limits." if others else f"Try {first}."
    return StepWarning(finding, advice, dict(changes))


def no_good_step(paths: int, limits: Limits) -> InputError:
    fewer_would_help = most_steps(paths, limits) < most_steps(min(paths, STANDARD_PATHS), limits)
    return InputError(
        "T",
        f"No result is given, because accurate paths need more than the {most_steps(paths, limits):,} steps that this "
        f"server allows each of them. Lower T{' or paths' * fewer_would_help}.",
    )


def most_steps(paths: int, limits: Limits) -> int:
    """Fewer paths than a block cost as much."""
    return min(limits.steps, limits.work // max(paths, LANES))


def _within_limits(scenario: Scenario, dt: float, limits: Limits) -> dict[str, str]:
    """Paths are given up before the horizon is."""
    changes, most, steps = {"dt": exact_text(dt)}, most_steps(LANES, limits), step_count(scenario.T, dt)
    if steps > most:
        unit = 10.0 ** math.floor(math.log10(most * dt))
        changes["T"] = exact_text(float(f"{math.floor(most * dt / unit) * unit:.1g}"))
        steps = step_count(float(changes["T"]), dt)
    if scenario.paths * steps > limits.work:
        changes["paths"] = str(int(limits.work // steps // LANES * LANES))
    return changes


def _round_step(at_most: float) -> float:
    """1, 2 or 5 times a power of ten."""
    exponent = math.floor(math.log10(at_most))
    return max(step for size in (1, 2, 5) if (step := float(f"{size}e{exponent}")) <= at_most * (1 + 1e-9))
