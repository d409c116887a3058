"""Bands, counts of changes and decisions keep their stated level, also on short series and far ahead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import lfilter

import sim
from sim.auto import laws
from sim.auto.mixture import Mixture
from sim.bands.scales import error_scales
from sim.patterns.adjustment import Adjustment, level_beside_season
from sim.patterns.seasons import Season, season_of
from studies import read_curves


def assert_at_least(values, level):
    assert np.mean(values) >= level - 2.5 * np.std(values) / np.sqrt(len(values))


def coverages(law, n, horizon, method, predictor, count):
    """Each 95% band's chance of holding the whole curve, and the mean score over the true model's."""
    held, scores = [], []
    for seed in range(count):
        curves, futures = sim.KnownSeries(dynamics=law, points=12).with_futures(n, horizon, 300, seed)
        bands = method.bands(curves, predictor, [0.95], horizon, seed)
        held.append(((bands.lower <= futures) & (futures <= bands.upper)).all(axis=1).mean())
        edges = (bands.pointwise_lower, bands.pointwise_upper), np.quantile(futures, [0.025, 0.975], axis=0)
        scores.append([sim.interval_score(*pair, futures, 0.95).mean() for pair in edges])
    return held, np.divide(*np.sum(scores, axis=0))


def with_steps(curves, jump, places):
    return curves.with_values(
        curves.values + jump * (np.searchsorted(places, range(len(curves)), "right") % 2)[:, None]
    )


def autoregressive(seed, n=60):
    scores = lfilter([1], [1, -0.6], np.random.default_rng(seed).normal(size=(n + 30, 3)), axis=0)[30:]
    return sim.Curves(scores @ np.cos(np.pi * np.outer(range(3), np.linspace(0, 1, 12))))


@pytest.mark.parametrize("law", ["unit_root", "drifting", "stationary"])
def test_the_default_band_holds_20_steps_ahead_of_60_curves(law):
    held, score = coverages(law, 60, 20, sim.AdaptiveBands(), sim.Auto(), 25)
    assert_at_least(held, 0.95)
    assert score < 1.6


@pytest.mark.parametrize("path", ["series/france_log_mortality", "series/fertility", "panels/france/male"])
def test_the_default_intervals_hold_20_years_ahead(real_data, path):
    curves = read_curves(real_data(f"{path}.csv")).curves
    held = []
    for target in range(len(curves) - 16, len(curves), 3):
        bands = sim.AdaptiveBands().bands(curves.head(target - 19), sim.Auto(), [0.95], 20)
        held.append(sim.score_bands(bands, curves.values[target])["coverage_pointwise"])
    assert np.mean(held) >= 0.8


@pytest.mark.parametrize(
    ("law", "n", "horizon", "keys"),
    [("stationary", 36, 1, {"season": 12}), ("trending", 60, 20, {"trend": "linear"})],
)
def test_the_sieve_includes_the_error_of_a_season_or_a_line(law, n, horizon, keys):
    held, score = coverages(law, n, horizon, sim.SieveBands(boot=150), sim.Adjusted(sim.FAR(), **keys), 40)
    assert_at_least(held, 0.93)
    assert score < 1.6


def test_the_residual_bootstrap_includes_it_too():
    method, kernel = sim.ResidualBands(boot=100, residuals="predictive"), sim.KernelPredictor(bandwidth=3.0)
    assert_at_least(coverages("independent", 36, 1, method, sim.Adjusted(kernel, season=12), 25)[0], 0.9)


def test_a_cusum_test_around_many_seasonal_means_keeps_its_size():
    test = sim.AdjustedTest(sim.BlockTest(block_length=1, boot=99), season=12)
    p_values = [
        test.test(sim.KnownSeries(dynamics="independent").sample(36, seed), seed).p_value for seed in range(300)
    ]
    assert_at_least(np.array(p_values) > 0.05, 0.95)


@pytest.mark.parametrize("horizon", [20, 42, 50])
def test_any_horizon_follows_a_clear_drift(horizon):
    steps = 1 + 0.3 * np.random.default_rng(0).normal(size=(42, 5))
    bands = sim.AdaptiveBands().bands(steps.cumsum(axis=0), sim.Auto(), [0.95], horizon)
    expected = steps.sum(axis=0) + horizon
    assert bands.forecast == pytest.approx(expected, abs=4 * 0.3 * horizon / np.sqrt(41))
    assert ((bands.lower < expected) & (expected < bands.upper)).all()


def test_each_model_of_the_mixture_is_the_gaussian_conditional_law():
    curves = sim.KnownSeries(dynamics="drifting", points=5).sample(15, 0)
    mixture = replace(Mixture.of(curves, Season()), volatility=1.0)
    means, spreads = mixture._moments(curves, 4)
    steps = np.diff(curves.values, axis=0)
    for law in (5, 18, 28, 41):
        covariance = toeplitz(laws.autocorrelations(18)[law]) + list(laws.DRIFTS)[2] ** 2
        past, across = covariance[:14, :14], covariance[14:, :14].sum(axis=0)
        variance = covariance[14:, 14:].sum() - across @ np.linalg.solve(past, across)
        scale = np.sum(steps * np.linalg.solve(past, steps), axis=0) / 14
        assert means[len(laws.DRIFTS) * law + 2] == pytest.approx(across @ np.linalg.solve(past, steps))
        assert spreads[len(laws.DRIFTS) * law + 2] == pytest.approx(np.sqrt(variance * scale))
    mean = np.sum(mixture.weights.reshape(means.shape) * means, axis=0)
    assert mixture.forecasts(curves, np.array([15]), 4)[0] == pytest.approx(curves.values[-1] + mean)


@pytest.mark.parametrize("horizon", [1, 6])
def test_points_that_never_vary_leave_the_others_alone(horizon):
    values = sim.KnownSeries(points=10).sample(50, 0).values
    padded = np.pad(values, ((0, 0), (4, 3)), constant_values=2.0)
    alone, among = (sim.AdaptiveBands().bands(each, sim.Auto(), [0.9], horizon) for each in (values, padded))
    assert among.upper[0, 4:14] == pytest.approx(alone.upper[0])
    assert among.pointwise_lower[0, 4:14] == pytest.approx(alone.pointwise_lower[0])
    assert among.upper[0, :4] == pytest.approx(2)


def test_the_night_and_the_dawn_do_not_widen_the_band_at_noon(real_data):
    values = read_curves(real_data("solar_power.csv")).curves.values
    day, whole = (sim.AdaptiveBands().bands(part, sim.Auto(), [0.95]) for part in (values[:, 7:19], values))
    assert (whole.upper - whole.lower)[0, 12] < 1.2 * (day.upper - day.lower)[0, 5]


@given(seed=st.integers(0, 99), horizon=st.integers(1, 4), kept=st.integers(1, 39))
def test_a_scale_has_seen_no_later_error(seed, horizon, kept):
    rng = np.random.default_rng(seed)
    errors, phases = rng.normal(size=(40, 6)) * (np.arange(6) > 0), np.arange(41) % 7
    changed = np.vstack([errors[:kept], 9 * rng.normal(size=(40 - kept, 6))])
    first, second = (error_scales(each, phases, horizon)[: min(kept + horizon, 40)] for each in (errors, changed))
    assert first == pytest.approx(second)


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_track_record_of_the_past_does_not_depend_on_the_future(horizon):
    values = sim.KnownSeries(points=8).sample(90, 0).values
    changed = values * np.where(np.arange(90) < 75, 1, 6)[:, None]
    first, second = (sim.AdaptiveBands().tracked(x, sim.Auto(), [0.5, 0.9], horizon)[1] for x in (values, changed))
    np.testing.assert_array_equal(first.whole[:, :-15], second.whole[:, :-15])
    np.testing.assert_array_equal(first.points[:, :-15], second.points[:, :-15])
    assert not np.array_equal(first.points[:, -15:], second.points[:, -15:])


def test_one_change_is_seldom_told_as_several_and_keeps_its_place():
    counts = []
    for seed in range(120):
        curves = with_steps(autoregressive(seed), 3, [30])
        index = sim.cusum(curves).index
        changes = sim.SeededSegmentation(boot=59).beside(curves, index, np.random.default_rng(seed))
        assert len(changes) > 1 or changes == (index,)
        counts.append(len(changes))
    assert_at_least(np.array(counts) == 1, 0.95)


def test_the_seeded_search_keeps_its_size_and_counts_changes_that_undo_each_other():
    search = sim.SeededSegmentation(boot=59)
    assert_at_least([not search.test(autoregressive(seed), seed).changes for seed in range(120)], 0.95)
    series = (with_steps(sim.cusum_model().sample(300, seed), 0.5, [75, 150, 225]) for seed in range(15))
    assert sum(len(search.test(curves, 0).changes) == 3 for curves in series) >= 11


def test_exact_steps_are_found_exactly():
    assert sim.SeededSegmentation().test(np.repeat([[0.0, 0], [1, 2], [0, 0]], 12, axis=0), 0).changes == (12, 24)


@pytest.mark.parametrize("jump", [2, 3])
def test_the_interval_for_a_date_holds_it(jump):
    ends = np.array([sim.change_interval(with_steps(autoregressive(seed), jump, [30])) for seed in range(600)])
    assert_at_least((ends[:, 0] <= 30) & (ends[:, 1] >= 30), 0.95)
    assert np.median(ends[:, 1] - ends[:, 0]) < 25


def test_thirty_independent_curves_are_seldom_differenced():
    series = (sim.KnownSeries(dynamics="independent").sample(30, seed) for seed in range(100))
    assert_at_least([Adjustment.of(curves, "none", "auto").trend == "none" for curves in series], 0.95)


@pytest.mark.parametrize(("law", "jump", "level"), [("unit_root", 0, "wandering"), ("stationary", 5, "step")])
def test_a_step_is_told_from_a_unit_root(law, jump, level):
    series = (with_steps(sim.KnownSeries(dynamics=law).sample(100, seed), jump, [50]) for seed in range(40))
    assert_at_least([level_beside_season(curves) == level for curves in series], 0.9)


@pytest.mark.parametrize("cycle", [1, 7, 10])
def test_dates_neither_make_nor_hide_a_season(cycle):
    values = sim.KnownSeries().sample(140, 0).values + 2 * np.sin(2 * np.pi * np.arange(140) / cycle)[:, None]
    assert season_of(sim.Curves(values, times=pd.date_range("2020-01-01", periods=140)), "auto").length == cycle
