"""Values that a method gives for many parameter sets at once, some of which it may not accept."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...reasons.codes import Code
from ...reasons.reason import Reason
from ..numerics.arrays import Floats


@dataclass(frozen=True)
class Derived:
    values: Floats  # NaN where undefined
    undefined: Reason | None = None  # why; of several causes, the one that was applied last

    @staticmethod
    def refused(count: int, undefined: Reason) -> "Derived":
        return Derived(np.full(count, np.nan), undefined)

    def undefined_where(self, is_undefined: Any, undefined: Reason) -> "Derived":
        if not np.any(is_undefined):
            return self
        return Derived(np.where(is_undefined, np.nan, self.values), undefined)


def joined(parts: list[tuple[np.ndarray, Derived]], count: int) -> Derived:
    """Each part has its rows. Of several causes, the one is kept that a simulation can remove."""
    values = np.empty(count)
    for rows, part in parts:
        values[rows] = part.values
    causes = [part.undefined for _, part in parts if part.undefined]
    return Derived(values, max(causes, key=lambda one: one.code is Code.NO_EXACT_ROUTE, default=None))
