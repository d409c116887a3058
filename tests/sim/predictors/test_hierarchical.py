import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    uneven_series,
)


def test_the_forecast_is_that_of_the_kalman_filter_at_the_posterior_mean():
    latent = uneven_series(30, even=True)
    curves = sim.Curves(latent.values + np.random.default_rng(1).normal(0, 0.5, (30, 9)))
    predictor = sim.HierarchicalFAR(splines=4, draws=20, burn_in=20)
    fit = predictor.fit(curves)
    constant, transition, innovations, noise = fit.posterior_mean

    state = np.zeros(4)
    covariance = np.eye(4)  # the start is forgotten within 30 curves
    for observed in (curves.values - fit.mean) / fit.unit:
        gain = covariance @ fit.basis.T @ np.linalg.inv(fit.basis @ covariance @ fit.basis.T + noise * np.eye(9))
        state = constant + (state + gain @ (observed - fit.basis @ state)) @ transition
        covariance = transition.T @ (covariance - gain @ fit.basis @ covariance) @ transition + innovations
    assert_forecast(predictor, curves, fit.mean + fit.unit * fit.basis @ state, tolerance=1e-5)
    # 270 values with 120 latent coefficients leave a standard error of about 0.03 for the noise.
    assert fit.tuning["noise"] == pytest.approx(0.5, abs=0.12)
