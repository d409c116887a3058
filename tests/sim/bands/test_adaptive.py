import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim import AdaptiveBands
from sim.bands.scales import error_scales
from studies import read_curves
from tests.sim.helpers import assert_at_least, coverages

NOISE = sim.FARMA(points=5, burn_in=0)


AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


@pytest.mark.slow
@pytest.mark.parametrize("dynamics", ["unit_root", "drifting", "stationary"])
def test_the_default_band_holds_20_steps_ahead_of_60_curves(dynamics):
    held, score = coverages(dynamics, 60, 20, sim.AdaptiveBands(), sim.Auto(), 25)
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


@pytest.mark.slow
def test_the_night_and_the_dawn_do_not_widen_the_band_at_noon(real_data):
    values = read_curves(real_data("solar_power.csv")).curves.values
    day, whole = (sim.AdaptiveBands().bands(part, sim.Auto(), [0.95]) for part in (values[:, 7:19], values))
    assert (whole.upper - whole.lower)[0, 12] < 1.2 * (day.upper - day.lower)[0, 5]


@pytest.mark.slow
@given(seed=st.integers(0, 99), horizon=st.integers(1, 4), kept=st.integers(1, 39))
def test_a_scale_has_seen_no_later_error(seed, horizon, kept):
    rng = np.random.default_rng(seed)
    errors, phases = rng.normal(size=(40, 6)) * (np.arange(6) > 0), np.arange(41) % 7
    changed = np.vstack([errors[:kept], 9 * rng.normal(size=(40 - kept, 6))])
    first, second = (error_scales(each, phases, horizon)[: min(kept + horizon, 40)] for each in (errors, changed))
    assert first == pytest.approx(second)


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [1, 3])
def test_the_track_record_of_the_past_does_not_depend_on_the_future(horizon):
    values = sim.KnownSeries(points=8).sample(90, 0).values
    changed = values * np.where(np.arange(90) < 75, 1, 6)[:, None]
    first, second = (sim.AdaptiveBands().tracked(x, sim.Auto(), [0.5, 0.9], horizon)[1] for x in (values, changed))
    np.testing.assert_array_equal(first.whole[:, :-15], second.whole[:, :-15])
    np.testing.assert_array_equal(first.points[:, :-15], second.points[:, :-15])
    assert not np.array_equal(first.points[:, -15:], second.points[:, -15:])


@pytest.mark.slow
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
    early_width = np.ptp([early.pointwise_lower, early.pointwise_upper])
    late_width = np.ptp([late.pointwise_lower, late.pointwise_upper])
    assert 3 < late_width / early_width < 8


def test_the_rest_of_a_begun_brownian_motion_starts_where_it_stands():
    curves = sim.FARMA(points=11).sample(400, 0)
    begun = np.where(np.arange(11) <= 5, 3 * curves.grid, np.nan)
    bands, _ = AdaptiveBands().tracked(curves, sim.Mean(), [0.8], 1, begun)
    assert bands.upper[0, :6] == pytest.approx(begun[:6])
    assert bands.forecast[6:] == pytest.approx(1.5, abs=4 * 2.4 * np.sqrt(0.5 / 300))
    assert bands.pointwise_upper[0, -1] - bands.forecast[-1] == pytest.approx(1.28 * np.sqrt(0.5), rel=0.3)
