"""What a reader must know before trusting a run."""

from dataclasses import dataclass

import numpy as np

from ...service.scenarios.scenario import Scenario
from ..language.numerals import exact_text, rounded_text, share_text
from ..theory.constants import Constants
from ..theory.positivity import leaks, positive_by_form
from ..theory.time_scales import LARGE_STEP, fastest_rate
from .forms import forms_of
from .statistics import QUANTILES, Summary


@dataclass(frozen=True)
class Notice:
    kind: str
    text: str


def notices_for(scenario: Scenario, constants: Constants, summary: Summary) -> list[Notice]:
    found, total, grid = [], summary.path_count, scenario.grid
    if summary.failed_paths:
        rest = "the statistics use the others" if summary.failed_paths < total else "no statistic is left at the end"
        text = f"{_of(summary.failed_paths, total)} failed at a pole or by overflow. They stop there, and {rest}."
        found.append(Notice("failed", text))
    found += _negative_values(scenario, constants, summary)

    # The start is where rates often peak, and it is there even if nothing else is.
    marks = np.unique(np.r_[: min(4, summary.t.size), : summary.t.size : 16])
    typical = np.hstack([summary.deterministic[:, marks], summary.quantiles[:, QUANTILES.index(0.5), marks]])
    rate = fastest_rate(constants, np.tile(summary.t[marks], 2), typical)
    if rate * min(scenario.dt, scenario.T) > LARGE_STEP:
        text = (
            f"The step dt = {exact_text(scenario.dt)} is too large for rates up to {rounded_text(rate)}: "
            f"the paths may be inaccurate. Try {rounded_text(0.6 * LARGE_STEP / rate, 1)} or less."
        )
        found.append(Notice("step", text))
    if (lost := np.isnan(summary.deterministic).any(axis=0)).any():
        text = (
            f"The solution without noise is undefined from t = {rounded_text(summary.t[lost.argmax()])}: "
            "it blows up there, or is too stiff to follow."
        )
        found.append(Notice("stiff", text))
    if grid.last_dt != grid.dt:
        found.append(Notice("last-step", f"T is no multiple of dt, so the last step is {rounded_text(grid.last_dt)}."))
    return found


def _negative_values(scenario: Scenario, constants: Constants, summary: Summary) -> list[Notice]:
    counts = zip(scenario.model.variables.values(), summary.crossed_zero, strict=True)
    crossed = {variable.name: int(count) for variable, count in counts if count and variable.start.domain.lower >= 0}
    if not crossed:
        return []
    positive, leaking, by_cause = positive_by_form(constants), leaks(constants), dict[str, list[str]]()
    forms = dict(zip(scenario.model.variables, forms_of(scenario.model, scenario.scheme), strict=True))
    for name, count in crossed.items():
        if name in positive:
            cause = f"This is the {scenario.scheme.title()} scheme's error: the equations stay positive."
        elif forms[name].overshoots:
            cause = "A step overshot zero, where the exact solution stops; the equations read that as zero."
        elif name in leaking:
            cause = "The equations allow it: the noise or the drift does not stop at zero."
        else:
            cause = "A step overshot zero, or a negative variable fed it."
        by_cause.setdefault(cause, []).append(f"{name} went below zero in {_of(count, summary.path_count)}")
    return [Notice("negative", f"{'; '.join(parts)}. {cause}") for cause, parts in by_cause.items()]


def _of(count: int, total: int) -> str:
    return f"{count:,} of {total:,} paths ({share_text(count / total)})" if total > 1 else "1 of 1 path"
