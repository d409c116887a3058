import numpy as np
import pytest
from scipy.interpolate import BSpline

import sim
from tests.reference.predictors import (
    assert_forecast,
    uneven_series,
)


@pytest.mark.parametrize("directions", ["pca", "pls"])
def test_the_forecast_is_a_penalised_regression_on_directions_in_a_spline_basis(directions):
    curves = uneven_series(points=15, even=True)
    inputs = curves.values[:-1] - curves.values[:-1].mean(axis=0)
    outputs = curves.values[1:] - curves.values[1:].mean(axis=0)
    splines = BSpline.design_matrix(curves.grid, [0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1], 3).toarray()
    basis = splines * curves.weights[:, None]
    reduced = inputs @ basis
    if directions == "pca":
        kept = np.linalg.svd(reduced)[2][:3].T
    else:  # the first direction of partial least squares has the largest covariance with the response
        kept = np.linalg.svd(reduced.T @ outputs * np.sqrt(curves.weights))[0][:, :1]

    scores = reduced @ kept
    bends = np.diff(kept, 2, axis=0)
    penalty = 5 * np.sum(reduced**2) / len(reduced) * bends.T @ bends
    slopes = basis @ kept @ np.linalg.solve(scores.T @ scores + penalty, scores.T @ outputs)
    expected = curves.values[1:].mean(axis=0) + (curves.values[-1] - curves.values[:-1].mean(axis=0)) @ slopes
    predictor = sim.SignalRegression(directions=directions, components=kept.shape[1], penalty=5.0, splines=6)
    assert_forecast(predictor, curves, expected)
