"""The solution without noise: by the compiled solver where it gets through, and else by SciPy's for stiff equations."""

import ctypes
import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..checkpoints import checkpoint, holding
from ..forks import delaying_forks
from ..language.expressions import Apply, is_condition, names_in, parts_of
from ..system.equations import Equations
from ..theory.constants import Constants
from ..theory.forcing import acting_parts, landmarks_between, switches_too_often
from ..theory.levels import held_rows
from .codegen import kernel_constants, solved_in_logarithms
from .extended.leaps import SAME_TIME, Leaps
from .extended.solved_past import no_past_yet
from .machine_code import Kernel
from .ode import TOLERANCE, Effort, Position, Slopes

_USUAL_STEPS = 50_000  # besides one for each of the run's
_SLIDING_STEPS = 200_000
_STIFF_STEPS = 20_000
_UNLESS_STIFF = 20  # times as many steps are allowed, since no other solver would need fewer
_RISEN = 1e3  # a value that was lost and has grown by this factor would matter again
_STEPS_AT_ONCE = 2_000  # about a millisecond
_SLOPE_FUNCTION = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_double, ctypes.c_void_p)
_one_stiff_solver = threading.Lock()  # LSODA does not promise to be reentrant
_UNEVEN = 1e-4  # of a step: a shorter neighbour is next to nothing
_MOST_NOTED = 4_000_000  # numbers in a course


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


class _Attempt:
    """What one method finds, with logarithms in place of some variables."""

    def __init__(self, x: np.ndarray, times: int, room: int) -> None:
        self.values, self.rows = np.full((x.size, times), np.nan), [np.append(0.0, x)[None]]
        self.room = room

    def note(self, rows: np.ndarray) -> None:
        self.room -= rows.size
        if self.room >= 0:
            self.rows.append(rows)


@np.errstate(all="ignore")
def solution_without_noise(
    constants: Constants,
    equations: Equations,
    start: np.ndarray,
    kernel: Kernel,
    leaps: Leaps,
    solve: Callable[..., bool],
    times: np.ndarray,
    run_steps: int,
    keeps_course: bool,
) -> Solution:
    """`equations` are those that the kernel was made from."""
    room = _MOST_NOTED * keeps_course
    in_logarithms = solved_in_logarithms(equations)
    slopes = Slopes(
        address=kernel.address,
        constants=kernel.constants(kernel_constants(equations, constants)),
        is_logarithm=np.array([name in in_logarithms for name in equations.variables]),
        held=held_rows(constants),
    )
    # A solver that stops at each switch and peak of a forcing cannot step over a pulse.
    marks = np.minimum(leaps.pulse_times[:-1], times[-1])
    if forced := acting_parts(constants, equations.drift.values()):
        if switches_too_often(forced, constants, times[-1]):
            unknown = np.where(times == 0, start[:, None], np.nan)
            return Solution(unknown, times, unknown, False, slopes.is_logarithm)
        marks = np.union1d(marks, landmarks_between(forced, constants, 0, times[-1]))
    stops, x = np.union1d(times, marks), np.where(slopes.is_logarithm, np.log(start), start)
    size, no_past = float(np.abs(start).max()) or 1.0, no_past_yet(constants, start, times[-1])

    def compiled(effort: Effort, most_steps: int) -> tuple[_Attempt, bool]:
        """Of these steps, `effort.steps` may be stiff."""
        found, clock = _Attempt(x, times.size, room), np.array([0, stops[-1] * 1e-6, 0, 0])
        position = Position(
            x.copy(), clock, np.empty(len(slopes.held)), largest=np.zeros(x.size), lifts=np.zeros(x.size)
        )
        past, taken = no_past, 0
        while taken < most_steps and clock[3] < effort.steps:
            checkpoint()
            # Each stop takes a step, so the solver pauses before the last of these, unless that is the end.
            ahead = stops[np.searchsorted(stops, position.clock[0]) :][: 2 * _STEPS_AT_ONCE]
            at_stops = np.full((start.size, ahead.size), np.nan)
            past, now = (
                past.with_room(_STEPS_AT_ONCE, position.clock[0]),
                effort._replace(steps=min(most_steps - taken, _STEPS_AT_ONCE)),
            )
            course = np.empty((now.steps + ahead.size, 1 + x.size))
            course[:, 0] = np.nan
            is_over = solve(slopes, position, ahead, now, leaps, past, at_stops, course)
            found.note(course[~np.isnan(course[:, 0])])
            among = slice(np.searchsorted(times, ahead[0]), np.searchsorted(times, ahead[-1], "right"))
            found.values[:, among] = at_stops[:, np.searchsorted(ahead, times[among])]
            if is_over:
                return found, True
            taken += _STEPS_AT_ONCE
        return found, False

    usual_steps = _USUAL_STEPS + run_steps + 100 * marks.size + int(times[-1] / no_past.longest_step)
    can_slide = _switches_with_the_state(equations)  # along the switch, in ever shorter steps
    best, is_final = compiled(Effort(usual_steps, 0.0, size), usual_steps * (1 if can_slide else _UNLESS_STIFF))
    if not is_final and can_slide:
        effort = Effort(20 * _SLIDING_STEPS, shortest=times[-1] / _SLIDING_STEPS, size=1e-3 * size)
        best = _further(best, compiled(effort, effort.steps)[0])
    for least in () if equations.inputs else (1e-100 * size, 1e-12 * size):  # LSODA knows no delays
        if not is_final and np.isnan(best.values[:, -1]).any():
            best = _further(best, _stiff_solution(slopes, leaps, x, times, marks, least, room))
    values, rows = best.values, np.concatenate(best.rows).T.copy()
    for states in (values, rows[1:]):
        states[slopes.is_logarithm] = np.exp(states[slopes.is_logarithm])
    values[:, 0], rows[1:, 0] = start if leaps.pulse_times[0] > 0 else values[:, 0], start
    if best.room < 0:
        return Solution(values, times, values, False, slopes.is_logarithm)
    return Solution(values, rows[0], rows[1:], bool(np.isfinite(values).all()), slopes.is_logarithm)


