"""A `cached_property` that takes no lock.

Python 3.11's has one lock for all objects of a class, so a slider would wait for the analysis of somebody else's model.
"""

# ruff: noqa: TID251
import functools
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            return self if instance is None else instance.__dict__.setdefault(self.attrname, self.func(instance))
