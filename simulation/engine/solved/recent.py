"""The solutions that were found last. A run's choice of step, its summary and its paths all ask for the same one."""

from collections.abc import Callable, Hashable

from .solution import Solution

_MOST_SOLUTIONS, _MOST_BYTES = 16, 16_000_000


class RecentSolutions:
    def __init__(self) -> None:
        self._kept: dict[Hashable, Solution] = {}  # the newest first. It is only ever replaced, so threads can share it

    def get(self, key: Hashable, solve: Callable[[], Solution]) -> Solution:
        if found := self._kept.get(key):
            return found
        found, kept, room = solve(), {}, _MOST_BYTES
        found.values.flags.writeable = found.course.flags.writeable = False
        for its_key, solution in [(key, found), *self._kept.items()][:_MOST_SOLUTIONS]:
            if (size := solution.t.nbytes + solution.course.nbytes + solution.values.nbytes) <= room:
                kept[its_key], room = solution, room - size
        self._kept = kept
        return found
