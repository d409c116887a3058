"""Seasons, trends, covariates, the automatic predictor and adaptive bands."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import sim
from sim import FAR, AdaptiveBands, Adjusted, Auto, Curves, InputError
from sim.inference.variance import dependent_standard_error
from sim.linear.arima import fit_arima
from sim.linear.exponential import fit_smoothing
from sim.patterns.seasons import Season, calendar_season, find_season, season_of
from sim.predictors.forward import forward_errors
from tests.conftest import plain_predictors
from tests.sim.test_bands import configured

NOISE = sim.FARMA(points=5, burn_in=0)
AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)
DAYS = np.datetime64("2024-01-01") + np.arange(400)


def with_all(seed, n=44):
    """A season, a trend, dates and a covariate."""
    curves = sim.Trending(sim.Seasonal(sim.ExogenousARH(points=6, burn_in=5))).sample(n, seed)
    return curves.values, curves.covariates["z"][:n]


@pytest.mark.parametrize(
    ("name", "wrapped"),
    [(name, False) for name in plain_predictors() if not name.startswith(("kernel_", "hyndman_ullah_"))]
    + [(name, True) for name in ("far", "kernel", "ridge", "arhx", "last")],
)
def test_a_later_curve_changes_no_earlier_forecast_or_band(name, wrapped):
    """The series with the other future is evaluated at a later origin first, so that all it shares is in place."""
    (values, z), (other, other_z) = with_all(0), with_all(1)
    predictor, origin = Adjusted(configured(name), 7, "auto") if wrapped else configured(name), 38
    if name == "switching":
        z, other_z = z[:, 0] > 0, other_z[:, 0] > 0
    methods = [sim.ConformalBands()] if name.startswith("hyndman") else [AdaptiveBands(), sim.ConformalBands()]
    series = [
        Curves(
            [*values[:origin], *later[origin:]],
            times=DAYS[:44],
            covariates={"z": [*z[: origin + 2], *later_z[origin + 2 :]]},
        )
        for later, later_z in ((values, z), (other * 5, other_z))
    ]
    for method in methods:
        method.bands(series[1].head(42).looking_ahead(2), predictor, [0.8], 2, 0)
        one, two = (method.bands(each.head(origin).looking_ahead(2), predictor, [0.8], 2, 0) for each in series)
        assert two.forecast == pytest.approx(one.forecast, abs=1e-9)
        assert two.upper == pytest.approx(one.upper, abs=1e-9)


@pytest.mark.parametrize("predictor", [Auto(season="none"), sim.Ridge(season="none"), Adjusted(FAR(), 4, "linear")])
@pytest.mark.parametrize("horizon", [1, 3])
def test_forward_forecasts_have_not_seen_their_targets(predictor, horizon):
    values = AR.sample(60, 0).values
    forecasts = []
    for series in (values, np.vstack([values[:45], 9 - values[45:]])):
        curves = Curves(series)
        forecasts.append(series[-25:] - forward_errors(predictor, predictor.fit(curves), curves, horizon, 25))
    assert forecasts[1][: 10 + horizon] == pytest.approx(forecasts[0][: 10 + horizon])
    assert forecasts[1][10 + horizon] != pytest.approx(forecasts[0][10 + horizon])


def test_a_window_shows_covariates_up_to_its_horizon_only():
    curves = Curves(np.eye(10), covariates={"z": np.arange(12)})
    assert curves.window(2, 6).looking_ahead(1).head(3).covariates["z"].ravel().tolist() == [2, 3, 4, 5]
    with pytest.raises(InputError, match="no value for the curve 3 ahead"):
        sim.Ridge(lags=1).fit(curves).predict(curves, 3)


def test_seasons_follow_the_dates_across_absent_curves_or_else_the_data():
    kept = np.delete(np.arange(70), [10, 11, 30])
    dated = Curves(np.outer(kept % 7, [1, 2]), times=DAYS[kept])
    for predictor in (sim.SeasonalNaive(), Adjusted(sim.Mean(), season="auto")):
        assert predictor.fit(dated).predict(dated, 3) == pytest.approx([2, 4])
    assert calendar_season(Curves(np.eye(30), times=np.busday_offset("2024-01-01", range(30)))) == Season(5)
    assert season_of(Curves(np.eye(30), times=np.arange(1990, 2020)), "auto") == Season(1)
    assert [find_season(sim.Seasonal(AR, cycle).sample(150, 0)) for cycle in (2, 7, 12)] == [2, 7, 12]
    assert {find_season(process.sample(150, seed)) for process in (AR, sim.UnitRoot(AR)) for seed in range(5)} == {1}


@pytest.mark.parametrize(
    ("process", "trend"), [(AR, "none"), (sim.Trending(AR), "linear"), (sim.UnitRoot(NOISE), "difference")]
)
def test_the_trend_is_told_from_the_data(process, trend):
    found = [Adjusted(FAR(), trend="auto").adjustment(process.sample(200, seed)).trend for seed in range(20)]
    assert found.count(trend) >= 15  # two tests at 5% each, less three standard errors


@pytest.mark.parametrize(
    "method", [sim.SieveBands(boot=2000, p=1), sim.ResidualBands(boot=2000), AdaptiveBands(), sim.ConformalBands()]
)
def test_errors_of_differences_add_up_over_the_horizon(method):
    curves = sim.Seasonal(sim.UnitRoot(NOISE, drift=0.3)).sample(700, 0)
    predictor = Adjusted(sim.KernelPredictor(bandwidth=50.0), 7, "difference")
    bands = method.bands(curves, predictor, [0.8], 4, 0)
    truth = sim.Seasonal(None)._changed(np.zeros((704, 5)), curves.grid)
    assert bands.forecast == pytest.approx(curves.values[-1] + 1.2 + truth[-1] - truth[-5], abs=4 * 2 / np.sqrt(100))
    half_width = (bands.pointwise_upper - bands.pointwise_lower)[0, -1] / 2
    assert half_width == pytest.approx(1.2816 * 2, rel=4 / np.sqrt(350 / 4 * 2))


@pytest.mark.parametrize("test", [sim.SieveTest(boot=49, p=1), sim.BlockTest(boot=49), sim.AsymptoticTest(boot=49)])
def test_a_test_around_a_season_and_a_line_keeps_its_size_and_finds_a_step(test):
    process, rng, reps = sim.Trending(sim.Seasonal(NOISE)), np.random.default_rng(0), 120
    adjusted = sim.AdjustedTest(test, 7, "linear")
    size = np.mean([adjusted.test(process.sample(100, rng), rng).p_value <= 0.3 for _ in range(reps)])
    assert size == pytest.approx(0.3, abs=3.5 * np.sqrt(0.21 / reps))
    assert adjusted.test(sim.MeanShift(process, 1.5).sample(300, 0), 0).p_value <= 0.1


@pytest.mark.parametrize("n", [25, 120])
def test_adaptive_bands_cover_at_their_level(n):
    rng, reps, coverages = np.random.default_rng(0), 100, []
    for _ in range(reps):
        curves = AR.sample(n, rng)
        bands = AdaptiveBands().bands(curves, sim.LastCurve(), [0.8, 0.95])
        futures = (AR.conditional_mean(curves) + AR.noise(100, rng))[:, None, 1:]
        pointwise = (bands.pointwise_lower[:, 1:] <= futures) & (futures <= bands.pointwise_upper[:, 1:])
        whole = ((bands.lower[:, 1:] <= futures) & (futures <= bands.upper[:, 1:])).all(axis=2)
        coverages.append([*pointwise.mean(axis=(0, 2)), *whole.mean(axis=0)])
    gaps = np.abs(np.mean(coverages, axis=0) - [0.8, 0.95] * 2)
    assert (gaps < 4 * np.std(coverages, axis=0) / np.sqrt(reps) + 0.5 / n).all(), gaps


def test_adaptive_bands_follow_the_size_of_the_errors():
    values = NOISE.sample(300, 0).values * np.where(np.arange(300) < 260, 1, 5)[:, None]
    early, late = (AdaptiveBands().bands(values[:n], sim.Mean(), [0.8]) for n in (260, 300))
    assert (
        3
        < np.ptp([late.pointwise_lower, late.pointwise_upper]) / np.ptp([early.pointwise_lower, early.pointwise_upper])
        < 8
    )


def test_the_rest_of_a_begun_brownian_motion_starts_where_it_stands():
    curves = sim.FARMA(points=11).sample(400, 0)
    begun = np.where(np.arange(11) <= 5, 3 * curves.grid, np.nan)
    bands, _ = AdaptiveBands().tracked(curves, sim.Mean(), [0.8], 1, begun)
    assert bands.upper[0, :6] == pytest.approx(begun[:6])
    assert bands.forecast[6:] == pytest.approx(1.5, abs=4 * 2.4 * np.sqrt(0.5 / 300))
    assert bands.pointwise_upper[0, -1] - bands.forecast[-1] == pytest.approx(1.28 * np.sqrt(0.5), rel=0.3)


@pytest.mark.parametrize(
    "process", [AR, sim.Seasonal(AR, amplitude=3), sim.UnitRoot(NOISE, 0.5), sim.Trending(AR, 0.5)]
)
def test_auto_is_near_the_true_model_whatever_the_series(process):
    """The innovations' mean square is 1/2, with a relative standard error of 0.085 over 150 curves."""
    curves = process.sample(300, 0)
    errors = forward_errors(Auto(), Auto().fit(curves), curves, 1, 150)
    assert np.mean(errors**2) < 0.5 * (1.1 + 3 * 0.085)


