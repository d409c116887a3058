import numpy as np
import pandas as pd
import pytest

import sim
from sim import Curves
from tests.reference.predictors import assert_forecast, eigenpairs, uneven_series


def test_arhx_agrees_with_r(real_data):
    x = np.sqrt(pd.read_csv(real_data("pm10_graz.csv"), index_col=0).to_numpy())
    curves = Curves(x[:, 24:], covariates={"morning": x[:, :24]})
    fit = sim.ARHX(components=3, covariate_components=2).fit(curves)
    forecasts = np.array([fit.predict(curves.head(t).looking_ahead(1)) for t in range(1, 182)])
    assert [np.mean((forecasts - x[1:, 24:]) ** 2), *forecasts[-1, :2]] == pytest.approx(
        [1.595430, 7.142936, 6.792148], abs=1e-6
    )


def test_the_state_is_the_last_scores_with_the_covariate_of_the_next_curve():
    covariate = np.random.default_rng(1).normal(size=61)
    curves = uneven_series(60, covariates={"temperature": covariate})
    mean = curves.values[:-1].mean(axis=0)
    _, functions = eigenpairs(curves.values[:-1] - mean, curves.weights, 2)
    scores = (curves.values - mean) * curves.weights @ functions.T
    states = np.column_stack([scores, covariate[1:] - covariate[1:60].mean()])

    seen = states[:-1]
    operator = np.linalg.solve(seen.T @ seen / 59, seen[:-1].T @ seen[1:, :2] / 58)
    assert_forecast(sim.ARHX(components=2), curves, mean + states[-1] @ operator @ functions)
