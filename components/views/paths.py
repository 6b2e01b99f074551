"""For the plots of paths, in single precision: enough for a screen, at half the bytes."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...service.formats.answers import histogram_slot
from ...service.scenarios.scenario import Scenario
from ...service.service import Service, Simulation
from ...service.work.jobs import Task
from ...simulation.engine.statistics import LONG_RUN, Histogram
from ...simulation.language.numerals import exact_text, rounded_text, share_text
from .panel import pinned


def preview(service: Service, scenario: Scenario, dragging: bool = False) -> Task[dict[str, Any]]:
    first = service.preview(scenario, dragging)
    return paths(service, first).then(lambda data: data | {"partial": first.paths < scenario.paths})


def paths(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    return service.simulate(scenario).then(_plot_data)


def pinned_paths(service: Service, scenario: Scenario) -> Task[dict[str, Any]]:
    """The pinned run, seen the way that this one is."""
    view = replace(scenario.view, time=_histogram_time(scenario))
    return paths(service, replace(pinned(service, scenario), view=view))


def _histogram_time(scenario: Scenario) -> float | str:
    choices = scenario.view.time, scenario.model.presets[scenario.preset].view_time, scenario.T
    return next(time for time in choices if time is not None)


def _plot_data(simulation: Simulation) -> dict[str, Any]:
    scenario, summary = simulation.scenario, simulation.summary
    view, model = scenario.view, scenario.model
    slot = histogram_slot(summary, _histogram_time(scenario))
    laws = simulation.laws(slot)

    def curve(values: np.ndarray) -> np.ndarray:
        """On a log axis, the logarithm: single precision ends at 10⁻³⁸."""
        with np.errstate(all="ignore"):
            return (np.log10(values) if view.log else values).astype(np.float32)

    variables = []
    for index, name in enumerate(model.variables):
        histogram = summary.histogram(index, slot)
        grid = np.linspace(histogram.edges[0], histogram.edges[-1], 120)
        law = laws.get(name) if histogram.shown else None
        has_average = slot == LONG_RUN and histogram.shown > 0.5
        average = [f"average {rounded_text(summary.time_average[index])}"] * int(has_average)
        variables.append(
            {
                "paths": curve(summary.paths[index]),
                "low": curve(summary.quantiles[index, 0]),
                "high": curve(summary.quantiles[index, -1]),
                "mean": curve(summary.mean[index]),
                "deterministic": curve(summary.deterministic[index]),
                "edges": histogram.edges,
                "density": histogram.density,
                "shown": histogram.shown,
                "captions": average + _left_out(histogram, view.extinct, name in (model.disease.infected or (name,))),
                "law": law and {"x": grid, "density": law(grid)},
                "share_extinct": summary.share_extinct(index).astype(np.float32),
                "extinctions": summary.extinctions[index].astype(np.int32),
            }
        )
    long_run = slot == LONG_RUN
    return {
        "t": summary.t,
        "log": bool(view.log),
        "path_count": summary.path_count,
        "time": None if long_run else summary.t[slot],
        "time_text": f"t = {rounded_text(scenario.T / 2)} to {rounded_text(scenario.T)}"
        if long_run
        else f"t = {rounded_text(summary.t[slot], 4)}",
        "variables": variables,
        "notices": [asdict(notice) for notice in simulation.notices],
        "half_dt": exact_text(scenario.dt / 2),
    }


def _left_out(histogram: Histogram, level: float, is_infected: bool) -> list[str]:
    lines = []
    if histogram.extinct:
        share = share_text(histogram.extinct)
        lines += [f"{share} extinct", f"(below {rounded_text(level)})"] if is_infected else [f"{share} near 0"]
    if histogram.failed:
        lines.append(f"{share_text(histogram.failed)} failed")
    if histogram.outside > 0.01:
        lines.append(f"{share_text(histogram.outside)} further out")
    return lines
