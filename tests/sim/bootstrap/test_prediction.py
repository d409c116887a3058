import subprocess
import sys

import numpy as np
import pytest

import sim
from sim import FAR, Curves, InputError, ScoreVAR, SieveBands, SieveBootstrap
from sim.compiled import uncompiled
from sim.resampling.kernels import draw_indices
from studies import read_curves
from tests.reference import sieve as plain


def gap_to_plain(curves, predictor, forecast, horizon=1, boot=40, **settings):
    """The RMS distance between the fast and the plain errors on the same draws, in prediction standard deviations."""
    bootstrap = SieveBootstrap(boot=boot, **settings)
    fast = bootstrap.errors(curves, predictor, horizon, 7).errors
    estimator, k = getattr(plain, bootstrap.var_fit), bootstrap.k or predictor.fit(curves).lags
    slow = plain.prediction_errors(
        curves, bootstrap.fit(curves), forecast, boot, horizon, k, np.random.default_rng(7), estimator
    )
    return np.sqrt(np.mean((fast - slow) ** 2) / slow.var(axis=0).mean())


class Slow:
    """Offers nothing but `fit` and `predict`, with the tuning that the predictor chose on the sample."""

    def __init__(self, fitted):
        self.fitted, self.lags = fitted, getattr(fitted, "lags", 1)

    def fit(self, curves):
        return Slow(self.fitted.refit(curves) if hasattr(self.fitted, "refit") else sim.Mean().fit(curves))

    def predict(self, history, horizon):
        return self.fitted.predict(history, horizon)


@pytest.mark.parametrize(
    ("horizon", "settings"),
    [(1, {}), (3, {"k": 2}), (1, {"p": 6}), (2, {"var_fit": "least_squares", "m": 3, "p": 2})],
)
def test_fast_refit_matches_the_plain_version(horizon, settings):
    curves = sim.bands_model(0.4, 0.8).sample(200, 0)
    assert gap_to_plain(curves, FAR(components=2), plain.far_forecast(2), horizon, **settings) < 0.005


@pytest.mark.parametrize("d", [3, 8])
def test_fast_score_var_refit_matches_the_plain_version(d):
    curves = sim.bands_model(0.4, 0.8).sample(100, 1)
    assert gap_to_plain(curves, ScoreVAR(components=d, order=2), plain.score_var_forecast(d, 2), horizon=2) < 0.005


def test_fast_refit_matches_the_plain_version_when_repeated_outliers_overtake_a_component(monkeypatch):
    monkeypatch.setattr("sim.resampling.pseudo._CONTENDER", 0.99)  # so that none of them is expected to
    values = sim.bands_model(0.4, points=21).sample(60, 0).values.copy()
    values[[10, 20, 30, 40], [5, 7, 7, 5]] += [6, 6, -5, 4]
    assert gap_to_plain(Curves(values), FAR(components=2), plain.far_forecast(2), boot=200, m=2, p=1) < 0.005


@pytest.mark.parametrize("points", [30, 160])
def test_fast_refit_matches_the_plain_version_on_a_flat_spectrum(points):
    curves = Curves(np.random.default_rng(0).normal(size=(170, points)))
    assert gap_to_plain(curves, FAR(components=2), plain.far_forecast(2), boot=16, m=3, p=1) < 0.005


def test_fast_refit_matches_the_plain_version_on_pm10(real_data):
    curves = Curves(np.sqrt(read_curves(real_data("pm10_graz.csv")).curves.values))
    assert gap_to_plain(curves, FAR(components=3), plain.far_forecast(3)) < 0.005


@pytest.mark.parametrize(
    "predictor",
    [
        FAR(order=2),
        sim.UnivariateScores(),
        sim.KernelPredictor(lags=2),
        sim.KernelPredictor(kernel="quadratic"),
        sim.Mean(),
    ],
)
def test_each_batched_refit_matches_the_refit_one_by_one(predictor):
    curves, bootstrap = sim.bands_model(0.4, points=21).sample(80, 2), SieveBootstrap(boot=30)
    fast, slow = (bootstrap.errors(curves, each, 2, 0).errors for each in (predictor, Slow(predictor.fit(curves))))
    assert np.sqrt(np.mean((fast - slow) ** 2)) < 0.005 * slow.std()


