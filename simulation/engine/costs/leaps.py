"""How many switches, jumps and pulses runs will have, so that one that is too large can be refused before it starts."""

from collections.abc import Sequence
from dataclasses import replace

from ...language.numerals import rounded_text
from ...theory.structure.time_scales import rates_of_chance
from ..exact.faults import TooManyEventsError
from ..leaps.leaps import pulse_times
from ..native.intrinsics import LANES
from ..run import Run
from ..stepped.extended.state import check_memory


def with_expected_leaps(runs: Sequence[Run], most_events: float) -> list[Run]:
    found = []
    for run in runs:
        check_memory(run)
        pulses = pulse_times(run.constants, run.grid.T)[0].size
        found.append(replace(run, events_per_path=pulses + run.grid.T * sum(rates_of_chance(run.constants))))
    if (events := sum(run.blocks * LANES * run.events_per_path for run in found)) > most_events:
        raise TooManyEventsError(
            "T",
            f"The paths can have {rounded_text(events, 2)} switches, jumps and pulses, over the limit of "
            f"{rounded_text(most_events)}",
            "Lower paths, T or their rates.",
        )
    return found
