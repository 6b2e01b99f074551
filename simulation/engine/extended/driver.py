"""Takes one block of paths through time, as the plain driver does, but looks up after every step.

A switch or a jump acts at the end of the step in which it comes. A pulse cuts its step in two.
"""

from typing import NamedTuple

import numpy as np
from numba import float32, types, uint64

from ..brownian import CHUNK, chunk_of_normals, no_pieces_yet, pause
from ..driver import (
    INTEGRAL,
    LOGARITHM,
    LOWEST,
    RUN_TYPES,
    STATE,
    Block,
    Schedule,
    Stepper,
    save_rows,
    stop_failed,
)
from ..extremes import enter_seen, nothing_seen, see
from ..intrinsics import (
    FLUSH_DENORMALS,
    bits_where_above,
    borrowing,
    call,
    compiled,
    float_mode,
    highest_bit,
    set_float_mode,
)
from ..noise import LANES, fill_normals
from ..underflow import STEPS_BETWEEN_LOOKS, keep_in_range
from ..vector_math import lower
from .chance import CHOICE, SIZE, SOURCES_TYPE, TURN, Sources, chosen, drawn, jump_size, waiting_time
from .leaps import LEAPS_TYPE, SAME_TIME, Leaps, after_leap
from .state import EXTRAS_TYPE, Extras


class Inputs(NamedTuple):
    """The last rows of the work array, which the kernel reads: each regime's state, and then each delayed value."""

    first_row: int
    lags: np.ndarray
    rings: np.ndarray  # by delay: the place of its variable in the past
    delayed: np.ndarray  # by that place: the variable


_integers = types.int64[::1]
_INPUTS_TYPE = types.NamedTuple((types.int64, types.float64[::1], _integers, _integers), Inputs)
ADVANCE_SIGNATURE = types.void(*RUN_TYPES, _INPUTS_TYPE, SOURCES_TYPE, LEAPS_TYPE, EXTRAS_TYPE, types.int64, _integers)


