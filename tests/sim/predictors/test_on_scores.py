import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    uneven_series,
)


class LeastSquares:
    def fit(self, inputs, outputs):
        self.slopes = np.linalg.lstsq(inputs, outputs)[0]

    def predict(self, inputs):
        return inputs @ self.slopes


class Halving:
    def forecast(self, y, h):
        return {"mean": y[-1] * 0.5 ** np.arange(1, h + 1)}


CURVES = uneven_series()
FUNCTIONS = eigenpairs(CURVES.values - CURVES.mean, CURVES.weights, 2)[1]
SCORES = (CURVES.values - CURVES.mean) * CURVES.weights @ FUNCTIONS.T


def test_a_regressor_sees_the_lagged_scores_and_is_applied_again_for_each_step():
    slopes = np.linalg.lstsq(np.hstack([SCORES[:-2], SCORES[1:-1]]), SCORES[2:])[0]
    following = SCORES[-2:].ravel() @ slopes
    expected = CURVES.mean + np.append(SCORES[-1], following) @ slopes @ FUNCTIONS
    assert_forecast(sim.OnScores(LeastSquares(), components=2, lags=2), CURVES, expected, horizon=2)


def test_a_univariate_model_forecasts_each_score_alone():
    assert_forecast(sim.OnScores(Halving(), components=2), CURVES, CURVES.mean + SCORES[-1] / 8 @ FUNCTIONS, horizon=3)
