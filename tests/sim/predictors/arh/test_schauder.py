import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    constrained_slopes,
    uneven_series,
)


def test_each_schauder_coefficient_is_an_autoregression_within_the_sieve():
    curves = uneven_series(points=5, even=True)
    # A constant, a line, the hat on [0, 1], and the hats on its halves.
    basis = np.array([[1, 1, 1, 1, 1], [0, 0.25, 0.5, 0.75, 1], [0, 0.5, 1, 0.5, 0], [0, 1, 0, 0, 0], [0, 0, 0, 1, 0]])
    coefficients = (curves.values - curves.mean) @ np.linalg.inv(basis)
    products = np.sum(coefficients[1:] * coefficients[:-1], axis=0)
    squares = np.sum(coefficients[:-1] ** 2, axis=0)
    assert np.sum((np.arange(5) * products / squares) ** 2) > 5  # so the sieve binds
    slopes = constrained_slopes(products, squares, 5)
    expected = curves.mean + coefficients[-1] * slopes**2 @ basis
    assert_forecast(sim.SchauderSieve(terms=5), curves, expected, horizon=2, tolerance=1e-5)