@compiled
def advance(
    stepper: Stepper,
    schedule: Schedule,
    block: Block,
    inputs: Inputs,
    sources: Sources,
    leaps: Leaps,
    extras: Extras,
    until: int,
    cancelled: np.ndarray,
) -> None:
    """Until `until` steps are taken, or until another thread sets `cancelled[0]`."""
    mode = float_mode()
    set_float_mode(mode | FLUSH_DENORMALS)
    parts, saved_steps, dt, variables = schedule.parts, schedule.saved_steps, schedule.dt, stepper.variables
    work, width, constants, past = block.work, stepper.motions * LANES, stepper.constants, extras.past
    pieces, seen = (
        no_pieces_yet(schedule.halvings, parts, stepper.motions),
        nothing_seen(block.extremes, block.first_path),
    )
    words, extra, ends, soonest = pieces.words, pieces.fresh, np.empty(LANES), extras.clocks[-1]
    saved = block.saved[:, :, block.first_path : block.first_path + LANES]
    lags, rings, delayed, has_chance = inputs.lags, inputs.rings, inputs.delayed, extras.events.size > 0
    first_delayed_row = inputs.first_row + sources.switching.shape[0]

    now, next_pulse = block.position[0] // schedule.unit, leaps.pulse_times[extras.next_pulse[0]]
    if next_pulse == 0.0:
        _read_past(work, first_delayed_row, lags, rings, delayed, past, 0, 0.0, dt)
        next_pulse = _pulses_until(0.0, work, variables, inputs.first_row, leaps, extras)
        _remember(work, delayed, past, 0)
        save_rows(work, block.lifts, schedule.saved_rows, saved, 0)
    next_save, resumed_at = np.searchsorted(saved_steps, now, "right"), now
    while now < until and not cancelled[0]:
        chunk_start = now - now % CHUNK
        chunk_end = min(chunk_start + CHUNK, until)
        noise = chunk_of_normals(block.streams, pieces, chunk_start, chunk_end, now == resumed_at)
        while now < chunk_end:
            whole = (schedule.last_dt if now + 1 == saved_steps[-1] else dt) / parts
            for part in range(parts):
                time, row = now * dt + part * whole, (now - chunk_start) * parts + part
                end, left = time + whole, whole
                while left > 0.0:
                    length = next_pulse - time if next_pulse < end * (1 - SAME_TIME) else left
                    _read_past(work, first_delayed_row, lags, rings, delayed, past, now, time, dt)
                    if length < left:
                        _cut(noise, row * width, width, length / left, extras.cut_streams, words, extra)
                        call(stepper.address, (work, extra, constants, time, length, 0, 1))
                    else:
                        call(stepper.address, (work, noise, constants, time - row * length, length, row, row + 1))
                    since, time, left = time, time + length, left - length
                    if seen.size and ((now + 1) % schedule.stride == 0 or next_pulse <= time * (1 + SAME_TIME)):
                        see(work, seen, time)
                    if has_chance:
                        for i in range(LANES):
                            ends[i] = time
                        due = bits_where_above(ends, soonest)
                        if due:
                            _events(due, since, time, work, variables, inputs.first_row, sources, leaps, extras)
                    if next_pulse <= time * (1 + SAME_TIME):
                        next_pulse = _pulses_until(time, work, variables, inputs.first_row, leaps, extras)
                        see(work, seen, time)
            now += 1
            _remember(work, delayed, past, now)
            if now == schedule.integrate_from:
                stop_failed(work, variables)
                for index in range(INTEGRAL * variables * LANES, inputs.first_row * LANES):
                    work[index] = 0.0
            if now == saved_steps[next_save]:
                stop_failed(work, variables)
                save_rows(work, block.lifts, schedule.saved_rows, saved, next_save)
                enter_seen(seen, block.extremes, next_save, block.first_path)
                block.position[0] = now * schedule.unit  # for the progress bar
                next_save += 1
        if now % STEPS_BETWEEN_LOOKS == 0:
            keep_in_range(work, block.lifts, stepper.is_left_alone)
    if now > resumed_at:
        pause(block.streams, pieces, now)
        enter_seen(seen, block.extremes, next_save, block.first_path)
    block.position[0] = now * schedule.unit
    set_float_mode(mode)


@borrowing
def _remember(work: np.ndarray, delayed: np.ndarray, past: np.ndarray, step: int) -> None:
    for ring in range(delayed.size):
        slot, first = step % (len(past) - 1), uint64(delayed[ring] * LANES)
        for i in range(LANES):
            past[slot, ring, i] = work[first + uint64(i)]


@borrowing
def _read_past(
    work: np.ndarray,
    first_row: int,
    lags: np.ndarray,
    rings: np.ndarray,
    delayed: np.ndarray,
    past: np.ndarray,
    step: int,
    time: float,
    dt: float,
) -> None:
    """Along a straight line between two steps, or between the last step and the present."""
    for delay in range(lags.size):
        ring, place, size = rings[delay], (time - lags[delay]) / dt + 1e-9, len(past) - 1
        row, present = uint64((first_row + delay) * LANES), uint64(delayed[ring] * LANES)
        if place >= step:
            weight = min((place - step) / (time / dt + 1e-9 - step), 1.0) if lags[delay] > 0.0 else 1.0
            for i in range(LANES):
                work[row + uint64(i)] = (1 - weight) * past[step % size, ring, i] + weight * work[present + uint64(i)]
        else:
            earlier, later = (int(place) % size, (int(place) + 1) % size) if place >= 0.0 else (size, size)
            weight = max(place - 1e-9 - np.floor(place), 0.0)
            for i in range(LANES):
                work[row + uint64(i)] = (1 - weight) * past[earlier, ring, i] + weight * past[later, ring, i]


@compiled
def _cut(
    noise: np.ndarray, first: int, width: int, share: float, streams: np.ndarray, words: np.ndarray, part: np.ndarray
) -> None:
    """By a Brownian bridge: `part` gets the normals for that share of a step, and `noise` those for the rest."""
    fill_normals(streams, words, part)
    near, far = float32(np.sqrt(share)), float32(np.sqrt(1 - share))
    for i in range(width):
        whole, other = noise[first + i], part[i]
        part[i], noise[first + i] = near * whole + far * other, far * whole - near * other


