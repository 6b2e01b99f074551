"""The start with the infected put back where they came from."""

import numpy as np

from ...language.evaluate import evaluate
from ...slices import in_slices
from ...system.system import System
from ...system.transfers import PossibleTransfer, possible_transfers
from ..dynamics.conservation import has_total_in_a_delay, laws_of_drift
from ..dynamics.history import arriving
from ..dynamics.transfers import checked_transfers
from ..numerics.arrays import Cases, Floats
from ..numerics.tolerances import NEGLIGIBLE, TINY
from ..values.given import GivenConstants
from ..values.scattering import scattered_values

_FEW_TIMES = np.array([0.01, 0.3, 7.0, 150.0])


@np.errstate(all="ignore")
def start_without_disease(constants: GivenConstants) -> Floats:
    """By case and variable. Each infected class goes back up the flows that lead to it, so every total stays."""
    system, cases, names = constants.system, constants.cases, constants.system.variables
    start = constants.starts.copy()
    if not system.infected:
        return start
    if system.equations.delays:  # elsewhere the start is forgotten, and a long delay would only move it far away
        start += arriving(constants, start) * has_total_in_a_delay(constants, np.arange(cases))[:, None]
    at = scattered_values(constants, np.arange(cases), _FEW_TIMES)
    checked = [one for one in checked_transfers(possible_transfers(system.equations), at) if one.is_paid_for.any()]
    carriers = {*system.infected, *_only_count_the_latent(system, [one.transfer for one in checked])}
    healthy = [name for name in names if name not in carriers]
    tiny = NEGLIGIBLE * np.abs(start).sum(axis=1) + TINY

    # Classes in the order in which the disease reaches them, each with the shares of those who fed it.
    shares: dict[str, dict[str, Floats]] = {}
    while True:
        sources, newly = {*healthy, *shares}, dict[str, dict[str, Floats]]()
        for transfer, is_paid_for, _ in checked:
            source, target = transfer.source, transfer.target
            is_infection = not transfer.gain.names_in_factors.isdisjoint(system.infected)
            if source in sources and target not in sources and is_infection:
                weight = _weight(constants, transfer, start, tiny) * is_paid_for
                newly.setdefault(target, {})[source] = newly.get(target, {}).get(source, 0) + weight
        if not newly:
            break
        shares |= newly

    original = start.copy()
    for target in reversed(shares):
        moved, total = start[:, names.index(target)], sum(shares[target].values())
        for source, weight in shares[target].items():
            start[:, names.index(source)] += np.where(total > 0, moved * (weight / total), 0)
    start[:, [names.index(name) for name in carriers]] = 0
    return _on_the_same_level(constants, original, start, {source for fed in shares.values() for source in fed})


def _only_count_the_latent(system: System, transfers: list[PossibleTransfer]) -> set[str]:
    """Under a fixed latency nothing reads the exposed, so a file need not list them as infected."""
    ends = [(one.source, one.target) for one in transfers if system.equations.delays]
    feeding = {source for source, target in ends if target in system.infected}
    return feeding & system.traits.counters & {target for source, target in ends if source not in system.infected}


def _on_the_same_level(constants: GivenConstants, start: Floats, point: Floats, sources: set[str]) -> Floats:
    """Mends what the flows miss of a weighted total, such as that of pairs, in which an S–I pair counts twice."""
    system = constants.system
    # Counters give way first, then the classes that infection takes from, and the others last.
    by_name = (
        dict.fromkeys(sources, 1.0) | dict.fromkeys(system.traits.counters, 1e6) | dict.fromkeys(system.infected, 0)
    )
    freedom = np.array([by_name.get(name, 1e-3) for name in system.variables])

    def correction(cases: Cases) -> Floats:
        rows = laws_of_drift(constants, cases).weights
        if not rows.any():
            return np.zeros(rows.shape[:2])
        missing = rows @ (start - point)[cases, :, None]
        change = freedom * (np.linalg.pinv(rows * freedom, 1e-10) @ missing)[:, :, 0]
        change[:, system.mask(system.traits.counters)] = 0  # nothing reads them
        return np.where(np.abs(change) > NEGLIGIBLE * np.abs(start[cases]).max(axis=1, keepdims=True), change, 0)

    # Whether anything is missed follows from the form, so a few cases tell.
    if not correction(np.unique([0, len(start) // 2, len(start) - 1])).any():
        return point
    cases = np.arange(len(start))
    return point + in_slices(lambda part: correction(cases[part]), cases.size, 250)


def _weight(constants: GivenConstants, transfer: PossibleTransfer, start: Floats, tiny: Floats) -> Floats:
    """Its rate at the start with a few infected of each class. It is positive even where the rate is 0."""
    system = constants.system
    state = {
        name: tiny if name in system.infected else np.where(values == 0, tiny * NEGLIGIBLE, values)
        for name, values in zip(system.variables, start.T, strict=True)
    }
    rate = np.nan_to_num(np.abs(evaluate(transfer.gain.size, constants.at(state))), posinf=0)
    return rate + TINY * np.abs(state[transfer.source])
