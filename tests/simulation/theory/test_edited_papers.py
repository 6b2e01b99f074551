"""A paper whose equations were edited, while its formulas and its words were not."""

import numpy as np
import pytest
from scipy.optimize import brentq

from epinoise.service.file_checks import warnings_on
from epinoise.service.theory import Theory
from epinoise.simulation.language.loader import read_model
from epinoise.simulation.theory.constants import Constants
from support import MODELS, edited, equations, evidence_of, model_of, parameters, scenario_of

LOUDER = ("nonlinear-sir", '"-sigma2 * I"', '"-20 * sigma2 * I"')
CULLED = ("nonlinear-sir", '- S * f(I)"', '- S * f(I) - S"')


def scenario(edit, **values):
    return scenario_of(read_model(edited(*edit)), **values)


def with_section(model_id, section):
    return model_id, "[quantities]", f"{section}\n[quantities]"


def endemic_level(harvest):
    """Of nonlinear-sir at its defaults, where S = k (1 + a √I)/β."""
    return brentq(lambda I: 0.4 - (0.2 + harvest) * 0.5 * (1 + 0.01 * I**0.5) - 0.4 * I, 0, 10, xtol=1e-14)


@pytest.mark.parametrize(
    ("edit", "sentence"),
    [
        (LOUDER, "A rare disease dies out (λ = −0.805, not the file's 1.19); R₀ = 4."),
        (
            ("nonlinear-sir", '"-sigma2 * I"', '"-1.1 * sigma2 * I"'),
            "A rare disease grows (λ = 1.189, not the file's 1.19); R₀ = 4.",
        ),
        (
            CULLED,
            "At the start cases grow, at the rate 4.3; in the long run a rare disease dies out (λ = −0.143, "
            "not the file's 1.19); R₀ = 0.667, not the file's 4.",
        ),
        (("nonlinear-sir", '- k * I"\nnoise', '- k * I + 0.01"\nnoise'), "Cases are imported; without them R₀ = 4."),
        (
            ("nonlinear-sir", '"-sigma2 * I"', '"-sigma2 * sqrt(I)"'),
            "The invasion rate λ is undefined (the file's is 1.19); R₀ = 4.",
        ),
        (
            ("feedback-si", "- p * u)", "- 3 * p * u)"),
            "A rare disease grows (λ = 0.039, not the file's 0.116); R₀ = 1.41, not the file's 2.18.",
        ),
        (
            ("saturated-sirs", '+ gamma * R"', '+ gamma * R - 3 * S"'),
            "Without noise a rare disease dies out; R₀ = 0.625, not the file's 10; Λ is undefined.",
        ),
        (("saturated-sirs", "(I - I_centre)", "I"), "Without noise a rare disease grows; R₀ = 10; Λ = −0.391."),
        (
            with_section("saturated-sirs", '[jumps.cull]\nrate = 1\nchanges = { I = "-I/2" }\ncompensated = true'),
            "Without noise a rare disease grows; R₀ = 10; Λ is undefined.",
        ),
    ],
)
def test_the_sentence_is_that_of_the_equations(edit, sentence):
    theory = Theory.of(scenario(edit))
    assert theory.headline == sentence
    assert "left out" in theory.remarks[-1] and "The noise vanishes at E*" not in " ".join(theory.remarks)


def test_a_start_without_cases_is_not_called_safe_where_a_pulse_brings_them():
    seeded = with_section("nonlinear-sir", '[pulses.seed]\nat = [5]\nchanges = { I = "0.1" }')
    assert Theory.of(scenario(seeded, init_I=0)).headline == "A rare disease grows (λ = 1.19); R₀ = 4."


def test_an_edit_that_changes_nothing_in_the_long_run_keeps_the_summary():
    pause = ("nonlinear-sir", '"S * f(I) - k', '"if(30 < t < 40, 0.1, 1) * S * f(I) - k')
    theory = Theory.of(scenario(pause))
    assert theory.headline.startswith("Without noise the disease persists") and not theory.remarks


@pytest.mark.parametrize("model_id", MODELS)
def test_an_unedited_paper_gets_no_warning_on_its_formulas(service, model_id):
    assert all("below zero" in warning.message for warning in warnings_on(service.model(model_id)))


def test_the_search_stands_in_for_every_reader(service):
    harvested = scenario(("nonlinear-sir", '- S * f(I)"', '- S * f(I) - 0.2 * S"'), map_x="beta:0.1:2")
    theory, level = service.theory(harvested), endemic_level(0.2)
    assert [theory.value("free.S"), theory.value("star.I")] == pytest.approx([1, level])
    assert [(point.name, point.stable) for point in theory.equilibria] == [("free", False), ("star", True)]
    assert theory.next_generation.state[0] == pytest.approx([1, 0, 0])
    lines = [
        warning.line for warning in warnings_on(harvested.model) if "a numerical search stands in" in warning.message
    ]
    assert [harvested.model.source.split("\n")[line - 1] for line in lines] == [
        "[equilibria.free]",
        "[equilibria.star]",
    ]
    (endemic,) = [branch for branch in service.branches(harvested).result().branches if branch.state["I"].any()]
    assert endemic.stable and endemic.x[0] == pytest.approx(0.4, abs=0.01)
    assert np.interp(0.8, endemic.x, endemic.state["I"]) == pytest.approx(level, rel=1e-4)


