"""Exact laws of small Markov chains, computed without EpiNoise."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy import stats
from scipy.integrate import solve_ivp


def master_equation(start, events, times, most=np.inf):
    """The states, and their chances at each time. An event is its changes, and its rate from the time and the state."""
    states, moves = [tuple(start)], []
    for origin, state in enumerate(states):  # which grows meanwhile
        for changes, rate in events:
            after = tuple(int(count) for count in np.add(state, changes))
            if min(after) >= 0 and max(after) <= most:
                states += [after] * (after not in states)
                moves.append((origin, states.index(after), rate))
    origins, targets = (np.array([move[side] for move in moves]) for side in (0, 1))

    def slope(time, chances):
        flux = chances[origins] * [rate(time, *states[origin]) for origin, _, rate in moves]
        return np.bincount(targets, flux, len(states)) - np.bincount(origins, flux, len(states))

    laws = [np.eye(len(states))[0]]
    for span in pairwise([0, *times]):
        laws.append(solve_ivp(slope, span, laws[-1], rtol=1e-8, atol=1e-11, max_step=0.05).y[:, -1])
    return np.array(states), laws[1:]


def final_size_and_peak(susceptible, infected, infection, recovery):
    """Of an SIR with the rates infection S I and recovery I, by following the order of its events."""
    sizes, peaks = np.zeros(susceptible + 1), np.zeros(susceptible + infected + 1)
    now = {(susceptible, infected, infected): 1.0}
    while now:
        after = defaultdict(float)
        for (S, I, peak), chance in now.items():
            if I == 0:
                sizes[susceptible - S] += chance
                peaks[peak] += chance
                continue
            infects = infection * S / (infection * S + recovery)
            after[S, I - 1, peak] += chance * (1 - infects)
            if S:
                after[S - 1, I + 1, max(peak, I + 1)] += chance * infects
        now = after
    return sizes, peaks


def assert_law(outcomes, chances):
    """Pearson's test at 0.01%. `outcomes` are places in `chances`, and the rare ones count as one."""
    counts = np.bincount(np.asarray(outcomes, int), minlength=len(chances))
    expected = np.asarray(chances) * len(outcomes)
    assert abs(expected.sum() / len(outcomes) - 1) < 1e-4
    is_rare = expected < 10
    is_rare[np.argmin(np.where(is_rare, np.inf, expected))] = True
    counts, expected = (np.append(row[~is_rare], row[is_rare].sum()) for row in (counts, expected))
    assert stats.chi2.sf(np.sum((counts - expected) ** 2 / expected), counts.size - 1) > 1e-4