@pytest.mark.parametrize("predictor", [Auto(), sim.Ridge(), sim.ARHX(components=4, covariate_components=5)])
def test_covariates_halve_the_error(predictor):
    curves = sim.ExogenousARH(points=6, effect=2).sample(200, 0)
    errors = [
        forward_errors(each, each.fit(data), data, 1, 80)
        for each, data in ((predictor, curves), (Auto(), Curves(curves.values)))
    ]
    assert np.mean(errors[0] ** 2) < np.mean(errors[1] ** 2) / 2


def test_auto_continues_an_exact_line():
    values = np.arange(30.0)[:, None] * [1, 2, 0]
    assert AdaptiveBands().bands(values, Auto()).forecast == pytest.approx([30, 60, 0], abs=1e-3)


def test_ridge_and_pls_become_least_squares():
    x = AR.sample(80, 0).values[:, 1:]
    design = np.column_stack([np.ones(80), x])
    expected = design[-1] @ np.linalg.lstsq(design[:-1], x[1:])[0]
    for predictor in (sim.Ridge(lags=1, season="none", penalty=1e-12, differences=False), sim.PLS(components=4)):
        assert predictor.fit(x).predict(x) == pytest.approx(expected)
    assert sim.Drift().fit(x).predict(x, 2) == pytest.approx(x[-1] + 2 * (x[-1] - x[0]) / 79)


