"""The steps that were chosen lately, for the frames of a moving slider.

A pilot run takes as long as such a frame. So a frame takes the step of values that are all within a tenth of its own,
and the whole run, which follows once the slider rests, has its own step chosen.
"""

import math
from collections.abc import Hashable

from ...simulation.engine.accuracy.step_choice import StepChoice
from ...simulation.engine.run import Run

_NEAR = 1.1  # a factor
_KEPT = 1000


class NearbySteps:
    def __init__(self) -> None:
        self._choices: dict[Hashable, StepChoice] = {}

    def remember(self, run: Run, choice: StepChoice) -> None:
        if len(self._choices) >= _KEPT:
            self._choices.clear()
        if choice.is_within_reach and not choice.is_solved:  # that nothing is random holds only at the very values
            self._choices[_neighbourhood(run)] = choice

    def near(self, run: Run) -> StepChoice | None:
        return self._choices.get(_neighbourhood(run))


def _neighbourhood(run: Run) -> Hashable:
    return run.equations, run.grid, run.paths, run.watch, *map(_range_of, run.constants.inputs.values())


def _range_of(value: float) -> Hashable:
    return (value > 0, math.floor(math.log(abs(value), _NEAR))) if value and math.isfinite(value) else value
