"""The default band is lopsided for skewed curves, and only for them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim.bands import adaptive
from sim.bands.skewness import likeliest_transform
from sim.results.bands import EDGES
from studies import read_curves

SHAPES = {
    "lognormal": lambda x: x,
    "shifted": lambda x: x - 5,
    "mirrored": lambda x: 3 - x,
    "squared": lambda x: np.log(x) ** 2,
}


def lognormal(n, horizon, seed):
    process = sim.KnownSeries(dynamics="skewed", variant=seed, strength=0.9, points=8)
    curves, futures = process.with_futures(n, horizon, 300, seed)
    return curves.values, futures


def coverage(shape, count=30):
    held = []
    for seed in range(count):
        values, futures = map(shape, lognormal(60, 20, seed))
        bands = sim.AdaptiveBands().bands(values, sim.Auto(), [0.95], 20)
        held.append(((bands.lower <= futures) & (futures <= bands.upper)).all(axis=1).mean())
    return np.mean(held) + 2.5 * np.std(held) / np.sqrt(count)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_band_holds_skewed_curves_far_ahead(shape):
    assert coverage(shape) >= 0.95


def test_a_symmetric_band_does_not_hold_skewed_curves(monkeypatch):
    monkeypatch.setattr(adaptive, "likeliest_transform", lambda values: None)
    assert coverage(SHAPES["lognormal"]) < 0.95


@pytest.mark.parametrize("horizon", [1, 4, 30])
def test_the_band_of_positive_curves_is_positive_and_nested(horizon):
    bands = sim.AdaptiveBands().bands(lognormal(80, 1, 0)[0], sim.Mean(), [0.8, 0.95], horizon)
    assert bands.tuning["skew"] == 1
    assert (bands.lower > 0).all()
    assert (np.diff([bands.lower, bands.pointwise_lower, bands.pointwise_upper, bands.upper], axis=0) >= 0).all()
    assert (bands.lower[1] < bands.lower[0]).all()


def test_mirrored_curves_get_the_mirrored_band():
    values = lognormal(60, 1, 1)[0] - 5
    up, down = (sim.AdaptiveBands().bands(each, sim.Mean(), [0.9], 3) for each in (values, -values))
    assert (up.tuning["skew"], down.tuning["skew"]) == (1, -1)
    assert down.lower == pytest.approx(-up.upper)
    assert down.upper == pytest.approx(-up.lower)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_constant_points_and_an_interval_leave_the_other_points_alone(shape):
    values = shape(lognormal(50, 1, 2)[0])
    padded = sim.Curves(np.pad(values, ((0, 0), (2, 1))), np.arange(11.0))
    alone = sim.AdaptiveBands().bands(values, sim.Mean(), [0.9], 3)
    among = sim.AdaptiveBands(interval=(1, 9)).bands(padded, sim.Mean(), [0.9], 3)
    for edge in EDGES:
        assert getattr(among, edge)[0] == pytest.approx(np.append(0, getattr(alone, edge)))


@pytest.mark.parametrize("dynamics", ["stationary", "unit_root", "seasonal"])
def test_gaussian_curves_are_not_transformed(dynamics):
    process = sim.KnownSeries(dynamics=dynamics)
    assert all(likeliest_transform(process.sample(60, seed).values) is None for seed in range(20))


@given(seed=st.integers(0, 99), shape=st.sampled_from(list(SHAPES)))
def test_a_transform_and_its_stretching_are_undone_by_their_inverses(seed, shape):
    values = SHAPES[shape](lognormal(60, 1, seed)[0])
    transform = likeliest_transform(values)
    mean = values.mean(axis=0)
    assert transform.inverse(transform.forward(values)) == pytest.approx(values, abs=1e-9)
    assert mean + transform.unstretched(mean, transform.stretched(mean, values - mean)) == pytest.approx(values)


def test_after_a_heat_wave_the_band_for_load_does_not_reach_towards_zero(real_data):
    values = read_curves(real_data("series/victoria_load.csv")).curves.values[260:384]
    bands = sim.AdaptiveBands().bands(values, sim.LastCurve(), [0.95])
    assert 0 < (bands.forecast - bands.lower).max() < 0.8 * (bands.upper - bands.forecast).max()
