import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    uneven_series,
)


def test_each_coefficient_is_the_smaller_root_of_the_papers_quadratic():
    curves = uneven_series()
    centred = curves.values - curves.mean
    values, functions = eigenpairs(centred, curves.weights, 3)
    scores = centred * curves.weights @ functions.T
    coefficients = []
    for score, variance in zip(scores.T, values, strict=True):
        alpha = score[1:] @ score[:-1]
        beta = 59 * variance
        noise = variance * (1 - (alpha / beta) ** 2)
        coefficients.append(np.roots([beta, -(alpha + beta), alpha + noise * (2 - 4 - 3)]).min())
    expected = curves.mean + scores[-1] * coefficients @ functions
    assert_forecast(sim.BayesianDiagonal(components=3, prior_a=4, prior_b=3), curves, expected)
