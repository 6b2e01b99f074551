"""What is measured for each kind of long-run claim."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..language.evaluate import evaluate
from ..language.expressions import Apply, Name, Number, Tree
from ..language.model import Claim, Formula
from ..language.notation import PlainText
from ..language.numerals import rounded_text
from ..theory.constants import as_number
from .estimates import Estimate, distribution_distance, has_heavy_tail, largest_chance_distance
from .measurement import Gauge, growth_gauge, rate_gauge
from .sample import Sample

CLOSE = 1e-3  # of the scale: a path this near its limit has arrived


@dataclass(frozen=True)
class Reading:
    gauge: Gauge  # decides
    shown: Gauge | None = None  # if another one is easier to read
    against_support: str = ""
    against_contradiction: str = ""
    support: str = ""  # other grounds than the gauge
    detail: str = ""  # said with a supported claim
    needs_long_run: bool = True  # to be supported


def average(claim: Claim, sample: Sample) -> Reading:
    assert claim.of
    tree, (lower, upper) = claim.of.tree, _bounds(claim, sample)
    gauge = rate_gauge("time average", sample.t, sample.integral(tree), lower, upper, 1e-9 * _scale(tree, sample))
    # Rare large values are mostly missing from a run, so its average errs away from the heavy tail.
    late = sample.values(tree)[sample.mark(0.5) :]
    hides_more = has_heavy_tail(late) and np.median(late) > gauge.floor
    hides_less = has_heavy_tail(-late) and np.median(np.abs(late)) > gauge.floor
    heavy = "The distribution has a heavy tail, so averages converge too slowly to judge. Less noise would settle it."
    could_cross = not gauge.is_clearly_within and (
        (hides_more and upper < math.inf) or (hides_less and lower > -math.inf)
    )
    return Reading(
        gauge,
        against_support=heavy if could_cross else "",
        against_contradiction=heavy if (hides_more if gauge.is_too_low else hides_less) else "",
        needs_long_run=False,
    )


def persists(claim: Claim, sample: Sample) -> Reading:
    assert claim.of
    shown = rate_gauge("time average", sample.t, sample.integral(claim.of.tree), 0, math.inf)
    doubt = "" if shown.estimate.low > 0 else "The interval reaches zero. More paths would settle it."
    gauge, doubt = _growth(claim.of, sample, 0, math.inf), _ended(sample.values(claim.of.tree)) or doubt
    return Reading(gauge, shown, against_support=doubt, detail="The average is positive, and is not draining away.")


def growth(claim: Claim, sample: Sample) -> Reading:
    assert claim.of
    return Reading(_growth(claim.of, sample, *_bounds(claim, sample)), needs_long_run=False)


def bounded(claim: Claim, sample: Sample) -> Reading:
    assert claim.of
    values = np.abs(sample.values(claim.of.tree))
    earlier = np.quantile(values[sample.mark(0.25) : sample.mark(0.5)], 0.99)
    later = np.quantile(values[sample.mark(0.75) :], 0.99)
    doubt = "" if later <= 2 * earlier else "Its 99% quantile is still rising. A longer horizon would settle it."
    detail = f"It does not grow, and its 99% quantile stays near {rounded_text(later)}."
    return Reading(_growth(claim.of, sample, -math.inf, 0), against_support=doubt, detail=detail)


def band(claim: Claim, sample: Sample) -> Reading:
    assert claim.of
    (lower, upper), values = _bounds(claim, sample), sample.values(claim.of.tree)
    margin = 0.01 * max(abs(lower), abs(upper)) + 1e-9 * _scale(claim.of.tree, sample)
    outside = np.where(np.isnan(lower + upper + values), np.nan, (values < lower - margin) | (values > upper + margin))
    measure = f"share of the time outside {rounded_text(lower)} to {rounded_text(upper)}"
    gauge = rate_gauge(measure, sample.t, sample.accumulated(outside), -math.inf, 0, floor=0.002)
    share, low, high = vars(gauge.estimate).values()
    shown = replace(gauge, estimate=Estimate(share, max(low, 0), min(high, 1)))
    doubt = "A few paths leave the band. More paths would settle it." if gauge.estimate.value > 0 else ""
    return Reading(
        gauge, shown, against_support=doubt, detail="No path is seen outside the band in the second half of the run."
    )


def tends_to(claim: Claim, sample: Sample) -> Reading:
    if claim.of:
        assert claim.at_most
        offsets = [Apply("-", (claim.of.tree, claim.at_most.tree))]
    else:
        names = sample.constants.model.variables
        offsets = [Apply("-", (Name(name), Name(f"{claim.equilibrium}.{name}"))) for name in names]
    distance = Apply("max()", (Number(0), *(Apply("abs()", (offset,)) for offset in offsets)))
    values, close = sample.values(distance), CLOSE * _scale(distance, sample)
    gauge = rate_gauge("distance from the limit", sample.t, sample.accumulated(values), -math.inf, 0, close)
    reading = Reading(gauge, detail="The paths have arrived at the limit.", needs_long_run=False)
    if claim.of and claim.without_noise:
        limit = _bounds(claim, sample)[0]
        shown = rate_gauge("value, late in the run", sample.t, sample.integral(claim.of.tree), limit, limit)
        reading = replace(reading, shown=shown, detail="The solution has arrived at the limit.")
    # Under strong noise a few paths are always back from near the limit, and they alone make the mean.
    trend = growth_gauge("distance", sample.t, sample.log_size(distance), -math.inf, 0)
    if not gauge.is_within and np.median(values[-1]) < close and trend.estimate.high < -4 * trend.floor:
        rate = rounded_text(-trend.estimate.value)
        return replace(reading, support=f"Most paths have arrived, and the distance falls at the rate {rate}.")
    return reading


def stationary(sample: Sample, distant: Callable[[], Sample]) -> Reading:
    can_drain = sample.logarithms or sample.states  # a variable with an inflow drains only after its source
    gauges = [growth_gauge(name, sample.t, sample.log_size(Name(name)), 0, math.inf) for name in can_drain]
    gauge = min(gauges, key=lambda gauge: gauge.estimate.low if gauge.is_defined else math.inf)
    if not gauge.is_within or sample.failed:
        return Reading(gauge)
    if doubt := _ended(*sample.states.values()):
        return Reading(gauge, against_support=doubt)
    other = distant()
    if other.failed:
        return Reading(gauge, against_support=f"{other.failed} paths from a distant start failed.")
    states, limit = sample.states, largest_chance_distance(sample.paths)
    starts = max(distribution_distance(states[name][-1], other.states[name][-1]) for name in states)
    windows = max(distribution_distance(values[sample.mark(0.5)], values[-1]) for values in states.values())
    found = (
        f"The distributions differ by {starts:.2f} between distant starts and by {windows:.2f} between T/2 and T "
        f"(Kolmogorov–Smirnov; chance explains up to {limit:.2f})."
    )
    doubt = "" if max(starts, windows) < limit else f"{found} A longer horizon could settle it."
    return Reading(gauge, against_support=doubt, detail=f"No mass drains to zero. {found}")


READERS: dict[str | None, Callable[[Claim, Sample], Reading]] = {
    "average": average,
    "persists": persists,
    "growth": growth,
    "bounded": bounded,
    "band": band,
    "tends-to": tends_to,
}


def _ended(*series: np.ndarray) -> str:
    count = np.any([values[-1] == 0 for values in series], axis=0).sum()
    return f"{count} of the paths have ended at zero. Less noise, or an inflow, would settle it." if count else ""


def _bounds(claim: Claim, sample: Sample) -> tuple[float, float]:
    def value(formula: Formula | None, otherwise: float) -> float:
        return as_number(evaluate(formula.tree, sample.constants)) if formula else otherwise

    return value(claim.at_least, -math.inf), value(claim.at_most, math.inf)


def _growth(formula: Formula, sample: Sample, lower: float, upper: float) -> Gauge:
    text = PlainText(sample.constants.model.symbols).of(formula.written)
    name = text if isinstance(formula.written, Name) else f"|{text}|"
    return growth_gauge(name, sample.t, sample.log_size(formula.tree), lower, upper)


def _scale(tree: Tree, sample: Sample) -> float:
    """A typical size of the expression, which is not zero even if the run starts on its zero."""
    state = {name: values[0, 0] * np.array([0.5, 1, 2]) for name, values in sample.states.items()}
    sizes = np.abs(np.atleast_1d(evaluate(tree, sample.constants.at(state))))
    return float(np.max(sizes[np.isfinite(sizes)], initial=0))
