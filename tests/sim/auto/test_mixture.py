from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import toeplitz

import sim
from sim.auto import models
from sim.auto.mixture import Mixture
from sim.patterns.seasons import Season


def test_each_model_of_the_mixture_is_the_gaussian_conditional_distribution():
    curves = sim.KnownSeries(dynamics="drifting", points=5).sample(15, 0)
    mixture = replace(Mixture.of(curves, Season()), volatility=1.0)
    means, spreads = mixture._moments(curves, 4)
    steps = np.diff(curves.values, axis=0)
    for model in (5, 18, 28, 41):
        covariance = toeplitz(models.autocorrelations(18)[model]) + list(models.DRIFTS)[2] ** 2
        past, across = covariance[:14, :14], covariance[14:, :14].sum(axis=0)
        variance = covariance[14:, 14:].sum() - across @ np.linalg.solve(past, across)
        scale = np.sum(steps * np.linalg.solve(past, steps), axis=0) / 14
        assert means[len(models.DRIFTS) * model + 2] == pytest.approx(across @ np.linalg.solve(past, steps))
        assert spreads[len(models.DRIFTS) * model + 2] == pytest.approx(np.sqrt(variance * scale))
    mean = np.sum(mixture.weights.reshape(means.shape) * means, axis=0)
    assert mixture.forecasts(curves, np.array([15]), 4)[0] == pytest.approx(curves.values[-1] + mean)


def test_a_far_band_that_relies_on_a_straight_trend_says_so():
    noise = np.random.default_rng(0).normal(size=(30, 4))
    sloping = noise + 0.8 * np.arange(30)[:, None]
    with_line, without = (sim.AdaptiveBands().bands(values, sim.Auto(), [0.8], 20) for values in (sloping, noise))
    assert "random walk with a drift" in " ".join(with_line.caveats)
    assert without.caveats == ()