@borrowing
def _pulses_until(
    time: float, work: np.ndarray, variables: int, first_input: int, leaps: Leaps, extras: Extras
) -> float:
    """Gives the time of the next."""
    while leaps.pulse_times[extras.next_pulse[0]] <= time * (1 + SAME_TIME):
        when = leaps.pulse_times[extras.next_pulse[0]]
        for lane in range(LANES):
            _ask(lane, when, 0.0, work, variables, first_input, leaps)
            _leap(lane, when, leaps.pulses[extras.next_pulse[0]], work, variables, leaps, extras)
        extras.next_pulse[0] += 1
    return leaps.pulse_times[extras.next_pulse[0]]


@borrowing
def _events(
    due: int,
    since: float,
    until: float,
    work: np.ndarray,
    variables: int,
    first_input: int,
    sources: Sources,
    leaps: Leaps,
    extras: Extras,
) -> None:
    """All in each lane that is due, in their order. A jump's clock runs at its highest rate, and is thinned."""
    clocks, events, regimes = extras.clocks, extras.events, len(sources.switching)
    while due:
        lane = highest_bit(due)
        due ^= uint64(1) << uint64(lane)
        key = extras.keys[lane]
        while True:
            source = 0
            for other in range(1, len(events)):
                source = (
                    source if clocks[source, lane] <= clocks[other, lane] or np.isnan(clocks[source, lane]) else other
                )
            time, event, cell = clocks[source, lane], events[source, lane], (first_input + source) * LANES + lane
            if time >= until:
                break
            if np.isnan(time):
                time = since
            elif source < regimes:
                work[cell] = chosen(sources.switching, source, int(work[cell]), drawn(key, source, event, CHOICE))
            else:
                jump, first, second = source - regimes, drawn(key, source, event, SIZE), drawn(key, source, event, TURN)
                size = jump_size(sources.laws[jump], sources.sizes, jump, first, second)
                _ask(lane, time, size, work, variables, first_input, leaps)
                if drawn(key, source, event, CHOICE) * sources.bounds[jump] < leaps.found[jump, -1]:
                    _leap(lane, until, jump, work, variables, leaps, extras)
            rate = (
                sources.switching[source, int(work[cell]), -1] if source < regimes else sources.bounds[source - regimes]
            )
            clocks[source, lane], events[source, lane] = time + waiting_time(rate, key, source, event + 1), event + 1
        clocks[-1, lane] = time


@borrowing
def _ask(lane: int, time: float, size: float, work: np.ndarray, variables: int, first_input: int, leaps: Leaps) -> None:
    given = leaps.given
    for j in range(given.size - 1):
        given[j] = work[(j if j < variables else first_input + j - variables) * LANES + lane]
    given[-1] = size
    call(leaps.address, (given, leaps.constants, time, leaps.found))


@borrowing
def _leap(lane: int, time: float, leap: int, work: np.ndarray, variables: int, leaps: Leaps, extras: Extras) -> None:
    """As the kernel has just said."""
    for j in range(variables):
        factor, rest = leaps.found[leap, j], leaps.found[leap, variables + j]
        if factor != 1.0 or rest != 0.0:
            cell, rows = j * LANES + lane, variables * LANES
            x, logarithm = after_leap(work[STATE * rows + cell], work[LOGARITHM * rows + cell], factor, rest)
            work[STATE * rows + cell], work[LOGARITHM * rows + cell] = x, logarithm
            work[LOWEST * rows + cell] = lower(work[LOWEST * rows + cell], x)
    if lane < extras.noted.size:
        entry = extras.noted[lane]
        extras.noted[lane] += 1
        if entry < extras.notes.shape[1]:
            extras.notes[lane, entry, 0] = time
            for j in range(variables):
                extras.notes[lane, entry, 1 + j] = leaps.given[j]
                extras.notes[lane, entry, 1 + variables + j] = work[j * LANES + lane]
