"""Paths that a root's noise has taken to zero for good."""

import numpy as np

from ...language.evaluate import evaluate
from ...language.model import TIME
from ...slices import EVALUATED_NUMBERS, slices
from ..run import Run
from ..schemes import VariableStep


def ended_paths(run: Run, steps: dict[str, VariableStep], t: np.ndarray, states: np.ndarray) -> np.ndarray | None:
    """In the shape of `states`: where a value that the equations read as zero has no inflow to lift it."""
    constants, names = run.constants, list(steps)
    truncated = [name for name, step in steps.items() if step.is_truncated]
    if not truncated:
        return None
    ended, drift = np.zeros(states.shape, bool), constants.system.equations.drift
    for times in slices(t.size, EVALUATED_NUMBERS // states.shape[2]):
        values = dict(zip(names, states[:, times], strict=True))
        as_read = values | {name: np.maximum(values[name], 0) for name in truncated}
        at = constants.at({TIME: t[times, None], **as_read})
        for name in truncated:
            if (is_negative := values[name] < 0).any():
                ended[names.index(name), times] = is_negative & (evaluate(drift[name], at) == 0)
    return ended
