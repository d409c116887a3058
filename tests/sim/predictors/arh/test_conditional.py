import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    uneven_series,
)


def test_the_operator_comes_from_kernel_means_over_similar_covariates():
    covariate = np.random.default_rng(1).normal(size=61)
    curves = uneven_series(60, covariates={"temperature": covariate})
    centred = curves.values - curves.mean
    values, functions = eigenpairs(centred, curves.weights, 3)
    scores = centred * curves.weights @ functions.T

    bandwidth = 0.7 * 59 ** (-1 / 5) * covariate[1:60].std()
    kernel = np.exp(-(((covariate[1:60] - covariate[60]) / bandwidth) ** 2) / 2)
    weighted = scores[:-1].T * kernel / kernel.max()
    operator = np.linalg.solve(weighted @ scores[:-1] + np.diag(values / 2), weighted @ scores[1:])
    assert_forecast(sim.ConditionalFAR(components=3), curves, curves.mean + scores[-1] @ operator @ functions)
