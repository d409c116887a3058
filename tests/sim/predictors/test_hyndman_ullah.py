import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    uneven_series,
)


def test_a_trend_in_a_score_is_continued():
    shape = np.linspace(1, 2, 6)
    score = 0.5 * np.arange(40) + np.random.default_rng(0).normal(0, 0.02, 40)
    curves = sim.Curves(3 + np.outer(score, shape))
    assert_forecast(sim.HyndmanUllah(components=1), curves, 3 + 0.5 * 49 * shape, horizon=10, tolerance=0.2)


def test_recent_curves_weigh_geometrically_more_in_the_mean_and_the_components():
    curves = uneven_series(30)
    shares = 0.8 ** np.arange(29, -1, -1)
    mean = np.average(curves.values, axis=0, weights=shares)
    _, functions = eigenpairs((curves.values - mean) * shares[:, None], curves.weights, 2)
    fit = sim.HyndmanUllah(components=2, recency=0.2).fit(curves)
    assert fit.mean == pytest.approx(mean)
    assert np.abs(fit.functions * curves.weights @ functions.T) == pytest.approx(np.eye(2), abs=1e-8)
