"""Values that a method gives for many parameter sets at once, some of which it may not accept."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..system.methods import Undefined
from .roots import Floats


@dataclass(frozen=True)
class Derived:
    values: Floats  # NaN where undefined
    undefined: Undefined | None = None  # why; of several causes, the one that was applied last

    @staticmethod
    def refused(count: int, undefined: Undefined) -> "Derived":
        return Derived(np.full(count, np.nan), undefined)

    def undefined_where(self, is_undefined: Any, undefined: Undefined) -> "Derived":
        if not np.any(is_undefined):
            return self
        return Derived(np.where(is_undefined, np.nan, self.values), undefined)
