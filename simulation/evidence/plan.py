"""The step and the horizon of a check. They come from the model's rates, never from the scenario's settings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..engine.ensemble import start_of
from ..engine.forms import EULER, LOG, forms_of
from ..engine.grid import Grid
from ..language.evaluate import evaluate
from ..system.symbolic import equations_of
from ..theory.constants import Constants, as_number
from ..theory.report import FoundEquilibrium
from ..theory.time_scales import fastest_rate

PATHS = 256
FIRST, SECOND, DISTANT = 1, 2, 3  # families of independent noise
FINEST_STEP, COARSEST_STEP = 0.005, 0.08  # times the fastest rate
USUAL_STEPS, MOST_STEPS = 160_000, 320_000
RELAXATIONS = 12  # the horizon that counts as long, in units of the slowest time


@dataclass(frozen=True)
class Plan:
    grid: Grid
    slowest_time: float
    coarsest_dt: float

    @property
    def longer(self) -> "Plan":
        """The longest horizon that the budget buys, for a narrower interval; this plan, if that gains little."""
        grid = _grid(MOST_STEPS, self.coarsest_dt)
        return replace(self, grid=grid) if grid.T >= 3 * self.grid.T else self

    @property
    def is_long(self) -> bool:
        return RELAXATIONS * self.slowest_time <= self.grid.T

    @property
    def stricter(self) -> Grid:
        return Grid(2 * self.grid.T, self.grid.dt / 2)

    def until(self, T: float) -> "Plan":
        return replace(self, grid=Grid(T, self.grid.dt))


def make_plan(constants: Constants, equilibria: list[FoundEquilibrium]) -> Plan:
    model, start = constants.model, start_of(constants)
    resting = np.array([list(point.state.values()) for point in equilibria]).reshape(-1, start.size)
    # The transient is discarded, so its rates count for less; without equilibria they are all there is.
    at_start = fastest_rate(constants, np.zeros(1), start[:, None]) / (4 if equilibria else 1)
    fastest = max(at_start, fastest_rate(constants, np.zeros(len(resting)), resting.T)) or 1.0

    rates = [(rate, 0.0) for point in equilibria for rate in point.eigenvalues.real]
    rates += [pair for point in equilibria for pair in _boundary_rates(constants, point)]
    if model.disease.invasion_rate:
        rates.append((as_number(evaluate(model.disease.invasion_rate.tree, constants)), 0.0))
    sizes = [(max(abs(rate), 1e-100), variance) for rate, variance in rates if math.isfinite(rate + variance)]
    preset = model.presets[model.default_preset]
    slowest = max((1 / rate for rate, _ in sizes), default=0.0)
    if not equilibria:  # nothing tells how slow the model is but the horizon that its author chose
        slowest = max(slowest, preset.T / 2, 1 / fastest)
    # Near zero a logarithm is a Brownian motion with drift, and the drift wins only after variance/rate².
    wanted = max([200 * slowest, *(10 * variance / rate / rate for rate, variance in sizes)])
    coarsest = COARSEST_STEP / fastest
    if any(form.step == EULER for form in forms_of(model, "positive")):  # near zero a root's noise outruns every rate
        coarsest = FINEST_STEP / fastest
    # The equations do not show how fast a forcing is, and if no horizon is long enough a coarse step buys nothing.
    if equations_of(model).depends_on_time or slowest * fastest > 1e9:
        coarsest = min(coarsest, preset.dt)
    dt = min(max(wanted / USUAL_STEPS, FINEST_STEP / fastest), coarsest)
    return Plan(_grid(min(max(wanted / dt, USUAL_STEPS), MOST_STEPS), dt), slowest, coarsest)


def _grid(steps: float, dt: float) -> Grid:
    dt = float(f"{dt:.1e}")
    return Grid(float(f"{round(steps, -4) * dt:.12g}"), dt)


def _boundary_rates(constants: Constants, point: FoundEquilibrium) -> list[tuple[float, float]]:
    """The drift and variance rate of ln x, for each x that is zero at this equilibrium."""
    equations, at = equations_of(constants.model), constants.at(point.state)
    pairs = []
    for form, value in zip(forms_of(constants.model, "positive"), point.state.values(), strict=True):
        if form.step == LOG and value == 0:
            rate, *sizes = (evaluate(equations.to_tree(part), at) for part in (form.rate, *form.volatilities))
            variance = sum(as_number(size) * as_number(size) for size in sizes)
            pairs.append((as_number(rate) - variance / 2, variance))
    return pairs