@pytest.mark.parametrize("points", [8, 40])
@pytest.mark.parametrize(
    "predictor",
    [sim.Drift(), sim.SeasonalNaive(7), *(sim.Ridge(season="none", differences=each) for each in (False, True))],
)
def test_refit_many_matches_a_fit_to_each_series(predictor, points):
    curves = sim.bands_model(0.4, points=points).sample(50, 2)
    fit, series = predictor.fit(curves), SieveBootstrap().sample(curves, 4, rng=0)
    refit = getattr(fit, "refit", predictor.fit)
    assert np.allclose(fit.refit_many(series, curves, 1), [refit(Curves(each)).predict(curves, 1) for each in series])


def test_refit_many_gets_read_only_chunks_with_the_samples_mean_and_its_shape_is_checked():
    curves, seen = sim.bands_model().sample(200, 0), []

    class Batched(Slow):
        def fit(self, curves):
            return self

        def refit_many(self, series, history, horizon):
            seen.append((len(series), series.flags.writeable, np.allclose(series.mean(axis=1), history.mean)))
            return series[:, -1, : self.points]

    batched = Batched(sim.LastCurve().fit(curves))
    batched.points = 101
    SieveBootstrap(boot=50).errors(curves, batched, rng=0)
    sizes, writable, is_centred = zip(*seen, strict=True)
    assert (sum(sizes), max(sizes) < 50, any(writable), all(is_centred)) == (50, True, False, True)
    batched.points = 1
    with pytest.raises(InputError, match="refit_many must return"):
        SieveBootstrap(boot=50).errors(curves, batched, rng=0)


@pytest.mark.parametrize(
    "work",
    [
        lambda x: SieveBootstrap(boot=200, p=3).errors(x, FAR(order=2), 2, 0).errors,
        lambda x: SieveBootstrap(boot=40).errors(x, ScoreVAR(components=4, order=2), 1, 0).errors,
        lambda x: sim.SieveTest(boot=40).test(x, 0).null,
        lambda x: sim.BlockTest(boot=40).test(np.tile(x.values, (5, 1)), 0).null,
    ],
)
def test_numpy_alone_gives_what_the_compiled_loops_give(work):
    curves = sim.bands_model(0.4, points=21).sample(90, 0)
    fast = work(curves)
    with uncompiled():
        assert np.abs(work(curves) - fast).max() < 0.005 * fast.std()


@pytest.mark.slow
def test_small_work_loads_no_compiler():
    code = (
        "import sys, sim, studies; x = sim.bands_model(points=9).sample(60, 0); studies.forecast(x, predictor='far'); "
        "sim.SieveBands(refit=False).bands(x, sim.FAR()); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_components_are_capped_at_the_rank_of_a_pseudo_series():
    curves = sim.bands_model().sample(20, 0)
    assert np.isfinite(SieveBootstrap(boot=20).errors(curves, FAR(components=19), rng=0).errors).all()


def test_drawn_indices_are_uniform():
    counts = np.bincount(draw_indices(np.random.default_rng(0), 7, (70_001,)))
    assert counts == pytest.approx([10_000] * 7, abs=4 * np.sqrt(70_000 * 6 / 49))


@pytest.mark.parametrize(
    ("settings", "cause"), [({"m": 0}, "m=0"), ({"p": 30}, "p=30"), ({"m": 25}, "rank"), ({"k": 20}, "k=20")]
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        SieveBands(**settings).bands(sim.bands_model().sample(20, 0), FAR())


@pytest.mark.parametrize("count", [0, -1, 2.5])
def test_the_number_of_pseudo_series_is_checked(count):
    with pytest.raises(InputError, match="must be a whole number of at least 1"):
        SieveBootstrap().sample(sim.bands_model(points=8).sample(30, 0), count)
