"""What the parts of an exact run count for against the limit on events, so that the limit also bounds the time.

The unit is one event of a small model among many paths, which takes 5 to 25 ns.
"""

from collections.abc import Sequence

import numpy as np

from ...language.expressions import extent_of, names_in
from ...system.terms import Pulses
from .kernel import EventRecipe, written

_LINES_OF_AN_EVENT = 100  # of the kernel
# A pulse stops all paths, and is carried out in NumPy.
_STOP, _EVALUATION, _PART = 40_000, 2_000, 150
_HALF_A_DRAW = 25  # for one path. A binomial draw changes two classes


def event_price(recipe: EventRecipe) -> int:
    """Every event computes all rates, and those of the regimes' switches."""
    return max(1, len(written(recipe)[1]) // _LINES_OF_AN_EVENT)


def pulse_price(pulse: Pulses, variables: Sequence[str], paths: int, states: np.ndarray | None = None) -> float:
    """`states` are typical ones, by variable and point; without them this is the least price.

    A binomial quantile takes longer with the fifth root of the class that it is drawn from.
    """
    parts = sum(extent_of(change).parts for change in pulse.changes.values())
    sources = [row for change in pulse.changes.values() for row, x in enumerate(variables) if x in names_in(change)]
    sizes = 0.0 if states is None else float((np.abs(states[sources]) ** 0.2).mean(axis=1).sum())
    evaluations = len(variables) + 2
    for_each_path = _HALF_A_DRAW * (len(sources) + sizes) + evaluations * (len(variables) + parts / 8)
    return _STOP + evaluations * (_EVALUATION + _PART * parts) + paths * for_each_path
