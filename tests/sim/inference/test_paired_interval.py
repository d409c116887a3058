"""The interval of a paired difference holds for interval scores, and agrees with its p-value."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim.inference.intervals import mean_interval, paired_interval


def test_the_interval_holds_for_the_scores_of_two_bands_from_20_replications():
    rng = np.random.default_rng(0)
    basis = np.cos(np.pi * np.outer(range(12), np.linspace(0, 1, 12))) / np.arange(1, 13)[:, None]
    errors = rng.normal(size=(30_000, 12)) @ (basis / np.linalg.norm(basis, axis=0))
    reaches = np.array([1.96, 1.57])[:, None, None] * rng.lognormal(sigma=0.1, size=(2, 30_000, 1))
    wide, narrow = (sim.interval_score(-reach, reach, errors, 0.95).mean(axis=1) for reach in reaches)
    differences = wide - narrow
    samples = differences.reshape(-1, 20)
    paired = np.mean([paired_interval(sample)[0].holds(differences.mean()) for sample in samples])
    plain = np.mean([mean_interval(sample).holds(differences.mean()) for sample in samples])
    assert plain < 0.95 - 0.015 - 2.5 * np.sqrt(0.05 * 0.95 / len(samples)) < paired


@given(seed=st.integers(0, 999), n=st.integers(2, 80), shift=st.floats(-3, 1), sign=st.sampled_from([-1, 1]))
def test_the_p_value_is_below_5_percent_exactly_when_the_interval_excludes_zero(seed, n, shift, sign):
    interval, p_value = paired_interval(sign * (np.random.default_rng(seed).lognormal(size=n) + shift))
    assert interval.holds(0) == (p_value >= 0.05)


def test_symmetric_differences_get_the_interval_of_student():
    values = np.linspace(-1, 3, 20)
    assert paired_interval(values)[0] == pytest.approx(mean_interval(values))
