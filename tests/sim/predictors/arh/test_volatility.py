"""These two forecast as `Mean` and `Bosq` do. What defines them is the variance, which no other fit has."""

import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    bosq_forecast,
    eigenpairs,
)


def weighted_regression(inputs, outputs, sizes):
    scales = (sizes + 2 * sizes.mean())[:, None]
    design = np.column_stack([np.ones(len(inputs)), inputs])
    return np.linalg.lstsq(design / scales, outputs / scales)[0]


def test_the_arch_variance_is_a_weighted_regression_on_the_last_squared_curve():
    curves = sim.FARCH(points=9, burn_in=20).sample(200, 0)
    squares = (curves.values - curves.mean) ** 2
    centred = squares - squares.mean(axis=0)
    scores = centred * curves.weights @ eigenpairs(centred, curves.weights, 2)[1].T
    slopes = weighted_regression(scores[:-1], squares[1:], squares[:-1] @ curves.weights)
    fit = sim.ARCHEstimator(components=2).fit(curves)
    assert fit.variance(curves) == pytest.approx(slopes[0] + scores[-1] @ slopes[1:])
    assert fit.predict(curves) == pytest.approx(curves.mean)


def test_the_variation_is_the_slope_of_squared_residuals_on_squared_forecasts():
    curves = sim.RandomCoefficientARH(points=9, burn_in=20).sample(300, 0)
    centred = curves.values - curves.mean
    forecasts = np.array([bosq_forecast(centred, curves.weights, last, 3) for last in centred])
    sizes = forecasts[:-1] ** 2 @ curves.weights
    squares = (centred[1:] - forecasts[:-1]) ** 2 @ curves.weights
    _, (slope,) = weighted_regression(sizes, squares[:, None], sizes)
    predictor = sim.RandomCoefficientFAR(components=3)
    assert predictor.fit(curves).variation == pytest.approx(np.sqrt(slope))
    assert_forecast(predictor, curves, curves.mean + forecasts[-1])
