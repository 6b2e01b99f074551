import numpy as np
import pytest

from epinoise.simulation.engine.ensemble import Ensemble
from epinoise.simulation.engine.grid import Grid
from epinoise.simulation.engine.summary.statistics import LONG_RUN_PLACE, QUANTILES, summarise


def summary_of(values, level=1e-6):
    values = np.array(values, float)[None]
    ensemble = Ensemble(np.arange(values.shape[1]) * 1.0, values, (values < 0).any(axis=1), values.mean(axis=1))
    return summarise(
        ensemble, ensemble.t, ensemble.at(ensemble.t[ensemble.t >= ensemble.t[-1] / 2]), values[:, :, 0], level
    )


def test_statistics_use_the_paths_that_have_not_failed():
    values = np.random.default_rng(0).normal(5, 1, (6, 500))
    values[3:, :100] = np.nan
    summary = summary_of(values)
    np.testing.assert_allclose(summary.mean[0], np.nanmean(values, axis=1))
    np.testing.assert_allclose(summary.sd[0], np.nanstd(values, axis=1, ddof=1))
    np.testing.assert_allclose(summary.quantiles[0], np.nanquantile(values, QUANTILES, axis=1))
    assert summary.time_average[0] == pytest.approx(values[:, 100:].mean())
    assert summary.failed_paths == 100


@pytest.mark.parametrize("slot", [5, LONG_RUN_PLACE])
def test_a_histogram_accounts_for_every_path(slot):
    values = np.random.default_rng(0).pareto(1.2, (6, 1000)) + 1
    values[:, :200], values[:, 200:300] = 1e-9, np.nan
    histogram = summary_of(values).histogram(0, slot)
    chosen = (values[3:] if slot == LONG_RUN_PLACE else values[slot]).ravel()
    counts, _ = np.histogram(chosen[~np.isnan(chosen)], histogram.edges * (1 - 1e-14))
    np.testing.assert_allclose(histogram.density * np.diff(histogram.edges), counts / chosen.size)
    assert (histogram.extinct, histogram.failed) == (0.2, 0.1)
    assert histogram.shown + histogram.outside == pytest.approx(0.7)
    assert 0 < histogram.outside < 0.035


def test_statistics_of_more_values_than_are_taken_at_once():
    random = np.random.default_rng(0)
    values, ends = random.uniform(1, 2, (41, 20_000)), random.integers(1, 80, 20_000)
    values[np.arange(41)[:, None] >= ends] = 0
    values[30:, :100] = np.nan
    summary = summary_of(values)
    np.testing.assert_allclose(summary.mean[0], np.nanmean(values, axis=1))
    np.testing.assert_allclose(summary.sd[0], np.nanstd(values, axis=1, ddof=1))
    np.testing.assert_allclose(summary.quantiles[0], np.nanquantile(values, QUANTILES, axis=1))
    np.testing.assert_array_equal(summary.extinctions[0], np.bincount(ends[100:])[:41])
    for place, chosen in ((35, values[35]), (LONG_RUN_PLACE, values[20:].ravel())):
        histogram = summary.histogram(0, place)
        counts, _ = np.histogram(chosen[chosen > 0], histogram.edges)
        np.testing.assert_array_equal(summary.bin_counts[0, place], counts)
        assert (histogram.extinct, histogram.failed) == (np.mean(chosen == 0), np.mean(np.isnan(chosen)))


def test_equal_paths_have_no_spread_and_one_path_has_no_sd():
    equal = summary_of(np.full((3, 77), 0.1))
    assert (equal.mean == 0.1).all()
    assert (equal.sd == 0).all()
    assert equal.histogram(0, 2).shown == 1
    assert np.isnan(summary_of([[1], [2]]).sd).all()


def test_a_path_is_extinct_from_its_last_fall():
    summary = summary_of(
        np.transpose([[1, 0, 1, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 1], [1, -1, -1, -1, -1]]), level=0.5
    )
    assert summary.extinctions[0].tolist() == [0, 1, 0, 1, 0]
    assert summary.share_extinct(0).tolist() == [0, 0.75, 0.5, 0.75, 0.5]


@pytest.mark.parametrize(
    ("T", "dt", "steps", "last"), [(0.3, 0.1, 3, 0.1), (1, 0.3, 4, 0.1), (1, 5, 1, 1), (3000, 0.002, 1_500_000, 0.002)]
)
def test_the_grid_keeps_dt_and_ends_at_t(T, dt, steps, last):
    grid = Grid(T, dt)
    assert (grid.steps, grid.last_dt, grid.times[-1]) == (steps, pytest.approx(last), T)
    assert grid.times.size <= 251
    assert (np.diff(grid.times) > 0).all()
