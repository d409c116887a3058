"""Other libraries' models as predictors, and a user's own tasks in the benchmark."""

from importlib.util import find_spec

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import ftslab
from sim.predictors.forward import forward_errors
from studies.rivals import chronos

pytestmark = pytest.mark.usefixtures("no_figures")
CURVES = ftslab.bands_model(points=8).sample(40, 0)
QUIET = {"jobs": 1, "progress": False}


def test_a_linear_regression_on_scores_is_a_vector_autoregression():
    pca = ftslab.fpca(CURVES)
    scores = pca.scores[:, :2]
    design = np.column_stack([np.ones(38), scores[1:-1], scores[:-2]])
    slopes = np.linalg.lstsq(design, scores[2:])[0]
    first = np.r_[1, scores[-1], scores[-2]] @ slopes
    second = np.r_[1, first, scores[-1]] @ slopes
    found = ftslab.OnScores(LinearRegression(), components=2, lags=2).fit(CURVES).predict(CURVES, 2)
    assert found == pytest.approx(pca.mean + second @ pca.functions[:2])


def test_a_model_of_statsforecast_forecasts_each_score():
    models = pytest.importorskip("statsforecast.models")
    for model in (models.Naive(), models.WindowAverage(1)):
        found = ftslab.OnScores(model, components=8).fit(CURVES.head(30)).predict(CURVES, 3)
        assert found == pytest.approx(CURVES.values[-1], abs=1e-5)


def test_a_random_model_is_seeded_by_the_replication_and_its_settings_are_keys():
    def errors(out, seed=1):
        predictor = ftslab.OnScores(RandomForestRegressor(2), components=1)
        keys = {"process": "basis", "n": 20, "test_share": 0.05, "reps": 2, "max_depth": [1, 4], "seed": seed}
        return ftslab.run("forecast_error", predictor=predictor, out=out, **keys, **QUIET).to_frame()["mse"].tolist()

    assert errors("one") == errors("two")
    assert len(set(errors("one"))) == 4


@pytest.mark.parametrize("model", [LinearRegression(), make_pipeline(LinearRegression())])
def test_a_bare_regressor_is_told_what_to_write(model):
    with pytest.raises(ftslab.InputError, match=rf"Write ftslab.OnScores\({type(model).__name__}\(\)\)"):
        ftslab.run("forecast_error", process="basis", predictor=model)


def test_an_average_has_the_weighted_forward_errors_of_its_members():
    members = [ftslab.FAR(), ftslab.LastCurve()]
    own, *others = (
        forward_errors(predictor, predictor.fit(CURVES), CURVES, 2, 15)
        for predictor in (ftslab.Average(members, [3, 1]), *members)
    )
    assert own == pytest.approx(0.75 * others[0] + 0.25 * others[1])


@pytest.mark.skipif(not find_spec("chronos"), reason="needs the extra `pretrained`")
def test_chronos_continues_a_wave_and_trends_by_age():
    rng = np.random.default_rng(0)
    wave = np.sin(2 * np.pi * np.arange(41 * 6) / 17).reshape(41, 6) + 0.02 * rng.normal(size=(41, 6))
    ages = np.arange(41)[:, None] * [1, -1, 0.5] + rng.normal(size=(41, 3)) * 0.05
    for values, is_joined in ((wave, 1), (ages, 0)):
        bands = ftslab.ChronosBands().bands(values[:-1], ftslab.Chronos(), [0.5, 0.9])
        assert bands.tuning == {"joined": is_joined}
        assert np.abs(bands.forecast - values[-1]).max() < np.abs(values[-2] - values[-1]).max()
        assert (
            np.diff([bands.lower[1], bands.pointwise_lower[1], bands.pointwise_lower[0], bands.forecast], axis=0) > 0
        ).all()


def test_the_benchmark_names_a_users_tasks_for_what_they_are(write):
    write({"lab/process/mine.yaml": "{_target_: ftslab.bands_model, points: 4}"})
    np.savetxt("own.csv", CURVES.values, delimiter=",")
    keys = {"predictor": ["last", "mean"], "config_dir": "lab", **QUIET}
    board = ftslab.benchmark(task=["far1", "own.csv"], process="mine", guests="drift", n=30, reps=2, **keys)
    assert board.to_frame().groupby("task").size().to_dict() == {"mine": 2, "own": 3}
    assert "in place of far1" in " ".join(board.notes)
    assert set(ftslab.benchmark(task="mine", n=30, reps=2, **keys).to_frame()["task"]) == {"mine"}


def test_an_interval_between_the_models_quantiles_is_said_to_be_interpolated(monkeypatch):
    def quantiles(self, history, horizon, shares):
        return np.add.outer(shares, np.zeros(history.points))

    monkeypatch.setattr(chronos._ChronosFit, "quantiles", quantiles)
    monkeypatch.setattr(chronos, "find_spec", lambda name: True)
    caveats = ftslab.ChronosBands().bands(CURVES, ftslab.Chronos(), [0.8, 0.95, 0.98]).caveats
    assert [caveat for caveat in caveats if "interpolated" in caveat] == [
        "Chronos-2 has no 2.5% quantile, so its 95% interval is interpolated."
    ]
    assert "95% interval is interpolated" in " ".join(ftslab.ChronosBands().notes())


def test_the_default_weights_are_pinned_where_the_hub_has_that_revision():
    def hub(name, revision="main"):
        return revision

    def mirror(name, revision="main"):
        if revision != "main":
            raise OSError("no such revision")
        return revision

    assert len(chronos._loaded(hub, "amazon/chronos-2", None)) == 40
    assert chronos._loaded(hub, "amazon/chronos-2", "v2") == "v2"
    assert chronos._loaded(hub, "my/weights", None) == "main"
    with pytest.warns(UserWarning, match="its main branch is used"):
        assert chronos._loaded(mirror, "amazon/chronos-2", None) == "main"
    with pytest.raises(ftslab.InputError, match="no such revision"):
        chronos._loaded(mirror, "amazon/chronos-2", "v2")
