"""For the Map tab."""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from ...service.results import SimulatedMap
from ...service.scenarios.scenario import Scenario
from ...service.service import Service
from ...service.vocabulary import Model, RegimeMap, Truth, exact_text, rounded_text
from ...service.work.jobs import Task
from .captions import about_the_runs


@dataclass(frozen=True)
class Region:
    """Where one combination of theorems applies."""

    theorems: list[int]  # those that have a colour, by their places in `MapView.theorems`
    others: list[str]  # those that only get an outline
    short: str
    text: str


@dataclass(frozen=True)
class ThresholdLine:
    text: str
    pieces: list[np.ndarray]  # each is x, then y


@dataclass(frozen=True)
class MapView:
    x_name: str
    y_name: str
    x: np.ndarray
    y: np.ndarray
    region: np.ndarray  # at each point, an index into `regions`
    regions: list[Region]
    theorems: list[str]  # all that can have a colour, also if they apply nowhere here, so that each keeps its own
    silence: str  # the name of where none of them speaks
    everywhere: list[str]  # theorems that apply all over the map, and so get no colour
    missing: str
    variable: str  # whose outcome can be simulated
    lines: list[ThresholdLine]


@dataclass(frozen=True)
class DotsView:
    x: np.ndarray
    y: np.ndarray
    area: np.ndarray  # as a share of the ring around the dot
    texts: list[str]
    caption: str


def regions(service: Service, scenario: Scenario) -> Task[MapView]:
    variable = service.shown_variable(scenario)
    return service.regime_map(scenario, fine=True).then(lambda found: _map(scenario.model, found, variable))


def simulated_dots(service: Service, scenario: Scenario) -> Task[DotsView]:
    return service.simulated_map(scenario).then(_dots)


def _map(model: Model, found: RegimeMap, variable: str) -> MapView:
    holds = {id_: truths == Truth.HOLDS for id_, truths in found.hypotheses.items()}
    varying = [id_ for id_, grid in holds.items() if grid.any() and not grid.all()]
    shown = [id_ for id_ in holds if model.theorems[id_].threshold or id_ in varying]
    by_theorem = np.array([holds[id_].ravel() for id_ in shown], bool).reshape(len(shown), found.y.size * found.x.size)
    combinations, region = np.unique(by_theorem.T, axis=0, return_inverse=True)
    return MapView(
        x_name=found.x_name,
        y_name=found.y_name,
        x=found.x,
        y=found.y,
        region=region.reshape(found.y.size, found.x.size).astype(np.int32),
        regions=[_region(model, [id_ for id_, held in zip(shown, row, strict=True) if held]) for row in combinations],
        theorems=[model.theorems[id_].label for id_ in _coloured(model)],
        silence=_silence(model),
        variable=variable,
        everywhere=[model.theorems[id_].label for id_, grid in holds.items() if id_ not in shown and grid.all()],
        missing=_missing_lines(model, found),
        lines=[
            ThresholdLine(f"{model.symbols[name]} = {exact_text(level)}", _contour(found, name, level))
            for name, level in model.thresholds.items()
        ],
    )


def _coloured(model: Model) -> list[str]:
    """The theorems that say whether the disease lasts, or all if none is marked so."""
    return [id_ for id_, theorem in model.theorems.items() if theorem.threshold] or list(model.theorems)


def _contour(found: RegimeMap, name: str, level: float) -> list[np.ndarray]:
    heights = np.clip(found.quantities[name], -1e300, 1e300)  # an infinite value is on one side, and no gap
    return [np.array(piece).T.copy() for piece in contour_generator(found.x, found.y, heights).lines(level)]


def _missing_lines(model: Model, found: RegimeMap) -> str:
    if not model.thresholds:
        return "Give a quantity a threshold in the model file to see its line here."
    nowhere = [name for name in model.thresholds if name in found.undefined and np.isnan(found.quantities[name]).all()]
    return " ".join(f"{model.symbols[name]} is {found.undefined[name]}." for name in nowhere)


def _silence(model: Model) -> str:
    return "no threshold theorem" if any(theorem.threshold for theorem in model.theorems.values()) else "no theorem"


def _region(model: Model, holding: list[str]) -> Region:
    speaking = [id_ for id_ in holding if id_ in _coloured(model)]
    labels = [model.theorems[id_].label for id_ in holding]
    short = " + ".join(label.replace("Theorem ", "").replace("Corollary", "Cor.") for label in labels)
    return Region(
        theorems=[_coloured(model).index(id_) for id_ in speaking],
        others=[id_ for id_ in holding if id_ not in speaking],
        short=short or _silence(model),
        text=", ".join(labels if speaking else [*labels, _silence(model)]),
    )


def _dots(found: SimulatedMap) -> DotsView:
    model, view = found.scenario.model, found.scenario.view
    column, symbol = list(model.variables).index(found.variable), model.symbols[found.variable]
    if view.map_outcome == "mean":
        values = found.outcomes.time_average[:, column]
        largest = np.max(np.abs(values[np.isfinite(values)]), initial=0) or 1.0
        what, full = f"time average of {symbol}", rounded_text(largest)
    else:
        values, largest = found.outcomes.share_extinct[:, column], 1.0
        what, full = f"share of paths with {symbol} below {rounded_text(view.extinct)} at T", "100%"
    return DotsView(
        x=found.x,
        y=found.y,
        area=np.abs(values) / largest,
        texts=[rounded_text(value) for value in values],
        caption=f"A dot's area is the {what}; a full ring is {full}. {about_the_runs(found.scenario, found.outcomes)}",
    )