def test_a_claim_is_about_the_stand_in(service):
    paper = scenario(("saturated-sirs", '+ gamma * R"', '+ gamma * R - 0.3 * S"'))
    (stable,) = [claim for claim in evidence_of(service, paper)["claims"] if "Routh" in claim["claim"]]
    S, I, R = (Theory.of(paper).value(f"star.{name}") for name in "SIR")
    assert pytest.approx([0, 0.5, 0.45 * R], abs=1e-12) == [1 - 0.5 * S - 0.5 * I + 0.25 * R, S / (1 + I / 2), 0.3 * I]
    force, slope = I / (1 + I / 2), S / (1 + I / 2) ** 2
    jacobian = [[-0.5 - force, -slope, 0.25], [force, slope - 0.5, 0], [0, 0.3, -0.45]]
    assert stable["measured"] == pytest.approx(np.linalg.eigvals(jacobian).real.max())


@pytest.mark.parametrize("harvest", ["nu", "if(nu > 0.25, nu, 0)"])
def test_an_equilibrium_can_hold_at_the_presets_and_not_at_a_slider(harvest):
    edit = ("nonlinear-sir", '- S * f(I)"', f'- S * f(I) - {harvest} * S"', "[parameters]\n", "[parameters]\nnu = 0\n")
    as_printed, moved = Theory.of(scenario(edit)), Theory.of(scenario(edit, nu=0.3))
    assert as_printed.headline.startswith("Without noise the disease persists") and not as_printed.remarks
    assert moved.value("star.I") == pytest.approx(endemic_level(0.3))
    assert "a numerical search is used" in moved.remarks[-1]


def test_an_equilibrium_is_found_where_the_file_has_none():
    """Less is lost than the file's R0 of 0.8 knows."""
    theory = Theory.of(scenario(("nonlinear-sir", '"S * f(I) - k * I"', '"S * f(I) - k * I / 2"'), beta=0.16, a=0))
    assert theory.value("star.I") == pytest.approx((0.4 - 0.2 * 1.25) / 0.2)
    assert theory.headline.endswith("R₀ = 1.6, not the file's 0.8.")


@pytest.mark.parametrize("cases", [1, 40, 2500])
def test_the_stand_in_is_the_largest_of_several_as_the_formula_is(service, cases):
    """With β doubled in the equations, the paper's own formula holds at twice the slider's value."""
    doubled = ("logistic-sir", '"beta * S * I', '"2 * beta * S * I', "- beta * S * I", "- 2 * beta * S * I")
    paper, copy = scenario_of(service.model("logistic-sir"), preset="bistable"), scenario(doubled, preset="bistable")
    beta, b = np.resize(np.linspace(0.03, 0.005, 50), cases), np.repeat(np.linspace(2, 0.1, 50), 50)[:cases]
    expected = Constants(paper.system, {**paper.values, "beta": beta, "b": b})
    found = Constants(copy.system, {**copy.values, "beta": beta / 2, "b": b})
    np.testing.assert_allclose(found["star.I"], expected["star.I"], rtol=1e-8)
    np.testing.assert_array_equal(found.points("star").case, expected.points("star").case)
    assert np.bincount(expected.points("star").case).max() == 2


def test_a_class_that_an_edit_adds_gets_its_value_from_the_search():
    latent = ("nonlinear-sir", '"S * f(I) - k * I"', '"E / 2 - k * I"', 'infected = ["I"]', 'infected = ["E", "I"]')
    section = '[variables.E]\nstart = 0\ndrift = "S * f(I) - 0.7 * E"'
    theory = Theory.of(scenario((*latent, *with_section("", section)[1:]), a=0))
    assert [theory.value(f"star.{name}") for name in "SE"] == pytest.approx([0.7, (0.4 - 0.2 * 0.7) / 0.7])


def test_a_counter_of_cases_leaves_the_equilibrium_as_it_is():
    theory = Theory.of(scenario(with_section("nonlinear-sir", '[variables.C]\nstart = 0\ndrift = "S * f(I)"')))
    assert theory.value("star.I") == pytest.approx(endemic_level(0))
    assert [point.stable for point in theory.equilibria] == [False, True]


def test_under_a_season_nothing_stands_in():
    theory = Theory.of(scenario(("nonlinear-sir", '"S * f(I) - k', '"(1 + sin(t) / 3) * S * f(I) - k')))
    assert (
        "changing with time" in theory.why_undefined("star.I").text and "no search can replace it" in theory.remarks[-1]
    )


SIS = equations("I", I=(0.1, "beta*I*(1 - I) - I", {"B": "sigma*I"})) + parameters(beta=2, sigma=0.5)


def test_a_summary_by_another_threshold_gives_way_where_the_rate_is_against_it():
    model = model_of(SIS + '[summary]\nfate = [{ when = ["R0 > 1"], text = "It persists" }, { text = "It ends" }]\n')
    assert Theory.of(scenario_of(model)).headline == "It persists."
    assert Theory.of(scenario_of(model, sigma=2)).headline == "A rare disease dies out (λ = −1); R₀ = 2."


def test_what_could_not_be_checked_is_not_taken_for_a_no():
    chirping = SIS.replace("beta*I", "beta*(2 + cos(t^2))*I")
    theorem = '[[theorems]]\nid = "thm-1"\nhypotheses = ["invasion_rate > 0"]\n'
    summary = '[summary]\nfate = [{ when = ["invasion_rate > 0"], text = "It persists" }, { text = "It ends" }]\n'
    assert Theory.of(scenario_of(model_of(chirping + theorem))).headline.endswith("no theorem is known to apply.")
    assert Theory.of(scenario_of(model_of(chirping + summary))).headline.startswith("The invasion rate λ is undef")
