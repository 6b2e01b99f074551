"""For the Sweep view."""

from dataclasses import dataclass

import numpy as np

from ...service.results import SimulatedSweep
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.vocabulary import Branch, Branches
from ...service.work.jobs import Task
from .captions import about_the_runs


@dataclass(frozen=True)
class BranchesView:
    name: str
    low: float
    high: float
    branches: list[Branch]
    remark: str


@dataclass(frozen=True)
class BandView:
    """By variable, and then by point."""

    x: np.ndarray
    low: np.ndarray
    high: np.ndarray
    time_average: np.ndarray
    caption: str


def branches(service: Service, scenario: Scenario) -> Task[BranchesView]:
    def described(found: Branches) -> BranchesView:
        remark = ""
        if found.undefined:
            remark = f"The equilibria are {found.undefined}."
        elif found.undefined_stability:
            remark = f"An equilibrium is also dashed where its stability is {found.undefined_stability}."
        return BranchesView(found.axis.name, found.axis.low, found.axis.high, found.branches, remark)

    return service.branches(scenario).then(described)


def simulated_band(service: Service, scenario: Scenario) -> Task[BandView]:
    def described(found: SimulatedSweep) -> BandView:
        outcomes = found.outcomes
        caption = about_the_runs(found.scenario, outcomes)
        return BandView(found.x, outcomes.low.T, outcomes.high.T, outcomes.time_average.T, caption)

    return service.simulated_sweep(scenario).then(described)