def test_smoothers_forecast_as_statsmodels_and_theory_do():
    rng = np.random.default_rng(0)
    walk = np.cumsum(0.5 + rng.normal(size=80)) + rng.normal(size=80)
    fits = [
        ETSModel(walk, trend=trend, damped_trend=damped).fit(disp=False)
        for trend, damped in ((None, False), ("add", False), ("add", True))
    ]
    expected = min(fits, key=lambda each: each.aicc).forecast(3)[-1]
    assert fit_smoothing(walk).forecast(walk, 3) == pytest.approx(expected, abs=0.02)
    series = sim.FARMA(ar=[0.6], points=3).sample(3000, 0).values[:, -1]
    assert fit_arima(series).forecast(np.append(series, 10), 2) == pytest.approx(3.6, abs=4 * 12 * np.sqrt(0.64 / 3000))


def test_robust_and_weighted_components_ignore_an_outlier_and_the_distant_past():
    values = np.outer(np.random.default_rng(0).normal(size=60), [1, 1, 0]) + 0.01 * np.random.default_rng(1).normal(
        size=(60, 3)
    )
    values[3, 2] = 50
    directions = [
        np.abs(sim.HyndmanUllah(**keys).basis(Curves(values), 1)[1][0, 2])
        for keys in ({}, {"robust": True}, {"recency": 0.3})
    ]
    assert directions[0] > 1.7
    assert max(directions[1:]) < 0.05


def test_the_standard_error_of_a_dependent_mean():
    series = sim.FARMA(ar=[0.6], points=3).sample(200 * 300, 0).values[:, -1].reshape(200, 300)
    assert np.mean([dependent_standard_error(each) for each in series]) == pytest.approx(2.5 / np.sqrt(300), rel=0.2)


def test_arhx_agrees_with_r(real_data):
    x = np.sqrt(pd.read_csv(real_data("pm10_graz.csv"), index_col=0).to_numpy())
    curves = Curves(x[:, 24:], covariates={"morning": x[:, :24]})
    fit = sim.ARHX(components=3, covariate_components=2).fit(curves)
    forecasts = np.array([fit.predict(curves.head(t).looking_ahead(1)) for t in range(1, 182)])
    assert [np.mean((forecasts - x[1:, 24:]) ** 2), *forecasts[-1, :2]] == pytest.approx(
        [1.595430, 7.142936, 6.792148], abs=1e-6
    )
