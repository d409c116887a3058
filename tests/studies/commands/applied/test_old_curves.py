"""What the commands say beside a band or a p-value whose level is in doubt."""

import re

import numpy as np
import pandas as pd

import ftslab
from studies.common.notes import of_kind


def warnings_of(answer):
    return " ".join(of_kind(answer.notes, "warning"))


def walk(shock_at=None):
    values = np.random.default_rng(0).normal(size=(70, 5)).cumsum(axis=0)
    if shock_at is not None:
        values[shock_at : shock_at + 4, 2] += 40
    return pd.DataFrame(values, pd.date_range("1930", periods=70, freq="YS"))


def test_old_shocks_are_named_with_a_key_that_narrows_the_band():
    whole = ftslab.forecast(walk(shock_at=10), horizon=[1, 20])
    since = re.search(r"a few old curves.*try since=(\S+)\.", warnings_of(whole))[1]
    assert since.startswith("1944")
    later = ftslab.forecast(walk(shock_at=10), horizon=[1, 20], since=since)
    assert "old curves" not in warnings_of(later)
    assert whole.summary()["width_uniform"].max() > 1.2 * later.summary()["width_uniform"].max()


def test_a_recent_shock_is_not_offered_to_be_left_out():
    assert "old curves" not in warnings_of(ftslab.forecast(walk(shock_at=60), horizon=[1, 20]))


def test_the_default_band_never_narrows_with_the_horizon():
    frame = ftslab.forecast(ftslab.KnownSeries(points=5).sample(40, 0), horizon=8, level=0.95).to_frame()
    widths = (frame["upper"] - frame["lower"]).to_numpy().reshape(8, 5)
    assert (np.diff(widths, axis=0) >= -1e-12).all()


def test_a_rejection_that_long_memory_could_explain_is_said_so():
    process = ftslab.KnownSeries(dynamics="long_memory", strength=1, points=6)
    series = (process.sample(200, seed) for seed in range(50))
    curves = next(curves for curves in series if 0.02 < ftslab.StationarityTest().test(curves).p_value < 0.05)
    assert "p-value of the stationarity test may be too small" in warnings_of(ftslab.diagnose(curves))


def test_a_change_that_slow_volatility_could_explain_is_said_so():
    process = ftslab.KnownSeries(dynamics="volatility_clustering", strength=1, points=6)
    series = (process.sample(200, seed) for seed in range(50))
    curves = next(curves for curves in series if 0.01 < ftslab.TraceTest().test(curves, 0).p_value < 0.03)
    assert "the p-value may be too small" in warnings_of(ftslab.changepoint(curves, method="trace"))


def test_a_count_of_trends_in_a_short_series_is_said_to_be_doubtful():
    assert "count of trends" in warnings_of(ftslab.diagnose(walk(), method="common_trends"))


def test_a_change_in_the_mean_is_doubted_only_if_slow_dependence_could_explain_it():
    values = ftslab.KnownSeries(dynamics="independent", points=6).sample(200, 0).values
    is_late = (np.arange(200) >= 100)[:, None]
    faint, clear = (ftslab.changepoint(values + jump * is_late, method="block") for jump in (0.5, 3))
    assert faint.p_value <= 0.05
    assert "long memory" in warnings_of(faint)
    assert warnings_of(clear) == ""


def test_a_level_that_seems_to_wander_in_a_short_stationary_series_is_said_to_be_doubtful():
    process = ftslab.KnownSeries(dynamics="near_unit_root", points=6)
    diagnoses = (ftslab.diagnose(process.sample(30, seed)) for seed in range(20))
    wandering = next(diagnosis for diagnosis in diagnoses if diagnosis.trend == "difference")
    assert "may only seem to wander" in warnings_of(wandering)


def test_several_changes_are_doubted_if_long_memory_made_them_but_not_if_they_are_clear():
    process = ftslab.KnownSeries(dynamics="long_memory", variant=1)
    answers = (ftslab.changepoint(process.sample(200, seed), method="block") for seed in range(10))
    assert "long memory" in warnings_of(next(answer for answer in answers if len(answer.changes) > 1))
    stairs = ftslab.KnownSeries(dynamics="independent").sample(120, 0).values + 4 * (np.arange(120) // 40)[:, None]
    assert warnings_of(ftslab.changepoint(stairs, method="block")) == ""
