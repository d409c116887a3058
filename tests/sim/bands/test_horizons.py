"""Bands that are smoothed over their horizons never narrow, and otherwise stay as they were."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

import sim
from sim.bands.horizons import never_narrowing
from sim.bands.skewness import BoxCox


def around(forecast, lower, upper):
    return sim.Bands((0.9,), np.array([forecast]), *[np.array([[edge]], float) for edge in (lower, upper) * 2])


def half_widths(widths, **keys):
    smoothed = never_narrowing({h: around(h, h - width, h + width) for h, width in enumerate(widths, 1)}, **keys)
    assert all(h - bands.lower.item() == pytest.approx(bands.upper.item() - h) for h, bands in smoothed.items())
    return [bands.upper.item() - h for h, bands in smoothed.items()]


@given(st.lists(st.floats(0.1, 10), min_size=2, max_size=12))
def test_the_first_band_is_kept_and_the_others_are_an_isotonic_regression(widths):
    expected = np.maximum(isotonic_regression(widths[1:]).x, widths[0])
    assert half_widths(widths) == pytest.approx([widths[0], *expected])


def test_the_places_of_a_season_keep_their_own_widths():
    assert half_widths([3, 1, 2, 2, 5, 1], season=2) == pytest.approx([3, 1, 3, 1.5, 5, 1.5])


def test_a_band_of_positive_curves_may_narrow_as_their_level_falls():
    logarithm = BoxCox(np.zeros(1), 0.0, np.full(1, 1e-3), True)
    smoothed = never_narrowing({1: around(8, 4, 16), 2: around(1, 0.8, 3)}, transform=logarithm)
    assert (smoothed[2].lower.item(), smoothed[2].upper.item()) == pytest.approx((0.5, 3))
