"""Claims that variables stay positive. A crossing counts only where the equations can cause it."""

from collections.abc import Callable

import numpy as np

from ..engine.grid import Grid
from ..language.model import Claim
from ..language.numerals import listed, rounded_text, share_text
from ..theory.constants import Constants
from ..theory.positivity import leaks, positive_by_form
from .estimates import exactly, share_of
from .finding import CONTRADICTED, INCONCLUSIVE, SUPPORTED, Finding
from .measurement import Gauge
from .plan import FIRST, PATHS, SECOND, Plan
from .sample import Sample

MEASURE = "share of paths that go below zero"
FEW, MANY = 0.02, 0.1  # of the paths


def positivity(
    claim: Claim, constants: Constants, plan: Plan, applies: bool, run: Callable[[Grid, int], Sample]
) -> Finding:
    unproved = [name for name in claim.variables if name not in positive_by_form(constants)]
    if not unproved:
        reason = "It follows from the form of the equations: noise and losses vanish with each variable."
        return Finding(SUPPORTED, reason, Gauge(MEASURE, exactly(0), upper=0))
    causes = {name: cause for name, cause in leaks(constants).items() if name in unproved}
    sample = run(plan.grid, FIRST)
    crossed = _crossed(sample, list(causes) or unproved)
    running = [(t, *vars(share_of(so_far)).values()) for t, so_far in zip(sample.t[::5], crossed[::5], strict=True)]
    gauge = Gauge(MEASURE, share_of(crossed[-1]), upper=0, running=np.array(running).T)
    if not causes:
        reason = f"The form of the equations does not decide it for {listed(unproved)}, and a step can overshoot zero."
        return Finding(INCONCLUSIVE, reason, gauge)

    cause = listed(list(causes.values()))
    failed = f" {sample.failed} of {PATHS} paths failed; they count as far as they got." if sample.failed else ""
    # Where many paths cross early, a short second run confirms it as well as a long one.
    mark = sample.mark(0.1) if share_of(crossed[sample.mark(0.1)]).low > MANY else -1
    first, T = share_of(crossed[mark]), float(sample.t[mark])
    if applies and first.low > FEW:
        second = share_of(_crossed(run(plan.until(T).stricter, SECOND), list(causes))[-1])
        if second.low > FEW and second.value > 0.6 * first.value:
            reason = (
                f"Of the paths, {share_text(first.value)} go below zero by t = {rounded_text(T)}, "
                f"and {share_text(second.value)} with half the step and twice that horizon: {cause}."
            )
            return Finding(CONTRADICTED, reason + failed, gauge, plan.grid)
    reason = f"Few paths or none go below zero, but {cause}. More noise, or a start near zero, would settle it."
    return Finding(INCONCLUSIVE, reason + failed, gauge, plan.grid)


def _crossed(sample: Sample, names: list[str]) -> np.ndarray:
    return np.any([sample.crossed_zero[name] for name in names], axis=0)
