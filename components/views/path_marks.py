"""What the plots of paths show of regimes, jumps and pulses."""

from dataclasses import dataclass

import numpy as np

from ...service.results import Simulation

_MOST_MARKED = 80  # pulses


@dataclass(frozen=True)
class ShadeView:
    """The times at which the first path has one state of a regime."""

    regime: int
    text: str
    stretches: list[tuple[float, float]]


@dataclass(frozen=True)
class MarksView:
    shades: list[ShadeView]  # of each state but the first
    regime_count: int
    pulse_times: np.ndarray
    leap_times: np.ndarray  # by drawn path and leap, and NaN after its last
    highlights_first_path: bool


def marks_of(simulation: Simulation) -> MarksView:
    model, summary, pulses = simulation.scenario.model, simulation.summary, simulation.pulse_times
    edges, shades = np.concatenate([[0], (summary.t[1:] + summary.t[:-1]) / 2, summary.t[-1:]]), []
    for place, regime in enumerate(model.regimes.values()):
        assert summary.regimes is not None
        for state, label in list(enumerate(regime.labels))[1:]:
            ends = edges[np.flatnonzero(np.diff(summary.regimes[place] == state, prepend=False, append=False))]
            text = f"its {model.symbols[regime.name]}: {label}"
            shades.append(ShadeView(place, text, list(zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True))))
    return MarksView(
        shades=shades,
        regime_count=len(model.regimes),
        pulse_times=pulses if pulses.size <= _MOST_MARKED else pulses[:0],
        leap_times=leaps_of(simulation)[..., 0].astype(np.float32),
        highlights_first_path=bool(model.regimes or model.jumps),
    )


def leaps_of(simulation: Simulation) -> np.ndarray:
    """By drawn path and leap: its time, each variable before it, and each after it."""
    leaps = simulation.summary.leaps
    return np.empty((0, 0, 1 + 2 * len(simulation.scenario.model.variables))) if leaps is None else leaps
