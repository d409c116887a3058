import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sim.inference.intervals import quantile_interval, root_interval, share_interval
from tests.sim.helpers import assert_rate


def test_a_hundred_replications_bound_a_rare_rate_a_far_quantile_and_a_skewed_spread():
    normals = np.random.default_rng(0).normal(size=(800, 100))
    point = stats.norm.ppf(0.99)
    assert_rate([share_interval(1.0 * (row > point)).holds(0.01) for row in normals], 0.95)
    assert_rate([quantile_interval(row, 0.99).holds(point) for row in normals], 0.95)
    squares = (np.exp(normals) - np.exp(normals).mean(axis=1, keepdims=True)) ** 2 * 100 / 99
    assert_rate([root_interval(row).holds(np.sqrt(np.e * (np.e - 1))) for row in squares], 0.93)
    assert np.isnan(quantile_interval(normals[0], 0.99).upper)


@given(successes=st.integers(0, 30), failures=st.integers(1, 30))
def test_a_rate_has_clopper_and_pearsons_interval(successes, failures):
    expected = stats.binomtest(successes, successes + failures).proportion_ci()
    assert share_interval(np.repeat([1.0, 0.0], [successes, failures])) == pytest.approx(tuple(expected))


def test_the_median_of_25_values_lies_between_the_8th_and_the_18th():
    assert quantile_interval(np.arange(1.0, 26), 0.5) == (8, 18)
