"""What each lesson says, against the service. `says` ties each check to the words that it is about."""

from dataclasses import dataclass
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy import stats

from epinoise.simulation.engine.summary.statistics import LONG_RUN_PLACE
from support import assert_mean


@dataclass
class Step:
    service: object
    step: object

    def __post_init__(self):
        self.scenario = self.service.scenario(self.step.model, parse_qsl(self.step.query))
        self.theory = self.service.theory(self.scenario)
        self.value = self.theory.value
        self.run = self.service.all_paths(self.scenario).result().found
        self.simulation = self.service.simulate(self.scenario).result()
        self.final_I = self.run.states[1, -1]

    def says(self, words):
        return words in self.step.question + self.step.explanation


@pytest.fixture
def lesson(service):
    return lambda name: [Step(service, step) for step in service.lessons[name].steps]


def test_there_are_nine(service):
    assert list(service.lessons) == [
        "noise",
        "stationary",
        "sufficient",
        "two-states",
        "euler",
        "mean-rate",
        "failing",
        "two-chances",
        "two-seasons",
    ]


def test_noise(lesson, service):
    weak, strong, map_ = lesson("noise")
    assert weak.says(f"R₀ = {weak.value('R0'):g}") and weak.says(f"I* = {weak.value('star.I'):.2f}")
    assert abs(weak.final_I.mean() - 0.75) < 0.05 and weak.final_I.min() > 0.2
    assert strong.says(f"λ = −{-strong.value('invasion_rate'):.3f}") and strong.value("R0") == 4
    assert np.median(strong.final_I) < 1e-12
    (crossing,) = [
        mark
        for mark in service.slider_marks(map_.scenario).result()
        if (mark.slider, mark.subject) == ("sigma2", "invasion_rate")
    ]
    assert map_.says(f"σ₂ = {crossing.value:.2f}")


def test_stationary(lesson):
    one, many, long = lesson("stationary")
    law = stats.gamma(3.6, scale=20)
    assert one.says("wanders") and one.run.states[0, 125:, 0].std() > law.std() / 2
    assert many.says(f"At {law.mean():g}") and many.says(f"S = {many.simulation.summary.deterministic[0, -1]:.0f}")
    assert stats.kstest(many.run.states[0, -1], law.cdf).pvalue > 1e-3
    x = np.linspace(1, 200, 9)
    for step, slot in ((many, 250), (long, LONG_RUN_PLACE)):
        np.testing.assert_allclose(step.simulation.laws(slot)["S"].density(x), law.pdf(x))
    assert long.says("same gamma law") and stats.kstest(long.run.states[0, 125:, 0], law.cdf).pvalue > 1e-3
    assert long.says(f"{np.sum(long.run.t >= long.scenario.T / 2)} saved")
    # Integrating d ln S gives the time average a standard deviation of (K/r) σ/√(T/2).
    assert long.run.time_average[0, 0] == pytest.approx(72, abs=4 * 40 / 2500**0.5)


def test_sufficient(lesson, service):
    holds, silent, map_ = lesson("sufficient")
    assert holds.says(f"R⋆ = {holds.value('R_star'):.3f}") and silent.says(f"R⋆ = {silent.value('R_star'):.2f}")
    assert silent.says(f"λ = −{-silent.value('invasion_rate'):.3f}")
    assert max(np.median(holds.final_I), np.median(silent.final_I)) < 1e-20
    grids = service.regime_map(map_.scenario).result()
    dies = grids.quantities["invasion_rate"] < 0
    spoken = sum(grids.hypotheses[id_] == 1 for id_ in ("thm-3.2", "thm-3.3", "thm-3.4", "thm-3.5")) > 0
    assert map_.says("about a tenth") and round((grids.hypotheses["thm-3.2"] == 1)[dies].mean(), 1) == 0.1
    assert spoken[dies].mean() < 0.2


