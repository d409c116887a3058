import numpy as np
from scipy.interpolate import make_lsq_spline

import sim
from tests.reference.predictors import (
    assert_forecast,
    bosq_forecast,
    uneven_series,
)


def test_bosqs_estimator_is_applied_to_least_squares_cubic_splines():
    curves = uneven_series(points=15, even=True)
    centred = curves.values - curves.mean
    knots = [0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1]
    splines = make_lsq_spline(curves.grid, centred.T, knots, w=np.sqrt(curves.weights))(curves.grid).T
    expected = curves.mean + bosq_forecast(splines, curves.weights, splines[-1], 4)
    assert_forecast(sim.BSplineARH(splines=6, components=4), curves, expected)
