"""What a reader must know before trusting a run."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ...language.numerals import listed, rounded_text, share_text
from ...reasons.reason import Reason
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
    is_remark: bool = False  # it casts no doubt on the run


def notices_for(run: Run, summary: Summary) -> list[Notice]:
    found, total = [], summary.path_count
    if summary.failed_paths:
        rest = "the statistics use the others" if summary.failed_paths < total else "no statistic is left at the end"
        failed = _of(summary.failed_paths, total)
        text = f"{failed} failed (a division by zero, or a number too large). They stop there, and {rest}."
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
    for name in crossed:
        by_cause.setdefault(_cause_of_crossing(name, run, signs), []).append(name)
    notices = []
    for cause, names in by_cause.items():
        findings = "; ".join(f"{name} went below zero in {_of(crossed[name], summary.path_count)}" for name in names)
        is_remark = all(_is_harmless(name, run, signs) for name in names)
        aside = f" No other variable depends on {listed(names)}." * is_remark
        notices.append(Notice(NoticeKind.NEGATIVE, f"{findings}. {cause}{aside}", is_remark))
    return notices


def _is_harmless(name: str, run: Run, signs: Positivity | Reason) -> bool:
    """The equations themselves take it below zero, and that changes neither the disease nor any other variable."""
    system = run.constants.system
    if system.events or isinstance(signs, Reason) or name not in signs.pushed_below_zero or name in system.infected:
        return False
    others = [other for other in system.variables if other != name]
    return bool(others) and name not in system.traits.upstream_of(others)


def _cause_of_crossing(name: str, run: Run, signs: Positivity | Reason) -> str:
    if run.constants.system.events:
        return "The diffusion approximation does so where a compartment is nearly empty; the rates treat that as zero."
    if isinstance(signs, Reason):
        return f"Whether the equations allow it is {signs}."
    if name in signs.proved and run.takes_steps:
        return "That is an error of the numerical scheme: the exact solution stays positive."
    if steps_of(run.stepped, run.scheme)[name].is_truncated:
        return "A step overshot zero, which the exact solution cannot pass; the equations treat that as zero."
    if name in signs.pushed_below_zero:
        return f"The equations allow it: {signs.pushed_below_zero[name].text}."
    return "A step overshot zero, or another variable that was negative pulled it down."


def _of(count: int, total: int) -> str:
    return f"{count:,} of {total:,} paths ({share_text(count / total)})" if total > 1 else "1 of 1 path"