def test_two_states(lesson, service):
    small, large, sweep = lesson("two-states")
    assert small.says(f"R₀ = {small.value('R0'):.2f}") and small.final_I.max() < 1e-6
    assert (
        large.says(f"I = {large.value('star.I'):.2f}") and large.final_I.min() > 5 and large.value("invasion_rate") < 0
    )
    endemic = [
        branch.x[0]
        for branch in service.branches(sweep.scenario).result().branches
        if branch.stable and branch.state["I"][0] > 0
    ]
    assert sweep.says(f"β = {min(endemic):.3f}") and sweep.says(f"R₀ = 1 at β = {0.03 / sweep.value('R0'):.4f}")


def test_euler(lesson):
    coarse, finer, positive = lesson("euler")
    assert coarse.says("more than nine paths in ten") and coarse.run.crossed_zero[1].mean() > 0.9
    assert finer.says("one path in five")
    assert_mean(finer.run.crossed_zero[1], 0.2)
    assert not positive.run.crossed_zero.any()
    assert positive.simulation.allowed.warning and not positive.simulation.notices


def test_the_mean_of_the_rate(lesson, service):
    still, wandering, map_ = lesson("mean-rate")
    assert still.says("λ = β₀ − γ = −0.15") and still.value("invasion_rate") == pytest.approx(-0.15)
    assert still.final_I.max() < 1e-12 and wandering.value("R0") == pytest.approx(0.85)
    mean = 0.85 * np.exp(1.2**2 / 4)
    assert wandering.says(f"= {mean:.3f}, and λ = {mean - 1:.3f}") and np.median(wandering.final_I) > 0.01
    assert_mean(0.85 * np.exp(wandering.run.states[0, -1]), mean)
    assert wandering.value("invasion_rate") == pytest.approx(mean - 1)
    assert map_.says(f"ξ = {(-4 * np.log(0.85)) ** 0.5:.3f}")


def test_failing(lesson, service):
    paths, sizes, three = lesson("failing")
    assert paths.says(f"R₀ = {paths.value('R0'):g}") and paths.says("About half")
    assert_mean(paths.run.states[2, -1] < 100, 0.5)
    cases = service.outbreak(sizes.scenario).result().paths.final_size
    assert paths.says("one time in three")
    assert_mean(cases == 0, 1 / 2.998)
    assert sizes.says("hardly happen") and np.mean((cases > 100) & (cases < 600)) < 0.002
    assert sizes.says("about 800") and round(cases[cases > 100].mean(), -2) == 800
    assert three.says("one time in eight")
    assert_mean(three.run.states[2, -1] < 100, 1 / 8)


def test_two_chances(lesson):
    few, many, few_with_noise, many_with_noise = steps = lesson("two-chances")
    spreads = [step.run.states[1].std(axis=1).max() / step.run.states[:, 0, 0].sum() for step in steps]
    assert few.says("Some outbreaks fail") and np.any(few.run.states[2, -1] < 15)
    assert many.says("1/√N") and 0.7 < spreads[0] / spreads[1] / 1000**0.5 < 1.3
    assert few_with_noise.says("about as widely") and 0.7 < spreads[2] / spreads[0] < 1.3
    assert many_with_noise.says("the same picture")
    np.testing.assert_allclose(many_with_noise.run.states, 1000 * few_with_noise.run.states, rtol=1e-6)


def test_two_seasons(lesson, service):
    summer, fast, slow = steps = lesson("two-seasons")
    rates = [service.threshold(step.scenario).result().outlook.rate.estimate for step in steps]
    assert summer.says("R₀ = 0.5 and λ = −0.5") and summer.value("R0") == pytest.approx(0.5)
    assert rates[0].low <= -0.5 <= rates[0].high and summer.run.states[:, -1].max() < 1e-6
    assert fast.says("persists") and rates[1].low > 0 and np.median(fast.run.states[:, -1]) > 0.1
    assert slow.says(f"R₀ is {slow.value('R0'):.3g}") and rates[2].high < 0
    assert np.median(slow.run.states[:, -1]) < 1e-6
