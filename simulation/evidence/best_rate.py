"""The invasion rate by the best route that applies, and what follows from its sign."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ..engine.engine import Engine
from ..engine.progress import Progress
from ..estimates import UNDEFINED, Estimate, exactly
from ..language.model import INVASION
from ..system.methods import Cause, Undefined
from ..theory.constants import Constants
from ..theory.density.fate import starts_without_disease
from ..theory.density.laws import long_run_laws
from ..theory.density.results import LongRunLaws
from ..theory.outbreak import large_outbreak_can_last
from ..theory.skeleton import Skeleton
from ..theory.structure import Structure
from .invasion import measured_invasion_rate

ROUGH = 1 / 16  # of the full effort, for one point among many; the interval is four times as wide
_NO_INFECTED = Undefined(Cause.NO_VALUE, "the file does not name its infected")


class Route(StrEnum):
    EXACT = "exact"
    SIMULATED = "simulated"


@dataclass(frozen=True)
class Rate:
    estimate: Estimate
    route: Route | None  # None where it is undefined
    undefined: Undefined | None = None

    @property
    def found(self) -> Estimate | Undefined:
        return self.undefined or self.estimate


@dataclass(frozen=True)
class Outlook:
    """What the leading sentence needs, and takes too long to follow a slider."""

    rate: Rate
    outbreak_can_last: bool  # although the rate is negative


def with_simulated(constants: Constants, found: Estimate | Undefined) -> Constants:
    if isinstance(found, Undefined):
        return constants.without_invasion_rate(found)
    return constants.with_invasion_rate(found.value, found.low, found.high)


def best_rate(engine: Engine, constants: Constants, seed: int, effort: float, progress: Progress) -> Rate:
    if not constants.system.infected:
        return Rate(UNDEFINED, None, _NO_INFECTED)
    if not constants.invasion_needs_simulation:
        undefined = constants.why_undefined(INVASION)
        return Rate(exactly(constants.number(INVASION)), None if undefined else Route.EXACT, undefined)
    with np.errstate(all="ignore"):
        measured = measured_invasion_rate(engine, Skeleton(Structure(constants)), seed, progress, effort)
    if isinstance(measured, Undefined):
        return Rate(UNDEFINED, None, measured)
    return Rate(measured.estimate, Route.SIMULATED)


def outlook(engine: Engine, constants: Constants, seed: int, progress: Progress) -> Outlook:
    rate = best_rate(engine, constants, seed, 1, progress)
    return Outlook(rate, rate.estimate.high < 0 and large_outbreak_can_last(constants))


def laws_of_the_long_run(engine: Engine, constants: Constants, seed: int, progress: Progress) -> LongRunLaws:
    """They need only the sign of the rate."""
    if constants.invasion_needs_simulation and not starts_without_disease(constants):
        rate = best_rate(engine, constants, seed, ROUGH, progress.aside())
        if not (rate.estimate.low > 0 or rate.estimate.high < 0):
            rate = best_rate(engine, constants, seed, 1, progress)
        constants = with_simulated(constants, rate.found)
    return long_run_laws(constants)
