import numpy as np

import sim
from tests.reference.predictors import assert_forecast, uneven_series


def test_the_forecast_is_the_dynamic_reconstruction_of_the_continued_series():
    curves = uneven_series()
    continuation = sim.ScoreVAR().fit(curves)
    continued = np.vstack([curves.values, *(continuation.predict(curves, step) for step in range(1, 6))])
    centred = continued - curves.mean
    filters = dict(zip(range(-2, 3), sim.dynamic_fpca(curves, 2, lags=2).filters, strict=True))

    def score(t):
        return sum(filters[lag] @ (centred[t - lag] * curves.weights) for lag in filters)

    expected = curves.mean + sum(score(60 + lag) @ filters[lag] for lag in filters)
    assert_forecast(sim.DynamicComponents(components=2, lags=2), curves, expected)
