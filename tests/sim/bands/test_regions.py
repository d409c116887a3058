import numpy as np
import pytest

import sim
from sim import Curves, KernelPredictor, ResidualBootstrap
from sim.bands.regions import NORMS, measure
from tests.reference import regions as plain

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)


@pytest.mark.parametrize("residuals", ["fitted", "predictive"])
def test_region_bootstrap_matches_the_plain_version(residuals):
    curves = sim.regions_model(points=30).sample(60, 0)
    fit = KernelPredictor(kernel="quadratic", semimetric="pca", bandwidth=0.3).fit(curves)
    fast = ResidualBootstrap(residuals=residuals, oversmoothing=1.5, boot=30).roots(fit, rng=4).errors
    slow = plain.predictive_roots(curves, 0.3, 0.45, 4, residuals == "predictive", 30, np.random.default_rng(4))
    assert fast == pytest.approx(slow, abs=1e-10)


def test_regions_cover_true_futures_in_every_norm():
    n, reps, process, rng = 200, 40, sim.regions_model(points=20), np.random.default_rng(0)
    coverages = []
    for _ in range(reps):
        curves = process.sample(n, rng)
        predictor = KernelPredictor(kernel="quadratic", semimetric="pca", bandwidth=0.5)
        sample = ResidualBootstrap(residuals="predictive", boot=400).errors(curves, predictor, 1, rng)
        futures = process.conditional_mean(curves) + process.noise(300, rng)
        coverages.append([sim.prediction_region(curves, sample, 0.9, norm).contains(futures).mean() for norm in NORMS])
    assert (np.abs(np.mean(coverages, axis=0) - 0.9) < 4 * np.std(coverages, axis=0) / np.sqrt(reps) + 3 / n).all()


def test_norms_on_a_worked_example():
    curves = Curves(np.outer([3, -3, 0, 0], [1, 1, -1, -1]) + np.outer([0, 0, 1, -1], [1, -1, 1, -1]))
    sizes = [float(measure(np.array([1.0, 2, -5, 0]), norm, curves)) for norm in NORMS]
    assert sizes == pytest.approx([2, 7.5**0.5, 5, 2, 2])


def test_estimation_errors_in_a_direction_are_inner_products():
    fit, bootstrap = KernelPredictor(bandwidth=1.0).fit(CURVES), ResidualBootstrap(boot=5)
    whole = bootstrap.estimation_errors(fit, CURVES, 0)
    assert bootstrap.estimation_errors(fit, CURVES, 0, np.ones(16)) == pytest.approx(whole.mean(axis=1))
