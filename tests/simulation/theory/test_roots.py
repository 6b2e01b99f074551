import numpy as np
import pytest
from numpy.polynomial import Polynomial

from epinoise.simulation.system.from_model import system_of
from epinoise.simulation.theory.constants import Constants
from epinoise.simulation.theory.numerics.roots import positive_roots


def roots_of(function):
    with np.errstate(all="ignore"):
        return positive_roots(lambda x, cases: np.broadcast_to(function(x), (cases.size, x.shape[1])), 1)[1].tolist()


@pytest.mark.parametrize("roots", [[1.0], [1e-40, 3], [2, 2.00001], [1e-3, 1, 1.1, 5e13], []])
def test_every_root_is_found(roots):
    assert roots_of(lambda x: np.prod([x + 1, *(x - root for root in roots)], axis=0)) == pytest.approx(
        roots, rel=1e-12, abs=0
    )


def test_values_near_overflow_hide_no_root_and_raise_no_warning():
    _, roots = positive_roots(lambda x, cases: np.broadcast_to(1.5e308 * np.tanh(x - 2), (cases.size, x.shape[1])), 1)
    assert roots.tolist() == pytest.approx([2])


def test_a_pole_and_a_near_miss_are_no_roots():
    assert roots_of(lambda x: 1 / (x - 2.5)) == []
    assert roots_of(lambda x: (x - 2) ** 2 + 1e-10) == []


def test_the_logistic_equilibria_are_a_polynomials_roots(service):
    model, random, cases = service.catalogue["logistic-sir"], np.random.default_rng(0), 400
    values = {
        name: value * np.exp(random.normal(0, 0.5, cases)) for name, value in model.presets["bistable"].values.items()
    }
    points, I, counts = Constants(system_of(model), values).points("star"), Polynomial([0, 1]), set()
    for case in range(cases):
        p = {name: value[case] for name, value in values.items()}
        fear, delay = 1 + p["a"] * I**2, 1 + p["b"] * p["u"] * I
        gain = p["beta"] * p["K"] / p["r"] * ((p["r"] - p["nu"]) * fear - p["beta"] * I) * delay
        roots = (gain - ((p["rho"] + p["v"] + p["gamma"]) * delay + p["alpha"] * p["u"]) * fear**2).roots()
        expected = sorted(root.real for root in roots if root.imag == 0 and root.real > 0)
        assert points.state["I"][points.case == case].tolist() == pytest.approx(expected, rel=1e-7)
        counts.add(len(expected))
    assert counts >= {0, 1, 2}
