import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    uneven_series,
)


def test_one_component_is_the_direction_of_the_largest_covariance_with_the_next_curve():
    curves = uneven_series()
    roots = np.sqrt(curves.weights)
    inputs = (curves.values - curves.values[:-1].mean(axis=0)) * roots
    outputs = curves.values[1:] - curves.values[1:].mean(axis=0)
    score = inputs @ np.linalg.svd(inputs[:-1].T @ outputs * roots)[0][:, 0]
    expected = curves.values[1:].mean(axis=0) + score[-1] * (score[:-1] @ outputs) / (score[:-1] @ score[:-1])
    assert_forecast(sim.PLS(components=1), curves, expected)
