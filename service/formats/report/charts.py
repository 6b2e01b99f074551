"""The figure for a counterexample."""

import math

import numpy as np

from ....simulation.evidence.measurement import Measurement
from ....simulation.language.numerals import rounded_text
from .blocks import Chart, Point

_PADDING, _NEAREST_TICKS, _LEVEL = 0.08, 0.14, 0.002  # as shares of the height


def running_chart(measured: Measurement) -> Chart | None:
    """None if it has no course in time, or only a level line, which a sentence tells as well."""
    running = measured.running
    rows = np.array([running.value, running.low, running.high])
    is_finite = np.isfinite(rows).all(axis=0)
    t, rows = running.t[is_finite], rows[:, is_finite]
    if t.size < 4 or not math.isfinite(measured.bound):
        return None
    late = rows[:, t.size // 4 :]  # the transient would flatten the rest, and is left out where it does
    low, high = min(late.min(), measured.bound), max(late.max(), measured.bound)
    scale = _Scale(low, high)

    if np.ptp(late[0]) <= _LEVEL * (high - low):
        return None

    def points(values: np.ndarray) -> list[Point]:
        placed = [(float(time / t[-1]), scale.place(value)) for time, value in zip(t, values, strict=True)]
        first = max((index + 1 for index, (_, y) in enumerate(placed) if not 0 <= y <= 1), default=0)
        return placed[first:]

    return Chart(
        caption=f"The {measured.label} at the counterexample, as the run goes on, with its 99.9% interval. "
        f"The dashed line is the claim's bound, {rounded_text(measured.bound)}.",
        x_label="time",
        x_ticks=[(share, rounded_text(share * t[-1])) for share in (0, 0.5, 1)],
        y_ticks=scale.ticks([measured.bound, float(rows[0, -1])]),
        level=scale.place(measured.bound),
        line=points(rows[0]),
        edges=[points(rows[1]), points(rows[2])],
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
