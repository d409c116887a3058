import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import ftslab
import sim
from tests.reference.predictors import (
    assert_forecast,
    eigenpairs,
    uneven_series,
)

EVEN_CURVES = ftslab.bands_model(points=8).sample(40, 0)
QUIET = {"jobs": 1, "progress": False}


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


@pytest.mark.usefixtures("no_figures")
def test_a_linear_regression_on_scores_is_a_vector_autoregression():
    pca = ftslab.fpca(EVEN_CURVES)
    scores = pca.scores[:, :2]
    design = np.column_stack([np.ones(38), scores[1:-1], scores[:-2]])
    slopes = np.linalg.lstsq(design, scores[2:])[0]
    first = np.r_[1, scores[-1], scores[-2]] @ slopes
    second = np.r_[1, first, scores[-1]] @ slopes
    found = ftslab.OnScores(LinearRegression(), components=2, lags=2).fit(EVEN_CURVES).predict(EVEN_CURVES, 2)
    assert found == pytest.approx(pca.mean + second @ pca.functions[:2])


@pytest.mark.usefixtures("no_figures")
def test_a_model_of_statsforecast_forecasts_each_score():
    models = pytest.importorskip("statsforecast.models")
    for model in (models.Naive(), models.WindowAverage(1)):
        found = ftslab.OnScores(model, components=8).fit(EVEN_CURVES.head(30)).predict(EVEN_CURVES, 3)
        assert found == pytest.approx(EVEN_CURVES.values[-1], abs=1e-5)


@pytest.mark.usefixtures("no_figures")
def test_a_random_model_is_seeded_by_the_replication_and_its_settings_are_keys():
    def errors(out, seed=1):
        predictor = ftslab.OnScores(RandomForestRegressor(2), components=1)
        keys = {"process": "basis", "n": 20, "test_share": 0.05, "reps": 2, "max_depth": [1, 4], "seed": seed}
        return ftslab.run("forecast_error", predictor=predictor, out=out, **keys, **QUIET).to_frame()["mse"].tolist()

    assert errors("one") == errors("two")
    assert len(set(errors("one"))) == 4


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("model", [LinearRegression(), make_pipeline(LinearRegression())])
def test_a_bare_regressor_is_told_what_to_write(model):
    with pytest.raises(ftslab.InputError, match=rf"Write ftslab.OnScores\({type(model).__name__}\(\)\)"):
        ftslab.run("forecast_error", process="basis", predictor=model)
