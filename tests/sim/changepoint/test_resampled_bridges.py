"""Bridges with resampled increments against those from new normal numbers."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

import sim
from sim.changepoint.bridges import bridge_maxima, can_resample_bridges, normal_table, resampled_bridges

SPECTRA = {
    "one component": np.array([3.0]),
    "of a Brownian bridge": np.arange(1.0, 49) ** -2,
    "flat, as wide as the table": np.ones(64),
    "one large and many small": np.append(1, np.full(300, 1e-3)),
}


def test_the_table_has_the_first_three_moments_of_the_normal_distribution_and_nearly_the_fourth():
    table = normal_table()
    assert table.T @ table / len(table) == pytest.approx(np.eye(64), abs=1e-12)
    assert np.array_equal(table[:1024], -table[1024:])
    cumulants = (table**2).T @ table**2 / len(table) - 1 - 2 * np.eye(64)
    assert np.sqrt(np.mean(cumulants**2)) < 0.07


@pytest.mark.slow
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_the_distribution_is_that_of_normal_bridges_at_the_smallest_size(spectrum):
    eigenvalues, n, count = SPECTRA[spectrum], 30, 30_000
    assert can_resample_bridges(eigenvalues, n, count)
    rng = np.random.default_rng(0)
    normal = bridge_maxima(eigenvalues, n, count, rng)
    resampled = resampled_bridges(eigenvalues, n, count, rng).maxima(np.inf, 1)
    assert ks_2samp(normal, resampled, method="asymp").pvalue > 0.001
    for alpha in (0.1, 0.01):
        error = np.sqrt(2 * alpha * (1 - alpha) / count)
        assert np.mean(resampled > np.quantile(normal, 1 - alpha)) == pytest.approx(alpha, abs=3.5 * error)


@pytest.mark.parametrize(("n", "points"), [(29, 5), (300, 100)])
def test_a_short_series_or_a_wide_spectrum_gets_new_normal_numbers(n, points):
    curves = sim.Curves(np.random.default_rng(0).normal(size=(n, points)))
    eigenvalues = sim.fpca(curves).eigenvalues
    expected = bridge_maxima(eigenvalues, n, 20, np.random.default_rng(1))
    assert sim.AsymptoticTest(bandwidth=1, boot=20).test(curves, 1).null == pytest.approx(expected, rel=1e-5)


def test_very_many_replicates_get_new_normal_numbers():
    assert not can_resample_bridges(np.ones(2), n=100, boot=100_001)
