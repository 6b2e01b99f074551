"""The textbook models in `tests/cases/`, each against a value that is known by hand."""

import numpy as np
import pytest
from scipy import integrate, stats

from support import assert_mean, case, evidence_of, scenario_of

S, C, U, N = "supported", "contradicted", "inconclusive", "not-applicable"


@pytest.mark.parametrize(
    ("name", "values", "R0"),
    [
        ("closed-sirs", {}, 0.3 / 0.2),
        ("closed-sirs", {"init_S": 0, "init_I": 1000, "init_R": 0}, 0.3 / 0.2),
        ("hosts-and-vectors", {}, (0.15 / 0.1 * 0.15 * 5 / 0.1) ** 0.5),
        ("hosts-and-vectors", {"init_Sh": 1, "init_Ih": 999, "init_Sv": 5000, "init_Iv": 0}, 11.25**0.5),
        ("treatment", {}, 8 / 4 + 3 / 4 * 4 / 2),
        ("log-ou", {}, 0.9),
        ("billion", {}, 3.5e-10 * 1.4e9 / 0.10004),
        ("one-variable-sis", {}, 50 / 45),
        ("long-phase", {}, 3 / 3.5),
        ("yearly", {}, 0.5 / 0.48),
    ],
)
def test_r0(service, name, values, R0):
    assert service.theory(scenario_of(case(name), **values)).value("R0") == pytest.approx(R0, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("closed-sirs", [([2000 / 3, 1000 / 63, 20_000 / 63], True), ([1000, 0, 0], False)]),
        ("closed-sis", [([2000 / 3, 1000 / 3], True), ([1000, 0], False)]),
        ("log-ou", [([np.log(0.9), 1, 0], True)]),
    ],
)
def test_equilibria(service, name, expected):
    found = service.theory(scenario_of(case(name))).equilibria
    assert [(list(point.state.values()), point.stable) for point in found] == [
        (pytest.approx(state), stable) for state, stable in expected
    ]


@pytest.mark.parametrize(("name", "state"), [("powers", [100, 0, 0]), ("stiff", [763, 0, 0])])
def test_a_continuum_is_reported_once(service, name, state):
    (point,) = service.theory(scenario_of(case(name))).equilibria
    assert (list(point.state.values()), point.in_continuum) == (state, True)


def test_noise_on_transmission_loses_nobody(service):
    ensemble = service.all_paths(scenario_of(case("noisy-sis"), T=1000)).result().found
    np.testing.assert_allclose(ensemble.states.sum(axis=0), 1, rtol=1e-9)
    assert ensemble.states.min() > 0
    assert_mean(ensemble.time_average[1], 7 / 12)


def test_a_stiff_epidemic_reaches_everyone_and_no_more(service):
    coarse = service.simulate(scenario_of(case("stiff"), dt=0.01)).result()
    assert coarse.allowed.warning.changes == {"dt": None}
    fine = service.simulate(scenario_of(case("stiff"))).result()
    assert fine.notices == fine.allowed.warnings == []
    assert [run.summary.mean[2, -1] for run in (coarse, fine)] == pytest.approx([763, 763], abs=1e-3)


def test_powers_below_one(service):
    def slopes(t, x):
        infections = 0.001 * max(x[0], 0) ** 0.9 * x[1] ** 0.7
        return -infections, infections - 0.001 * x[1]

    exact = integrate.solve_ivp(slopes, (0, 1000), [99, 1], rtol=1e-10, atol=1e-12).y[1, -1]
    simulation = service.simulate(scenario_of(case("powers"))).result()
    assert (exact, simulation.notices) == (pytest.approx(43.06, abs=0.005), [])
    assert simulation.summary.deterministic[1, -1] == pytest.approx(exact, rel=1e-6)
    assert simulation.summary.mean[1, -1] == pytest.approx(exact, rel=0.1 * 0.02)  # dt times the fastest rate


def test_imports_that_start_late(service):
    simulation = service.simulate(scenario_of(case("late-imports"))).result()
    assert (simulation.summary.deterministic[0, -1], simulation.notices) == (pytest.approx(1), [])


def saturating_rate(b2):
    """Without the disease S is inverse-gamma."""
    return stats.invgamma(3, scale=6).expect(lambda S: 3 * S / (1 + S)) - b2 - 0.5


@pytest.mark.parametrize(
    ("name", "values", "rate", "width"),
    [
        ("yearly", {"beta": 1, "gamma": 0.98}, 0.02 - 0.05**2 / 2, 0.001),
        ("measles", {}, 0.5 - 0.20004 - 0.01**2 / 2, 0.03),
        ("log-ou", {}, 0.9 * np.exp(0.25) - 1, 0.02),
        ("saturating", {}, saturating_rate(1.2), 0.02),
        ("saturating", {"preset": "between"}, saturating_rate(1.65), 0.02),
        ("seir", {}, -0.08579, 0.02),
        ("seir", {"beta": 2.25}, 0, 0.02),
        ("long-phase", {}, -0.52, 0.01),
    ],
)
def test_the_invasion_rate(service, name, values, rate, width):
    found = evidence_of(service, scenario_of(case(name), **values))["invasion"]["while_rare"]
    assert found["low"] < rate < found["high"] < found["low"] + width


@pytest.mark.parametrize(
    ("name", "values", "verdicts"),
    [
        ("closed-seasonal", {}, [S, S]),
        ("long-phase", {}, [U, U]),
        ("reduced-sirs", {}, [C]),
        ("dying-sei", {}, [C, C]),
        ("saturating", {}, [S, S]),
        ("saturating", {"seed": 2}, [S, S]),
        ("saturating", {"preset": "between"}, [C, C]),
        ("saturating", {"preset": "between", "seed": 2}, [C, C]),
        ("seir", {"beta": 2.5}, [N, N, C, S]),  # the rate is 0, which the claim's bound allows
        ("one-variable-sis", {"preset": "ex52"}, [S, S, N, N, S, S, S, S]),
        ("log-ou", {}, [N, S, S]),
        ("noisy-sis", {}, [S] * 5),
        ("measles", {}, [S] * 3),
        ("yearly", {"beta": 1, "gamma": 0.98}, [S, N]),
    ],
)
def test_verdicts(service, name, values, verdicts):
    found = evidence_of(service, scenario_of(case(name), **values))
    assert [claim["verdict"] for claim in found["claims"]] == verdicts
