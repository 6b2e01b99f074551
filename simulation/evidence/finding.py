"""A verdict, with its grounds."""

from dataclasses import dataclass
from enum import StrEnum

from ..engine.grid import Grid
from ..reasons.codes import VERDICT_CODES, Code
from ..reasons.reason import Reason
from .measurement import NOTHING_MEASURED, Measurement

ReasonCode = VERDICT_CODES  # TEMPORARY: for tests/test_docs.py


class Verdict(StrEnum):
    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    reason: Reason
    measurement: Measurement = NOTHING_MEASURED  # what is shown
    grid: Grid | None = None  # of the run that was measured
    deciding: Measurement | None = None  # what the verdict rests on, if that is another measurement

    @property
    def margin(self) -> float:
        """Negative on the wrong side of the bound. A positive average that is draining away has that of its growth."""
        if self.deciding and self.deciding.is_defined and not self.deciding.is_within:
            return self.deciding.margin
        return self.measurement.margin


def refused(undefined: Reason, measurement: Measurement = NOTHING_MEASURED) -> Finding:
    reason = Reason(Code.UNSUPPORTED_MODEL, f"The evidence is {undefined}.")
    return Finding(Verdict.INCONCLUSIVE, reason, measurement)
