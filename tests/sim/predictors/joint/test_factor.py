import numpy as np

import sim
from sim.linear.arima import fit_arima
from tests.reference.predictors import (
    assert_joint_forecast,
    uneven_series,
)


def test_the_factor_lies_along_the_autocovariances_and_is_forecast_by_arima():
    rng = np.random.default_rng(0)
    scores = np.outer(uneven_series(80).values[:, 0], [1, 2, -1]) + rng.normal(0, 0.3, (80, 3))
    scores -= scores.mean(axis=0)
    shapes = np.array([np.ones(2), [1, -1], [-1, 1]])  # each has norm one, so these are the members' scores
    panel = sim.Panel({name: 5 + np.outer(scores[:, index], shapes[index]) for index, name in enumerate("abc")})

    covariances = [scores[lag:].T @ scores[:-lag] for lag in (1, 2)]
    loadings = np.linalg.eigh(sum(covariance @ covariance.T for covariance in covariances))[1][:, -1]
    factor = scores @ loadings
    expected = 5 + (fit_arima(factor).forecast(factor, 2) * loadings)[:, None] * shapes
    assert_joint_forecast(sim.FactorModel(components=1, factors=1), panel, expected, horizon=2, tolerance=1e-4)
