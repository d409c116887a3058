"""A count of common trends that rests on a failure to reject says so."""

import warnings

import numpy as np

import sim


def counted(curves):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return sim.count_common_trends(curves), [str(warning.message) for warning in caught]


def test_every_trend_that_is_counted_in_a_short_stationary_series_comes_with_a_warning():
    outcomes = [counted(sim.KnownSeries(points=8).sample(50, seed)) for seed in range(12)]
    assert {count > 0 for count, _ in outcomes} == {True, False}
    assert all(len(messages) == (count > 0) for count, messages in outcomes)


def test_a_clear_trend_in_a_long_series_comes_with_none():
    values = np.random.default_rng(0).normal(size=(400, 3))
    values[:, 0] = np.cumsum(values[:, 0] + 0.2)
    assert counted(values) == (1, [])
