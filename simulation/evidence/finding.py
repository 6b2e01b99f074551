"""A verdict, with its grounds."""

from dataclasses import dataclass
from enum import StrEnum

from ..engine.grid import Grid
from ..system.methods import Undefined
from .measurement import NOTHING_MEASURED, Measurement


class Verdict(StrEnum):
    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"


class ReasonCode(StrEnum):
    """For programs, which must not depend on a sentence. `docs/evidence.md` says what each means."""

    # Supported
    WITHIN_BOUND = "within-bound"
    AGREES_WITH_BOUND = "agrees-with-bound"
    CONVERGING = "converging"
    HOLDS_ITS_LEVEL = "holds-its-level"
    CROSSES_LEVEL = "crosses-level"
    POSITIVE_BY_FORM = "positive-by-form"
    EQUILIBRIA_AS_CLAIMED = "equilibria-as-claimed"
    STABLE = "stable"
    # Supported or contradicted
    DISEASE_INVADES = "disease-invades"
    DISEASE_FADES = "disease-fades"
    HOSTS_RUN_OUT = "hosts-run-out"
    FINITE_EPIDEMIC = "finite-epidemic"
    # Contradicted
    GAP_REMAINS = "gap-remains"
    CROSSES_ZERO = "crosses-zero"
    MORE_EQUILIBRIA = "more-equilibria"
    UNSTABLE = "unstable"
    # Inconclusive
    NO_KIND = "no-kind"
    UNSUPPORTED_MODEL = "unsupported-model"
    VALUE_UNDEFINED = "value-undefined"
    PATHS_FAILED = "paths-failed"
    PATHS_ENDED = "paths-ended"
    STARTS_AT_ZERO = "starts-at-zero"
    STILL_INVADING = "still-invading"
    HORIZON_TOO_SHORT = "horizon-too-short"
    TOO_CLOSE = "too-close"
    GAP_MAY_CLOSE = "gap-may-close"
    NOT_SETTLED = "not-settled"
    HEAVY_TAIL = "heavy-tail"
    FEW_PATHS_CARRY = "few-paths-carry"
    TOO_RARE = "too-rare"
    LONG_PHASE = "long-phase"
    SEVERAL_STABLE_STATES = "several-stable-states"
    ROOT_NOISE = "root-noise"
    NO_INFLOW = "no-inflow"
    FORM_UNDECIDED = "form-undecided"
    FEW_PATHS_CROSS = "few-paths-cross"
    SEARCH_INCOMPLETE = "search-incomplete"
    STABILITY_UNDECIDED = "stability-undecided"
    # Not applicable
    HYPOTHESES_FAIL = "hypotheses-fail"
    HYPOTHESES_UNDEFINED = "hypotheses-undefined"


@dataclass(frozen=True)
class Reason:
    code: ReasonCode
    sentence: str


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


def refused(undefined: Undefined, measurement: Measurement = NOTHING_MEASURED) -> Finding:
    reason = Reason(ReasonCode.UNSUPPORTED_MODEL, f"The evidence is {undefined}.")
    return Finding(Verdict.INCONCLUSIVE, reason, measurement)
