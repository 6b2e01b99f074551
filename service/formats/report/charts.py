"""The figure for a theorem."""

import math

import numpy as np

from ....simulation.evidence.measurement import Measurement
from ....simulation.language.numerals import rounded_text
from .blocks import Chart, Point

_PADDING, _NEAREST_TICKS = 0.08, 0.14  # as shares of the height


def running_chart(measured: Measurement, about: str) -> Chart | None:
    """None if it has no course in time. The transient would flatten the rest, and is left out where it does."""
    running = measured.running
    rows = np.array([running.value, running.low, running.high])
    is_finite = np.isfinite(rows).all(axis=0)
    t, rows = running.t[is_finite], rows[:, is_finite]
    if t.size < 4 or not math.isfinite(measured.bound):
        return None
    late = rows[:, t.size // 4 :]
    scale = _Scale(min(late.min(), measured.bound), max(late.max(), measured.bound))

    def points(values: np.ndarray) -> list[Point]:
        placed = [(float(time / t[-1]), scale.place(value)) for time, value in zip(t, values, strict=True)]
        first = max((index + 1 for index, (_, y) in enumerate(placed) if not 0 <= y <= 1), default=0)
        return placed[first:]

    return Chart(
        caption=f"The {measured.name} {about}, with its 99.9% interval. The dashed line is what the claim allows.",
        x_label="length of the run",
        x_ticks=[(share, rounded_text(share * t[-1])) for share in (0, 0.5, 1)],
        y_ticks=scale.ticks([measured.bound, float(rows[0, -1])]),
        level=scale.place(measured.bound),
        line=points(rows[0]),
        edges=[points(rows[1]), points(rows[2])],
        dots=[],
    )


def margin_chart(margins: list[float], about: str) -> Chart:
    scale = _Scale(100 * min(*margins, -0.05), 100 * max(*margins, 0.05))
    return Chart(
        caption=f"The margin of {about} at each point with a verdict, in per cent of the value or the bound. "
        "Below the dashed line the value is on the wrong side, if perhaps within its interval.",
        x_label="points, sorted by margin",
        x_ticks=[((place - 0.5) / len(margins), str(place)) for place in dict.fromkeys([1, len(margins)])],
        y_ticks=scale.ticks([0, round(100 * margins[-1]), round(100 * margins[0]), 5, -5]),
        level=scale.place(0),
        line=[],
        edges=[],
        dots=[((place + 0.5) / len(margins), scale.place(100 * margin)) for place, margin in enumerate(margins)],
    )


class _Scale:
    def __init__(self, low: float, high: float) -> None:
        self._low, self._span = low, (high - low) or 1.0

    def place(self, value: float) -> float:
        return float(_PADDING + (1 - 2 * _PADDING) * (value - self._low) / self._span)

    def ticks(self, values: list[float]) -> list[tuple[float, str]]:
        """The first is sure to be there."""
        found: list[tuple[float, str]] = []
        for value in values:
            if all(abs(self.place(value) - other) > _NEAREST_TICKS for other, _ in found):
                found.append((self.place(value), rounded_text(value)))
        return found
