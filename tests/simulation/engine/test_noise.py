import math

import numpy as np
import pytest
from scipy import stats

from support import assert_mean, model_of, scenario_of
from support.reference import engine_normals, plain_normals


@pytest.fixture(scope="module")
def z():
    return engine_normals(seed=1, steps=10_000, motions=3, paths=256)


def test_it_is_xoshiro_and_box_muller(z):
    for path in (0, 63, 200):
        np.testing.assert_allclose(z[:100, :, path].ravel(), plain_normals(1, 300, path), atol=2e-5)


def test_the_noise_of_a_seed_never_changes(engine):
    """Links in slides and papers depend on these numbers."""
    walk = model_of("[variables.X]\nstart = 0\nat_least = -1\ndrift = 0\nnoise = { B = 1 }")
    paths = engine.run(scenario_of(walk, T=3, dt=1, paths=65, seed=1).as_run()).states[0]
    np.testing.assert_allclose(np.diff(paths[:, [0, 64]].T), PINNED, atol=1e-5)


PINNED = [[0.038064, -0.122935, -1.287289], [0.72209, -0.678084, 1.588854]]


@pytest.mark.parametrize(("order", "expected"), [(1, 0), (2, 1), (3, 0), (4, 3), (5, 0), (6, 15)])
def test_moments(z, order, expected):
    assert_mean(z**order, expected)


@pytest.mark.parametrize("level", [1, 2, 3, 4, 4.5])
def test_both_tails(z, level):
    expected = z.size * math.erfc(level / 2**0.5) / 2
    for count in (np.sum(z > level), np.sum(z < -level)):
        assert abs(count - expected) < 4 * expected**0.5


def test_the_whole_distribution(z):
    assert stats.kstest(z[:2000].ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize(("axis", "lag"), [(0, 1), (0, 2), (0, 8), (1, 1), (1, 2), (2, 1), (2, 8), (2, 64)])
def test_steps_motions_and_lanes_are_independent(z, axis, lag):
    first, second = np.moveaxis(z, axis, 0)[:-lag], np.moveaxis(z, axis, 0)[lag:]
    assert_mean(first * second, 0)
    assert_mean((first**2 - 1) * (second**2 - 1), 0)  # a Box–Muller pair shares its radius


def test_seeds_and_families_are_independent(z):
    assert_mean(z[:1000] * engine_normals(2, 1000, 3, 256), 0)
    assert_mean(z[:1000] * engine_normals(1, 1000, 3, 256, family=1), 0)
