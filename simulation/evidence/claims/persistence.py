"""What is measured for claims that something lasts: persistence, and a stationary or a periodic law."""

import math
from dataclasses import replace

import numpy as np

from ...estimates import distribution_distance, largest_chance_distance, mean_of, share_of
from ...language.expressions import Name
from ...language.model import ClaimKind
from ...language.numerals import rounded_text, share_text
from ...reasons.codes import Code
from ...reasons.reason import Reason
from ..measurement import Measurement
from ..sampling.rates import holds_its_level, measure_growth, measure_rate
from ..sampling.sample import Sample
from .trial import Assessment, Trial

_MOST = 0.9  # of the paths


def persists(trial: Trial) -> Assessment:
    sample, tree = trial.sample, trial.of.tree
    time_average = measure_rate("time average", sample, sample.integral(tree), 0, math.inf)
    lasting, average = _lasts(sample, trial.name, trial.logarithm, sample.values(tree)), time_average.estimate
    if average.high < 0:
        return Assessment(time_average)
    text = f"The average is {rounded_text(average.value)}, and is not draining away."
    reaches_zero = Reason(Code.TOO_CLOSE, f"The average's interval reaches down to {rounded_text(average.low)}.")
    return replace(
        lasting,
        easier_to_read=time_average,
        against_support=lasting.against_support or (None if average.low > 0 else reaches_zero),
        other_support=lasting.other_support and Reason(lasting.other_support.code, text),
        when_supported=text,
    )


def has_a_law(trial: Trial) -> Assessment:
    """A stationary one, or one that repeats with the forcing. Saved times a quarter apart are whole periods apart."""
    sample, forcing = trial.sample, trial.structure.forcing
    each = [
        _lasts(sample, name, sample.log_size(Name(name)), sample.states[name]) for name in trial.structure.populations
    ]
    weakest = min(each, key=_strength, default=None) or Assessment(
        Measurement("share that drains", mean_of(np.zeros(2)), lower=0)
    )
    if not weakest.supports or sample.failed:
        return weakest
    if forcing and (forcing.settles_at == math.inf or (forcing.repeats and sample.in_step == 1)):
        text = "The forcing neither comes to rest nor repeats within the run, so the laws cannot be compared."
        return replace(weakest, against_support=Reason(Code.NOT_SETTLED, text))
    if forcing and forcing.repeats and trial.claim.kind is ClaimKind.STATIONARY:
        return _between_phases(sample)
    other = trial.run_from_distant_start()
    if other.failed:
        failed = Reason(Code.PATHS_FAILED, f"{other.failed} paths from a distant start failed.")
        return replace(weakest, against_support=failed)
    by_chance, states = largest_chance_distance(sample.paths), sample.states
    starts = max(distribution_distance(states[name][-1], other.states[name][-1]) for name in states)
    windows = max(distribution_distance(values[sample.place(0.25)], values[-1]) for values in states.values())
    found = (
        f"The distributions differ by {starts:.2f} between distant starts and by {windows:.2f} between T/4 and T "
        f"(Kolmogorov–Smirnov; chance explains up to {min(by_chance, 0.5):.2f})."
    )
    text = f"No mass drains to zero. {found}"
    return replace(
        weakest,
        against_support=None if max(starts, windows) < min(by_chance, 0.5) else Reason(Code.NOT_SETTLED, found),
        other_support=weakest.other_support and Reason(weakest.other_support.code, text),
        when_supported=text,
    )


def _lasts(sample: Sample, name: str, logarithm: np.ndarray, values: np.ndarray) -> Assessment:
    growth, ended = measure_growth(name, sample, logarithm, 0, math.inf), values[-1] == 0
    if ended.any():
        reason = Reason(Code.PATHS_ENDED, f"In {share_text(ended.mean())} of the paths, {name} has ended at zero.")
        if ended.mean() > _MOST and sample.has_noise and sample.constants.system.traits.has_root_noise:
            return Assessment(Measurement(f"share of paths in which {name} has ended", share_of(ended), upper=0))
        return Assessment(growth, against_support=reason)
    if not growth.is_within and holds_its_level(sample, logarithm):
        return Assessment(growth, other_support=Reason(Code.HOLDS_ITS_LEVEL, f"{name} holds its level."))
    return Assessment(growth)


def _strength(assessment: Assessment) -> tuple[bool, bool, float]:
    """Least for the variable that drains most surely, and among those for one that is followed to the end."""
    measured = assessment.deciding
    if assessment.contradicts:
        return False, False, -min(measured.ends_at, 1e300)
    return True, assessment.supports, measured.estimate.low if measured.is_defined else math.inf


def _between_phases(sample: Sample) -> Assessment:
    """A stationary law is the same at every phase. The phases are chosen early in the run, and compared late."""

    def by_phase(values: np.ndarray, first: float, last: float) -> np.ndarray:
        return values[sample.place(first) : sample.place(last)].reshape(-1, sample.in_step, sample.paths).mean(axis=0)

    found = []
    for name, values in sample.states.items():
        early, late = by_phase(values, 0.25, 0.5).mean(axis=1), by_phase(values, 0.5, 1)
        change = mean_of(late[early.argmax()] - late[early.argmin()])
        what = f"change in the mean of {name} within a period"
        found.append(Measurement(what, change, -math.inf, 0, floor=1e-3 * float(np.abs(late).mean())))
    clearest = max(found, key=lambda one: np.nan_to_num(one.gap / (one.estimate.radius + 4 * one.floor)))
    text = (
        "A forcing acts, so a law would repeat with it and not be stationary; the kind of claim for that is periodic."
    )
    return Assessment(clearest, against_support=Reason(Code.NOT_SETTLED, text))
