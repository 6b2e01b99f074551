"""Long arrays are worked through in slices, which bounds both the memory and the time between two checkpoints."""

from collections.abc import Callable, Iterator

import numpy as np

from .checkpoints import checkpoint

# In an array that an expression is evaluated on. One that is nested 60 deep holds up to 120 such arrays, or 63 MB.
EVALUATED_NUMBERS = 2**16
STACKED_NUMBERS = 2**19  # in an array of which only a few exist at once: 4 MB


def slices(count: int, at_once: int) -> Iterator[slice]:
    """Of nearly equal lengths, with a checkpoint before each. Of nothing there is one empty slice."""
    number = max(-(-count // max(at_once, 1)), 1)
    for index in range(number):
        checkpoint()
        yield slice(index * count // number, (index + 1) * count // number)


def in_slices(compute: Callable[[slice], np.ndarray], count: int, at_once: int) -> np.ndarray:
    """The results, joined along their first axis."""
    if count <= at_once:
        return compute(slice(0, count))
    return np.concatenate([compute(part) for part in slices(count, at_once)])
