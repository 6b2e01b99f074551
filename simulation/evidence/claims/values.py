"""What is measured for claims about a value in the long run: an average, a rate, a bound or a limit."""

import math
from dataclasses import replace

import numpy as np

from ...estimates import HEAVY, upper_tail_index
from ...language.expressions import Apply, Name, Number, Tree, size_of_terms
from ...reasons import by_measurement
from ...reasons.reason import Reason
from ..measurement import STEP_ERROR, Measurement
from ..sampling.rates import holds_its_level, measure_growth, measure_rate
from .persistence import persists
from .trial import NEARLY_ALL, Assessment, Trial

CLOSE = 1e-3  # of the scale: a path this near its limit has arrived


def average(trial: Trial) -> Assessment:
    sample, tree, is_strict = trial.sample, trial.of.tree, trial.claim.is_strict
    (lower, upper), late = trial.bounds, sample.values(tree)[sample.place(0.5) :]
    if is_strict and lower == 0 and np.all(late >= 0):
        lasting = persists(trial)
        return replace(lasting, easier_to_read=replace(lasting.shown, is_strict=True))
    floor = trial.negligible(tree)
    if 0 in (lower, upper) and late.min() < 0 < late.max():  # a balance, which is as exact as its terms are
        floor = max(floor, STEP_ERROR * float(sample.values(size_of_terms(tree))[sample.place(0.5) :].mean()))
    measured = measure_rate("time average", sample, sample.integral(tree), lower, upper, floor)
    measured = replace(measured, is_strict=is_strict, full_name=f"time average of {trial.subject}")
    # Rare large values are mostly missing from a run, so its average errs away from the heavy tail.
    by_path = sample.integral(tree)[-1] - sample.integral(tree)[sample.place(0.5)]
    higher = _heavy_tail(late, by_path) if np.median(late) > measured.floor and sample.has_noise else None
    lower_too = _heavy_tail(-late, -by_path) if np.median(np.abs(late)) > measured.floor and sample.has_noise else None
    passes_a_bound = (higher if upper < math.inf else None) or (lower_too if lower > -math.inf else None)
    closes_the_gap = higher if measured.is_too_low else lower_too
    return Assessment(
        measured,
        against_support=None if _has_room_for_a_tail(measured) else passes_a_bound,
        against_contradiction=closes_the_gap if np.ptp(late) > 0.01 * measured.gap else None,
        needs_long_run=False,
    )


def growth(trial: Trial) -> Assessment:
    (lower, upper), is_strict = trial.bounds, trial.claim.is_strict
    measured = replace(trial.growth(lower, upper), is_strict=is_strict)
    if measured.is_within or not holds_its_level(trial.sample, trial.logarithm):
        return Assessment(measured, needs_long_run=False)
    if is_strict and upper == 0:  # it would have to tend to zero
        return Assessment(mean_size(trial, 1), easier_to_read=measured)
    is_allowed, settled = lower <= 0 <= upper and not is_strict, by_measurement.LAW_SETTLED.given(name=trial.name)
    return Assessment(measured, other_support=settled if is_allowed else None)


def mean_size(trial: Trial, power: float) -> Measurement:
    """Of |of| to that power, against the claim that it is 0."""
    sample, tree = trial.sample, trial.of.tree
    total, floor = sample.accumulated(np.abs(sample.values(tree)) ** power), (trial.negligible(tree)) ** power
    return measure_rate(f"time average of {trial.name_of_power(power)}", sample, total, -math.inf, 0, floor)


def bounded(trial: Trial) -> Assessment:
    sample = trial.sample
    values = np.abs(sample.values(trial.of.tree))
    earlier = np.quantile(values[sample.place(0.25) : sample.place(0.5)], 0.99)
    later = np.quantile(values[sample.place(0.75) :], 0.99)
    rising = by_measurement.QUANTILE_RISES.given(earlier=earlier, later=later)
    stays = by_measurement.QUANTILE_STAYS.given(later=later)
    measured = replace(trial.growth(-math.inf, 0), ends_at=math.inf)  # what underflows is bounded
    measured = replace(measured, full_name=f"{measured.name} (positive if it grows without bound)")
    is_steady = later < trial.negligible(trial.of.tree) or holds_its_level(sample, trial.logarithm)
    return Assessment(
        measured,
        against_support=None if is_steady or later <= 1.05 * earlier else rising,
        other_support=stays if is_steady and not measured.is_within else None,
        when_supported=stays,
    )


def tends_to(trial: Trial) -> Assessment:
    claim, sample = trial.claim, trial.sample
    limits = _limits(trial)
    distance = Apply("max()", (Number(0), *(Apply("abs()", (Apply("-", pair),)) for pair in limits)))
    values, sizes = sample.values(distance), [abs(sample.constants.value_of(limit)) for _, limit in limits]
    near, least = CLOSE * max(trial.scale(distance), *sizes), trial.negligible(distance)
    # A level can be small against the start and still not be the limit, above all a limit of zero.
    close = max(min(near, *(0.01 * size or 1e-4 * near for size in sizes)), least)
    measured = measure_rate("distance from the limit", sample, sample.accumulated(values), -math.inf, 0, close)
    subject = trial.subject if claim.of else "the furthest variable"
    measured = replace(measured, full_name=f"distance of {subject} from its limit, late in the run")
    arrived = by_measurement.PATHS_ARRIVED.given(distance=measured.estimate.value)
    assessment = Assessment(measured, when_supported=arrived, needs_long_run=False)
    if claim.of and claim.without_noise:
        limit, _ = trial.bounds
        late = measure_rate("value late in the run", sample, sample.integral(claim.of.tree), limit, limit)
        late = replace(late, full_name=f"value of {subject} late in the run")
        arrived = by_measurement.SOLUTION_ARRIVED.given(value=late.estimate.value)
        assessment = replace(assessment, easier_to_read=late, when_supported=arrived)
    # Under strong noise a few paths are always back from near the limit, and they alone make the mean.
    decay = measure_growth("distance", sample, sample.log_size(distance), -math.inf, 0)
    is_falling = decay.estimate.high < -4 * decay.floor and decay.ends_at == math.inf
    if not measured.is_within and np.quantile(values[-1], NEARLY_ALL) < near and is_falling:
        return replace(assessment, other_support=by_measurement.MOST_ARRIVED.given(rate=-decay.estimate.value))
    return assessment


def _limits(trial: Trial) -> list[tuple[Tree, Tree]]:
    """Each expression, with the value that it is to tend to."""
    claim = trial.claim
    if claim.of and claim.at_most:
        return [(claim.of.tree, claim.at_most.tree)]
    return [(Name(name), Name(f"{claim.equilibrium}.{name}")) for name in trial.sample.states]


def _heavy_tail(values: np.ndarray, sums_by_path: np.ndarray) -> Reason | None:
    """With a finite variance it does no harm once the paths' own averages have no outliers."""
    index, (low, middle, high) = upper_tail_index(values), np.quantile(sums_by_path, [0.16, 0.5, 0.84])
    if index >= HEAVY or (index >= 2 and sums_by_path.max() - middle < 2.5 * (high - low)):
        return None
    return by_measurement.HEAVY_TAIL.given(index=index)


def _has_room_for_a_tail(measured: Measurement) -> bool:
    """What a sample lacks of a heavy tail is seldom more than a few times its interval."""
    return measured.is_clearly_within and measured.margin > 3 * measured.estimate.radius
