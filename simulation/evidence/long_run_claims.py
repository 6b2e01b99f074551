"""What is measured for each kind of claim about the long run. `check.py` turns an assessment into a verdict."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..language.evaluate import evaluate
from ..language.expressions import Apply, Name, Number, Tree
from ..language.model import Claim, ClaimKind, Formula
from ..language.notation import PlainText
from ..language.numerals import rounded_text
from .estimates import Estimate, distribution_distance, has_heavy_tail, largest_chance_distance
from .finding import Reason, ReasonCode
from .measurement import Measurement, measure_growth, measure_rate
from .sample import Sample

CLOSE = 1e-3  # of the scale: a path this near its limit has arrived

_HEAVY_TAIL = Reason(
    ReasonCode.HEAVY_TAIL,
    "The distribution has a heavy tail, so averages converge too slowly to judge. Less noise would settle it.",
)
_REACHES_ZERO = Reason(ReasonCode.TOO_CLOSE, "The interval reaches zero. More paths would settle it.")
_STILL_RISING = Reason(ReasonCode.NOT_SETTLED, "Its 99% quantile is still rising. A longer horizon would settle it.")
_LEAVES_BAND = Reason(ReasonCode.TOO_CLOSE, "A few paths leave the band. More paths would settle it.")


@dataclass(frozen=True)
class Trial:
    """A claim, and the run that it is tried on."""

    claim: Claim
    sample: Sample
    notation: PlainText
    run_from_distant_start: Callable[[], Sample]

    @property
    def of(self) -> Formula:
        assert self.claim.of, "the file's reader gives each of these kinds an `of`"
        return self.claim.of

    @property
    def bounds(self) -> tuple[float, float]:
        at_least, at_most, constants = self.claim.at_least, self.claim.at_most, self.sample.constants
        lower = constants.value_of(at_least.tree) if at_least else -math.inf
        upper = constants.value_of(at_most.tree) if at_most else math.inf
        return lower, upper


@dataclass(frozen=True)
class Assessment:
    deciding: Measurement
    easier_to_read: Measurement | None = None
    against_support: Reason | None = None
    against_contradiction: Reason | None = None
    other_support: Reason | None = None  # grounds that hold even if the deciding value is outside its bounds
    when_supported: str = ""  # said in place of the usual sentence
    needs_long_run: bool = True  # to be supported

    @property
    def shown(self) -> Measurement:
        return self.easier_to_read or self.deciding


def average(trial: Trial) -> Assessment:
    sample, tree = trial.sample, trial.of.tree
    lower, upper = trial.bounds
    measured = measure_rate("time average", sample.t, sample.integral(tree), lower, upper, 1e-9 * _scale(tree, sample))
    # Rare large values are mostly missing from a run, so its average errs away from the heavy tail.
    late = sample.values(tree)[sample.place(0.5) :]
    may_be_higher = has_heavy_tail(late) and np.median(late) > measured.floor
    may_be_lower = has_heavy_tail(-late) and np.median(np.abs(late)) > measured.floor
    may_pass_a_bound = (may_be_higher and upper < math.inf) or (may_be_lower and lower > -math.inf)
    may_close_the_gap = may_be_higher if measured.is_too_low else may_be_lower
    return Assessment(
        measured,
        against_support=_HEAVY_TAIL if may_pass_a_bound and not measured.is_clearly_within else None,
        against_contradiction=_HEAVY_TAIL if may_close_the_gap else None,
        needs_long_run=False,
    )


def persists(trial: Trial) -> Assessment:
    sample, tree = trial.sample, trial.of.tree
    time_average = measure_rate("time average", sample.t, sample.integral(tree), 0, math.inf)
    reaches_zero = None if time_average.estimate.low > 0 else _REACHES_ZERO
    return Assessment(
        _growth(trial, 0, math.inf),
        easier_to_read=time_average,
        against_support=_ended([sample.values(tree)]) or reaches_zero,
        when_supported="The average is positive, and is not draining away.",
    )


def growth(trial: Trial) -> Assessment:
    lower, upper = trial.bounds
    return Assessment(_growth(trial, lower, upper), needs_long_run=False)


def bounded(trial: Trial) -> Assessment:
    sample = trial.sample
    values = np.abs(sample.values(trial.of.tree))
    earlier = np.quantile(values[sample.place(0.25) : sample.place(0.5)], 0.99)
    later = np.quantile(values[sample.place(0.75) :], 0.99)
    return Assessment(
        _growth(trial, -math.inf, 0),
        against_support=None if later <= 2 * earlier else _STILL_RISING,
        when_supported=f"It does not grow, and its 99% quantile stays near {rounded_text(later)}.",
    )


def band(trial: Trial) -> Assessment:
    sample, tree = trial.sample, trial.of.tree
    lower, upper = trial.bounds
    values, slack = sample.values(tree), 0.01 * max(abs(lower), abs(upper)) + 1e-9 * _scale(tree, sample)
    outside = np.where(np.isnan(lower + upper + values), np.nan, (values < lower - slack) | (values > upper + slack))
    name = f"share of the time outside {rounded_text(lower)} to {rounded_text(upper)}"
    measured = measure_rate(name, sample.t, sample.accumulated(outside), -math.inf, 0, floor=0.002)
    share = measured.estimate
    return Assessment(
        measured,
        easier_to_read=replace(measured, estimate=Estimate(share.value, max(share.low, 0), min(share.high, 1))),
        against_support=_LEAVES_BAND if share.value > 0 else None,
        when_supported="No path is seen outside the band in the second half of the run.",
    )


def tends_to(trial: Trial) -> Assessment:
    claim, sample, distance = trial.claim, trial.sample, _distance_from_limit(trial)
    values, close = sample.values(distance), CLOSE * _scale(distance, sample)
    measured = measure_rate("distance from the limit", sample.t, sample.accumulated(values), -math.inf, 0, close)
    assessment = Assessment(measured, when_supported="The paths have arrived at the limit.", needs_long_run=False)
    if claim.of and claim.without_noise:
        limit, _ = trial.bounds
        late = measure_rate("value, late in the run", sample.t, sample.integral(claim.of.tree), limit, limit)
        assessment = replace(assessment, easier_to_read=late, when_supported="The solution has arrived at the limit.")
    # Under strong noise a few paths are always back from near the limit, and they alone make the mean.
    decay = measure_growth("distance", sample.t, sample.log_size(distance), -math.inf, 0)
    if not measured.is_within and np.median(values[-1]) < close and decay.estimate.high < -4 * decay.floor:
        text = f"Most paths have arrived, and the distance falls at the rate {rounded_text(-decay.estimate.value)}."
        return replace(assessment, other_support=Reason(ReasonCode.CONVERGING, text))
    return assessment


def stationary(trial: Trial) -> Assessment:
    sample, states = trial.sample, trial.sample.states
    can_drain = sample.proportional_variables or list(states)  # a variable with an inflow drains only after its source
    growths = [measure_growth(name, sample.t, sample.log_size(Name(name)), 0, math.inf) for name in can_drain]
    lowest = min(growths, key=lambda growth: growth.estimate.low if growth.is_defined else math.inf)
    if not lowest.is_within or sample.failed:
        return Assessment(lowest)
    if ended := _ended(list(states.values())):
        return Assessment(lowest, against_support=ended)
    other = trial.run_from_distant_start()
    if other.failed:
        failed = Reason(ReasonCode.PATHS_FAILED, f"{other.failed} paths from a distant start failed.")
        return Assessment(lowest, against_support=failed)
    by_chance = largest_chance_distance(sample.paths)
    starts = max(distribution_distance(states[name][-1], other.states[name][-1]) for name in states)
    windows = max(distribution_distance(values[sample.place(0.5)], values[-1]) for values in states.values())
    found = (
        f"The distributions differ by {starts:.2f} between distant starts and by {windows:.2f} between T/2 and T "
        f"(Kolmogorov–Smirnov; chance explains up to {by_chance:.2f})."
    )
    not_settled = Reason(ReasonCode.NOT_SETTLED, f"{found} A longer horizon could settle it.")
    return Assessment(
        lowest,
        against_support=None if max(starts, windows) < by_chance else not_settled,
        when_supported=f"No mass drains to zero. {found}",
    )


ASSESSMENTS: dict[ClaimKind, Callable[[Trial], Assessment]] = {
    ClaimKind.AVERAGE: average,
    ClaimKind.PERSISTS: persists,
    ClaimKind.GROWTH: growth,
    ClaimKind.BOUNDED: bounded,
    ClaimKind.BAND: band,
    ClaimKind.TENDS_TO: tends_to,
    ClaimKind.STATIONARY: stationary,
}


def _distance_from_limit(trial: Trial) -> Tree:
    claim = trial.claim
    if claim.of and claim.at_most:
        offsets = [Apply("-", (claim.of.tree, claim.at_most.tree))]
    else:
        offsets = [Apply("-", (Name(name), Name(f"{claim.equilibrium}.{name}"))) for name in trial.sample.states]
    return Apply("max()", (Number(0), *(Apply("abs()", (offset,)) for offset in offsets)))


def _ended(series: list[np.ndarray]) -> Reason | None:
    count = np.any([values[-1] == 0 for values in series], axis=0).sum()
    if not count:
        return None
    text = f"{count} of the paths have ended at zero. Less noise, or an inflow, would settle it."
    return Reason(ReasonCode.PATHS_ENDED, text)


def _growth(trial: Trial, lower: float, upper: float) -> Measurement:
    text = trial.notation.of(trial.of.written)
    name = text if isinstance(trial.of.written, Name) else f"|{text}|"
    return measure_growth(name, trial.sample.t, trial.sample.log_size(trial.of.tree), lower, upper)


def _scale(tree: Tree, sample: Sample) -> float:
    """A typical size of the expression, which is not zero even if the run starts on its zero."""
    state = {name: values[0, 0] * np.array([0.5, 1, 2]) for name, values in sample.states.items()}
    sizes = np.abs(np.atleast_1d(evaluate(tree, sample.constants.at(state))))
    return float(np.max(sizes[np.isfinite(sizes)], initial=0))