def _further(first: _Attempt, second: _Attempt) -> _Attempt:
    return second if np.isnan(second.values).sum() < np.isnan(first.values).sum() else first


def _switches_with_the_state(equations: Equations) -> bool:
    return any(
        isinstance(part, Apply)
        and (is_condition(part) or part.operation in ("floor()", "mod()"))
        and not names_in(part).isdisjoint(equations.variables)
        for drift in equations.drift.values()
        for part in parts_of(drift)
    )


def _stiff_solution(
    slopes: Slopes, leaps: Leaps, start: np.ndarray, times: np.ndarray, marks: np.ndarray, least: float, room: int
) -> _Attempt:
    """By LSODA, started anew at each mark. Values smaller than `least` are not followed."""
    from scipy.integrate import LSODA  # it takes a third of a second to load, and few models need it

    function, x = _SLOPE_FUNCTION(slopes.address), _after_pulses(slopes, leaps, start, -1, 0)
    found, is_absent = _Attempt(x, times.size, room), x == -np.inf
    solution, is_lost = found.values, np.zeros(x.size, bool)
    growth = 0.0  # of the logarithm of what is lost, since it was
    solution[:, 0], steps_left = x, _STIFF_STEPS + 50 * marks.size
    tolerances = np.where(slopes.is_logarithm, TOLERANCE, least)

    def slope(t: float, state: np.ndarray) -> np.ndarray:
        state, result = np.ascontiguousarray(state), np.empty(start.size)
        function(state.ctypes.data, slopes.constants.ctypes.data, t, result.ctypes.data)
        return np.where(is_absent, 0, result)

    edges = np.union1d(marks, times[[0, -1]])
    with holding(_one_stiff_solver), delaying_forks():
        for begin, end in pairwise(edges):
            is_absent[:] = x == -np.inf
            if end - begin <= 1e-12 * end:  # the two sides of a switch
                x = _after_pulses(slopes, leaps, x, begin, end)
                solution[:, (times > begin) & (times <= end)] = x[:, None]
                found.note(np.append(end, x)[None])
                continue
            first_step = min(1e-12 * times[-1], end - begin)
            solver = LSODA(
                slope, begin, np.where(is_absent, -1e4, x), end, first_step, rtol=TOLERANCE / 10, atol=tolerances
            )
            while solver.status == "running" and steps_left > 0 and np.all(np.abs(solver.y) < 1e150):
                steps_left -= 1
                checkpoint()
                before = solver.y.copy()
                solver.step()
                is_lost |= ~slopes.is_logarithm & (np.abs(solver.y) < least) & (np.abs(solver.y) < np.abs(before))
                rate = _growth_by_itself(slope, solver.t, solver.y, is_lost, least)
                growth = 0.0 if rate is None else growth + rate * (solver.t - (solver.t_old or begin))
                has_risen = is_lost & (np.abs(solver.y) > _RISEN * least)
                if rate is not None and (growth > np.log(_RISEN) or has_risen.any()):
                    return found
                is_lost &= ~has_risen
                found.note(np.append(solver.t, solver.y)[None])
                passed = slice(*np.searchsorted(times, [solver.t_old or begin, solver.t], "right"))
                if solver.status != "failed" and passed.stop > passed.start:
                    solution[:, passed] = solver.dense_output()(times[passed])
            if solver.status != "finished":
                break
            x = _after_pulses(slopes, leaps, np.where(is_absent, -np.inf, solver.y), begin, end)
            solution[:, np.abs(times - end) <= SAME_TIME * end] = x[:, None]
            found.note(np.append(end, x)[None])
    return found


def _growth_by_itself(
    slope: Callable[[float, np.ndarray], np.ndarray], t: float, x: np.ndarray, is_lost: np.ndarray, least: float
) -> float | None:
    """The rate of the values that fell below `least`; None if others feed them.

    They are rounding errors, which long implicit steps can even keep down, so their return cannot be followed.
    """
    without = np.where(is_lost, 0, x)
    if not is_lost.any() or slope(t, without)[is_lost].any():
        return None
    slopes = [slope(t, without + least * unit)[is_lost] / least for unit in np.eye(x.size)[is_lost]]
    return float(np.linalg.eigvals(np.nan_to_num(slopes)).real.max())


def _after_pulses(slopes: Slopes, leaps: Leaps, x: np.ndarray, after: float, until: float) -> np.ndarray:
    first, last = np.searchsorted(leaps.pulse_times, np.array([after, until]) * (1 + SAME_TIME), "right")
    for leap in leaps.pulses[first:last]:
        leaps.given[: x.size] = np.where(slopes.is_logarithm, np.exp(x), x)
        pointers = [array.ctypes.data for array in (leaps.given, leaps.constants, leaps.found)]
        _SLOPE_FUNCTION(leaps.address)(pointers[0], pointers[1], until, pointers[2])
        factors, rests = leaps.found[leap, : x.size], leaps.found[leap, x.size : -1]
        values = factors * leaps.given[: x.size] + rests
        x = np.where(slopes.is_logarithm, np.where(rests == 0, x + np.log(factors), np.log(values)), values)
    return x
