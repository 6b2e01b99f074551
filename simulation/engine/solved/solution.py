"""A solution without noise, and its values between the solver's steps."""

from dataclasses import dataclass, replace

import numpy as np

from ..leaps.leaps import SAME_TIME

_UNEVEN = 1e-4  # of a step: a shorter neighbour is next to nothing


@dataclass(frozen=True)
class Solution:
    """Arrays are by variable and time."""

    values: np.ndarray  # at the times that were asked for; NaN from where it ends, or cannot be followed
    t: np.ndarray  # of the solver's own steps, between which it is nearly straight. A pulse has its time twice
    course: np.ndarray  # at these
    is_whole: bool  # the course has every step, up to the last time
    is_logarithm: np.ndarray  # by variable: the solver follows it as one

    @np.errstate(all="ignore")
    def at(self, times: np.ndarray) -> np.ndarray:
        """Between two steps on a cubic, in the form that the solver follows."""
        t = self.t
        left = np.searchsorted(t, times * (1 + SAME_TIME), "right") - 1
        nodes = np.clip(left + np.arange(-1, 3)[:, None], 0, t.size - 1)
        values, (before, length, after) = self.course[:, nodes], np.diff(t[nodes], axis=0)
        as_logarithm = self.is_logarithm[:, None] & np.all(values > 0, axis=1)
        heights = np.where(as_logarithm[:, None], np.log(values), values)
        earlier, rise, later = np.diff(heights, axis=1).swapaxes(0, 1)
        # How far each neighbouring step bends this one. One that is next to nothing, as at a switch, tells nothing.
        first = np.where(before > _UNEVEN * length, (rise - earlier * length / before) / (1 + before / length), np.nan)
        second = np.where(after > _UNEVEN * length, (later * length / after - rise) / (1 + after / length), np.nan)
        share = (times - t[left]) / length
        bend = (1 - share) * np.where(np.isnan(first), second, first) + share * np.where(
            np.isnan(second), first, second
        )
        between = heights[:, 1] + share * (rise - (1 - share) * np.nan_to_num(bend))
        is_on_a_step = times <= t[left] * (1 + SAME_TIME)
        return np.where(is_on_a_step, values[:, 1], np.where(as_logarithm, np.exp(between), between))

    def until(self, time: float) -> "Solution":
        """With its course cut off there."""
        count = int(np.searchsorted(self.t, time * (1 + SAME_TIME), "right"))
        if count == self.t.size:
            return self
        course = np.column_stack([self.course[:, :count], self.at(np.array([time]))])
        return replace(self, t=np.append(self.t[:count], time), course=course)


class Attempt:
    """What one method finds, with logarithms in place of some variables."""

    def __init__(self, x: np.ndarray, times: int, room: int) -> None:
        self.values, self.rows = np.full((x.size, times), np.nan), [np.append(0.0, x)[None]]
        self.room = room

    def note(self, rows: np.ndarray) -> None:
        self.room -= rows.size
        if self.room >= 0:
            self.rows.append(rows)
