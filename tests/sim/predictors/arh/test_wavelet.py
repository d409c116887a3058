import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    inverse_forecast,
    lag_one,
    uneven_series,
)

# The orthonormal Haar transform of 8 points, with the level of each row. The two coarse rows have level 0 here.
STEP = np.array([1.0, -1.0])
HAAR = np.vstack(
    [
        np.kron(np.eye(2), np.ones(4)) / 2,
        np.kron(np.eye(2), np.repeat(STEP, 2)) / 2,
        np.kron(np.eye(4), STEP) / np.sqrt(2),
    ]
)
LEVELS = np.array([0, 0, 1, 1, 2, 2, 2, 2])


def test_the_resolvent_estimator_is_applied_to_curves_with_shrunken_details():
    curves = uneven_series(points=8, even=True)
    centred = curves.values - curves.mean
    values, functions = eigenpairs(centred, curves.weights)
    # λ is the innovations' share of the variance over J, from Bosq's fit with ⌈ln 60⌉ = 5 components.
    duals = (functions * curves.weights)[:5]
    explained = np.sum((duals @ lag_one(centred) @ duals.T) ** 2 / values[:5, None])
    penalty = (1 - explained / values.sum()) / 8
    smoothed = centred @ HAAR.T / np.where(LEVELS > 0, 1 + penalty * 4.0**LEVELS, 1) @ HAAR

    ridge = 0.5 * eigenpairs(smoothed, curves.weights)[0][0] / np.sqrt(60)
    expected = inverse_forecast(smoothed, curves.weights, centred[-1], lambda values: values / (values + ridge) ** 2)
    assert_forecast(sim.WaveletResolvent(wavelet="haar", coarsest=1, ridge=0.5), curves, curves.mean + expected)


def test_the_vaguelette_estimator_is_least_squares_with_a_sobolev_penalty():
    curves = uneven_series(points=8, even=True)
    centred = curves.values - curves.mean
    weight = 3 * eigenpairs(centred, curves.weights)[0][0] / 60
    integrals = centred * curves.weights  # its product with a function g is ⟨X, g⟩
    penalty = HAAR.T @ np.diag(4.0**LEVELS) @ HAAR / 8
    slopes = np.linalg.solve(integrals.T @ integrals / 60 + weight * penalty, integrals[:-1].T @ centred[1:] / 59)
    expected = curves.mean + integrals[-1] @ slopes
    assert_forecast(sim.WaveletVaguelette(wavelet="haar", coarsest=1, ridge=3), curves, expected)
