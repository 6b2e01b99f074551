"""The search for one claim: the points that were tried, and the confirmation of a suspect."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..evidence.finding import Finding, ReasonCode, Verdict
from ..evidence.measurement import PERSISTENCE
from ..evidence.plan import Depth
from ..language.model import INVASION, Claim
from ..theory.roots import Floats
from .bench import Bench
from .probe import Probed, decisive, relative_margin, score
from .region import Region
from .results import ClaimSearch, Closest, Counterexample, Outcome
from .shrinking import Shrinking, nearest_example

CLEAR_GAP = 0.04  # of the value or the bound. The check itself asks for half of that
_BY_THE_RATE = (ReasonCode.DISEASE_INVADES, ReasonCode.DISEASE_FADES)
_SLOW = (ReasonCode.HORIZON_TOO_SHORT, ReasonCode.NOT_SETTLED, ReasonCode.LONG_PHASE, ReasonCode.GAP_MAY_CLOSE)


@dataclass
class Attempt:
    point: Floats
    finding: Finding
    is_within_reach: bool
    is_rechecked: bool = False  # by the full check, whose finding it then has

    @property
    def suspicion(self) -> int:
        """2 if a short run contradicts the claim, and 1 if it was too short to say so."""
        finding = self.finding
        if finding.verdict is Verdict.SUPPORTED or relative_margin(decisive(finding)) > -CLEAR_GAP:
            return 0
        if finding.verdict is Verdict.CONTRADICTED:
            return 2
        return int(finding.reason.code in _SLOW and self.is_within_reach and decisive(finding).is_well_outside)


class Case:
    def __init__(self, claim: Claim, region: Region, bench: Bench) -> None:
        self.claim, self._region, self._bench = claim, region, bench
        self.attempts: list[Attempt] = []
        self.counterexample: Counterexample | None = None
        self.rechecks = 0

    def note(self, point: Floats, found: Probed) -> None:
        if (finding := found.findings[self.claim.id]).verdict is not Verdict.NOT_APPLICABLE:
            self.attempts.append(Attempt(point, finding, found.is_within_reach))

    @property
    def best(self) -> list[Attempt]:
        """Those that have a score, from the lowest."""
        scored = [one for one in self.attempts if score(one.finding) < math.inf and not one.is_rechecked]
        return sorted(scored, key=lambda one: score(one.finding))

    def pursue(self, least_suspicion: int) -> bool:
        """The chief suspect. False if there is none."""
        suspects = [one for one in self.attempts if one.suspicion >= least_suspicion and not one.is_rechecked]
        if not suspects:
            return False
        suspect = min(suspects, key=self._rank)
        suspicion, self.rechecks = suspect.suspicion, self.rechecks + 1
        suspect.finding, suspect.is_rechecked = self._checked(suspect.point, Depth.FULL)[0], True
        if suspect.suspicion == 2:
            trail = Shrinking(self._region, suspect.point, lambda point: self._screened(point) >= suspicion).trail()
            self.counterexample = next(filter(None, map(self._confirmed, trail)), None)
        return True

    def result(self) -> ClaimSearch:
        space, tried = self._region.space, self.attempts
        supported = [one for one in tried if one.finding.verdict is Verdict.SUPPORTED]
        decided = [Verdict.SUPPORTED, *([Verdict.CONTRADICTED] if self.counterexample else [])]
        undecided = [one for one in tried if one.finding.verdict not in decided]
        margins = [relative_margin(one.finding.measurement) for one in tried if one.finding.verdict in decided]
        measured = [one for one in supported if relative_margin(one.finding.measurement) < math.inf]
        closest = min(measured, key=_closeness, default=None)
        points = np.array([one.point for one in tried])
        return ClaimSearch(
            outcome=self._outcome(len(undecided)),
            tried=len(tried),
            undecided=len(undecided),
            unconfirmed=sum(one.finding.verdict is Verdict.CONTRADICTED for one in undecided),
            why_undecided=_commonest_reason([one.finding for one in undecided]),
            margins=sorted(filter(math.isfinite, margins)),
            closest=Closest(space.values(closest.point), closest.finding.measurement) if closest else None,
            counterexample=self.counterexample,
            spans={name: (min(row), max(row)) for name, row in zip(space.names, points.T.tolist(), strict=False)},
            looked_at=self._region.looked_at,
        )

    def _outcome(self, undecided: int) -> Outcome:
        if self.counterexample:
            return Outcome.COUNTEREXAMPLE
        if {one.finding.reason.code for one in self.attempts} == {ReasonCode.UNSUPPORTED_MODEL}:
            return Outcome.NOT_TESTABLE
        return Outcome.NONE_FOUND if self.attempts and 2 * undecided <= len(self.attempts) else Outcome.INCONCLUSIVE

    def _rank(self, attempt: Attempt) -> tuple[int, bool, int, float]:
        """Among those that are well past the bound, the one that needs the least shrinking."""
        example = self._region.space.examples[nearest_example(self._region, attempt.point)]
        is_narrow = score(attempt.finding) > -2 * CLEAR_GAP
        changes = 0 if is_narrow else int(np.sum(attempt.point != example))
        return -attempt.suspicion, is_narrow, changes, score(attempt.finding)

    def _screened(self, point: Floats) -> int:
        (found,) = self._bench.screened([(self._region.space.values(point), (self.claim.id,))])
        return Attempt(point, found.findings[self.claim.id], found.is_within_reach).suspicion

    def _checked(self, point: Floats, depth: Depth) -> tuple[Finding, int]:
        found, seed = self._bench.checked(self._region.space.values(point), self.claim.id, depth)
        return found.findings[self.claim.id], seed

    def _confirmed(self, point: Floats) -> Counterexample | None:
        """By two full checks on fresh noise. The gap must outlast a smaller step."""
        first, seed = self._checked(point, Depth.FULL)
        if not self._accuses(first, point):
            return None
        second, _ = self._checked(point, Depth.FINE)
        before, after = decisive(first), decisive(second)
        is_comparable = before.name == after.name and first.reason.code is second.reason.code is ReasonCode.GAP_REMAINS
        if not self._accuses(second, point) or (is_comparable and after.gap < PERSISTENCE * before.gap):
            return None
        example = list(self._bench.paper.examples)[nearest_example(self._region, point)]
        return Counterexample(example, self._region.space.values(point), seed, first, second)

    def _accuses(self, finding: Finding, point: Floats) -> bool:
        """A simulated invasion rate must have the sign of the exact one."""
        if finding.reason.code in _BY_THE_RATE:
            exact = self._region.constants_at(point[None]).number(INVASION)
            if exact >= 0 if finding.reason.code is ReasonCode.DISEASE_FADES else exact <= 0:
                return False
        return Attempt(point, finding, True).suspicion == 2


def _closeness(attempt: Attempt) -> tuple[float, float]:
    measured = attempt.finding.measurement
    return (relative_margin(measured) if measured.bound else 1.0), measured.margin


def _commonest_reason(findings: list[Finding]) -> str:
    reasons = [finding.reason for finding in findings if finding.verdict is Verdict.INCONCLUSIVE]
    counts = Counter(reason.code for reason in reasons)
    return max(reasons, key=lambda reason: counts[reason.code]).sentence if reasons else ""
