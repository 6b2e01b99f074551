"""What a reader must know before trusting a run."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ...language.numerals import rounded_text, share_text
from ...reasons.reason import Reason
from ...theory.structure.leap_signs import leap_signs
from ...theory.structure.positivity import Positivity, positivity
from ..run import Run
from ..schemes import steps_of
from .statistics import Summary


class NoticeKind(StrEnum):
    FAILED = "failed"
    NEGATIVE = "negative"
    STIFF = "stiff"
    LAST_STEP = "last-step"


@dataclass(frozen=True)
class Notice:
    kind: NoticeKind
    text: str


def notices_for(run: Run, summary: Summary) -> list[Notice]:
    found, total = [], summary.path_count
    if summary.failed_paths:
        rest = "the statistics use the others" if summary.failed_paths < total else "no statistic is left at the end"
        text = f"{_of(summary.failed_paths, total)} failed at a pole or by overflow. They stop there, and {rest}."
        found.append(Notice(NoticeKind.FAILED, text))
    found += _negative_values(run, summary)
    is_lost = np.isnan(summary.deterministic).any(axis=0)
    if is_lost.any():
        text = (
            f"The solution without noise is undefined from t = {rounded_text(summary.t[is_lost.argmax()])}: "
            "it blows up there, meets 0/0, or changes too fast to follow."
        )
        found.append(Notice(NoticeKind.STIFF, text))
    return found


def _negative_values(run: Run, summary: Summary) -> list[Notice]:
    system = run.constants.system
    crossed = {
        name: int(count)
        for name, count in zip(system.variables, summary.crossed_zero, strict=True)
        if count and name not in system.signed
    }
    if not crossed:
        return []
    signs, by_cause = positivity(run.constants), dict[str, list[str]]()
    for name, count in crossed.items():
        finding = f"{name} went below zero in {_of(count, summary.path_count)}"
        by_cause.setdefault(_cause_of_crossing(name, run, signs), []).append(finding)
    return [Notice(NoticeKind.NEGATIVE, f"{'; '.join(parts)}. {cause}") for cause, parts in by_cause.items()]


def _cause_of_crossing(name: str, run: Run, signs: Positivity | Reason) -> str:
    if run.constants.system.events:
        return "The diffusion approximation does so where a box is nearly empty, and the rates read that as zero."
    if isinstance(signs, Reason):
        return f"Whether the equations allow it is {signs}."
    if name in signs.proved and run.takes_steps:
        return f"This is the {run.scheme.title()} scheme's error: the equations stay positive."
    if steps_of(run.stepped, run.scheme)[name].is_truncated:
        return "A step overshot zero, which the exact solution cannot pass; the equations read that as zero."
    if name in signs.pushed_below_zero:
        leap = leap_signs(run.constants).pushed_below_zero.get(name)
        return f"The equations allow it: {leap.text if leap else 'the noise or the drift does not stop at zero'}."
    return "A step overshot zero, or a negative variable fed it."


def _of(count: int, total: int) -> str:
    return f"{count:,} of {total:,} paths ({share_text(count / total)})" if total > 1 else "1 of 1 path"
