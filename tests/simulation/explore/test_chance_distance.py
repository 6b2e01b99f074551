"""The yardstick of a histogram's distance, against exact laws: chance must exceed it once in 20 runs."""

import numpy as np
import pytest
from scipy import stats

from epinoise.simulation.engine.progress import Progress
from epinoise.simulation.explore.chance_distance import chance_at_one_time, chance_in_the_long_run, run_to_resample
from support import equations, run_of

LAW = stats.gamma(7, scale=0.125)  # of the logistic equation below, at any speed
EDGES = np.linspace(0.2, 1.9, 25)


def assert_once_in_twenty(exceeds, doubt=0.0):
    """`doubt` is the standard error that the yardstick's own sampling adds."""
    assert abs(exceeds.mean() - 0.05) < 3 * np.hypot((0.05 * 0.95 / exceeds.size) ** 0.5, doubt)


def distances(values):
    """The values are by histogram first."""
    shares = np.array([np.mean(values < edge, axis=1) for edge in EDGES])
    return np.abs(shares - LAW.cdf(EDGES)[:, None]).max(axis=0)


@pytest.mark.parametrize("paths", [10, 64, 256, 2000])
def test_at_one_time(paths):
    drawn = LAW.rvs((2000, paths), random_state=paths)
    assert_once_in_twenty(distances(drawn) > chance_at_one_time(LAW.cdf(EDGES), paths), doubt=(0.05 / 1000) ** 0.5)


@pytest.mark.parametrize(("speed", "paths"), [(1, 1), (1, 16), (0.2, 16)])
def test_in_the_long_run(engine, speed, paths):
    """The slower the variable, the more alike are the values of a path, and the further chance takes the histogram."""
    body = equations(N=(0.9, "r*N*(1 - N)", {"B": "0.5*sqrt(r)*N"})) + "[parameters]\nr = 1\n"
    settings = {"r": speed, "T": 100, "dt": 0.02}
    late = engine.run(run_of(body, paths=1000 * paths, seed=2, **settings)).states[0, 125:]
    found = distances(late.T.reshape(1000, -1))

    run = run_to_resample(run_of(body, paths=256, **settings))
    limit = chance_in_the_long_run(engine, run, {"N": EDGES}, paths * len(late), Progress())["N"]
    assert_once_in_twenty(found > limit, doubt=(0.05 / 256) ** 0.5)
    # Were the values independent, the yardstick would be far too short.
    assert np.mean(found > chance_at_one_time(LAW.cdf(EDGES), paths * len(late))) > 0.2
