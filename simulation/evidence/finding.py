"""A verdict, with its grounds."""

from dataclasses import dataclass

from ..engine.grid import Grid
from .measurement import Gauge

SUPPORTED, CONTRADICTED, INCONCLUSIVE, NOT_APPLICABLE = "supported", "contradicted", "inconclusive", "not-applicable"


@dataclass(frozen=True)
class Finding:
    verdict: str
    reason: str
    gauge: Gauge
    grid: Grid | None = None  # of the run that was measured
