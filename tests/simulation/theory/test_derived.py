"""What is derived for a file that declares no equilibria and no R0."""

from dataclasses import replace

import numpy as np
import pytest

from epinoise.service.file_checks import remarks_on
from epinoise.simulation.system.from_model import system_of
from epinoise.simulation.theory.constants import Constants
from support import EXPECTED, PRESETS, evidence_of, model_of, scenario_of


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_the_search_and_the_next_generation_matrix_find_the_papers_values(service, model, preset):
    expected, model = EXPECTED[model][preset], service.catalogue[model]
    bare = replace(model, equilibria={}, disease=replace(model.disease, infected=("I",)))
    bare = replace(bare, symbols=bare.symbols | {"disease.invasion_rate": "λ"})
    constants = Constants(system_of(bare), model.presets[preset].values)
    assert constants.number("disease.R0") == pytest.approx(expected["quantities"]["R0"], rel=1e-7)
    found = service.theory(
        scenario_of(
            replace(
                bare,
                theorems={},
                summary=(),
                quantities={k: q for k, q in model.quantities.items() if k != "mean_square_rate"},
            ),
            preset=preset,
        )
    ).equilibria
    endemic = sorted((point.state for point in found if point.kind == "endemic"), key=lambda state: state["I"])
    assert endemic == [pytest.approx(state, rel=1e-7) for state in expected["endemic"]]


SIR = """disease = { infected = ["I"] }
[parameters]
beta = 0.3
gamma = 0.1
N = 1000
[variables.S]
start = 990
drift = "-beta * S * I / N"
[variables.I]
start = 10
drift = "beta * S * I / N - gamma * I"
[variables.R]
start = 0
drift = "gamma * I"
"""
TWO_STAGES = """disease = { infected = ["E", "I"] }
[parameters]
beta = 0.002
p = 0.6
kappa = 0.5
gamma = 0.2
N = 500
[quantities]
leave = "kappa + 0.1"
[variables.E]
start = 1
drift = "beta * I * (N - E - I) - leave * E"
[variables.I]
start = 1
drift = "p * kappa * E - (1 - p) * gamma * I"
"""


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (SIR, 3),
        (TWO_STAGES, 1 * (0.3 / 0.6) / 0.08),
        (TWO_STAGES.replace("p * kappa * E", "kappa * E - p * kappa * E"), 1 * (0.2 / 0.6) / 0.08),
        (TWO_STAGES.replace("p * kappa * E", "(1 - p) * kappa * E"), 1 * (0.2 / 0.6) / 0.08),
    ],
)
def test_r0_by_hand(service, body, expected):
    assert service.theory(scenario_of(model_of(body))).value("R0") == pytest.approx(expected)


def test_a_closed_population_has_one_disease_free_state_for_r0_the_equilibrium_and_the_invasion_rate(service):
    scenario = scenario_of(model_of(SIR), init_S=300, init_I=100, init_R=600)
    theory, measured = service.theory(scenario), evidence_of(service, scenario)["invasion"]["while_rare"]
    assert theory.value("R0") == pytest.approx(3 * 0.4)
    assert theory.equilibria[0].state == pytest.approx({"S": 400, "I": 0, "R": 600})
    assert measured["value"] == pytest.approx(0.3 * 0.4 - 0.1)


def test_r0_is_undefined_if_an_infected_variable_is_not_listed(service):
    model = model_of(TWO_STAGES.replace('["E", "I"]', '["I"]'))
    assert np.isnan(service.theory(scenario_of(model)).value("R0"))
    assert any("line 4: warning: R0 is undefined" in line for line in remarks_on(model, "mine.toml"))


def test_r0_on_arrays():
    model, beta = model_of(SIR), np.linspace(0, 1, 30)
    np.testing.assert_allclose(
        Constants(system_of(model), model.presets["default"].values | {"beta": beta})["R0"], beta / 0.1
    )


def test_r0_is_undefined_under_a_forcing_that_neither_repeats_nor_passes(service):
    theory = service.theory(scenario_of(model_of(SIR.replace('"beta *', '"(2 + sin(t^2)) * beta *'))))
    assert theory.headline.endswith("; R₀ is undefined.")


def test_a_line_of_equilibria_is_listed_once(service):
    assert [point.kind for point in service.theory(scenario_of(model_of(SIR))).equilibria] == ["disease-free"]
