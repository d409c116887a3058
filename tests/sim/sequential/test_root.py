"""The root of a noisy monotone criterion, and its interval."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from sim.sequential.root import find_root
from sim.sequential.space import Range

SIZES = Range(20, 2000, is_integer=True)
UNIT = Range(0.0, 1.0)


def simulator(draw, seed=0, counts_seen=None):
    rng = np.random.default_rng(seed)

    def simulate(counts):
        if counts_seen is not None:
            counts_seen.extend(counts.values())
        return {point: np.asarray(draw(point[0], count, rng), float) for point, count in counts.items()}

    return simulate


def rate(probability):
    return lambda value, count, rng: rng.random(count) < probability(value)


def z_power(n):
    return ndtr(0.2 * math.sqrt(n) - 1.959964)


@pytest.mark.slow
def test_the_sample_size_of_a_z_test_is_found_within_six_percent_with_an_interval_that_covers():
    truth = ((1.959964 + 0.841621) / 0.2) ** 2
    roots = [find_root(simulator(rate(z_power), seed), SIZES, 0.8, 4000) for seed in range(100)]
    # Three standard errors below a coverage of 0.95 in 100 runs is 0.885.
    assert np.mean([root.interval.holds(truth) for root in roots]) >= 0.89
    assert np.mean([abs(root.value / truth - 1) <= 0.06 for root in roots]) >= 0.95
    assert np.median([root.interval.upper - root.interval.lower for root in roots]) / 2 <= 0.06 * truth
    assert all(isinstance(root.value, int) and root.rises and root.turns_at is None for root in roots)


@pytest.mark.slow
def test_a_curve_that_levels_off_just_above_the_target_is_still_covered():
    plateau = rate(lambda n: 0.85 * (1 - math.exp(-n / 80)))
    truth = -80 * math.log(1 - 0.8 / 0.85)
    covered = [find_root(simulator(plateau, seed), SIZES, 0.8, 4000).interval.holds(truth) for seed in range(100)]
    assert np.mean(covered) >= 0.89


@given(st.integers(50, 5000), st.integers(0, 100))
def test_the_budget_is_used_and_never_exceeded(budget, seed):
    counts = []
    find_root(simulator(rate(z_power), seed, counts), SIZES, 0.8, budget)
    assert budget - 10 < sum(counts) <= budget
    assert min(counts) >= 2


@given(st.floats(0.01, 100), st.floats(-50, 50), st.sampled_from([-1, 1]))
def test_the_root_does_not_depend_on_the_units_of_the_criterion(scale, shift, sign):
    def draw(value, count, rng):
        return rng.normal(value**2, 0.3, count)

    plain = find_root(simulator(draw), UNIT, 0.25, 600)
    changed = find_root(
        simulator(lambda *arguments: shift + sign * scale * draw(*arguments)), UNIT, shift + sign * scale * 0.25, 600
    )
    assert changed.interval == pytest.approx(plain.interval, abs=1e-4)
    assert changed.rises == (sign > 0)


@pytest.mark.parametrize("target", [-1.0, 2.0])
def test_a_target_out_of_range_gives_no_value_and_saves_the_budget(target):
    counts = []
    root = find_root(simulator(lambda x, count, rng: rng.normal(x, 1, count), 0, counts), UNIT, target, 4000)
    assert (root.value, root.interval) == (None, None)
    assert sum(counts) < 1000


def test_a_root_at_the_end_of_the_range_may_lie_beyond_it():
    root = find_root(simulator(lambda x, count, rng: rng.normal(x, 1, count)), UNIT, 1.0, 4000)
    assert (root.interval.upper, root.may_be_lower, root.may_be_higher) == (1.0, False, True)


def test_a_hump_is_reported_and_its_first_crossing_is_found():
    root = find_root(simulator(rate(lambda x: 3.6 * x * (1 - x))), UNIT, 0.5, 4000)
    assert 0.3 < root.turns_at < 0.7
    assert root.value == pytest.approx(1 / 6, abs=0.015)


def test_a_criterion_without_noise_and_one_that_jumps_are_bracketed():
    exact = find_root(simulator(lambda x, count, rng: np.full(count, x**3)), UNIT, 0.2, 200)
    assert exact.interval.holds(0.2 ** (1 / 3))
    assert exact.interval.upper - exact.interval.lower < 0.001
    jump = find_root(simulator(lambda x, count, rng: rng.normal(x > 0.37, 0.1, count)), UNIT, 0.8, 1000)
    assert jump.interval.holds(0.37)


def test_a_coarse_integer_key_gives_the_first_value_after_the_crossing():
    root = find_root(simulator(rate(lambda m: 1 - 0.5**m)), Range(1, 10, is_integer=True), 0.8, 2000)
    assert (root.value, root.interval) == (3, (2, 3))


def test_a_root_next_to_values_that_always_fail_is_found():
    def draw(value, count, rng):
        return rng.normal(value, 0.05, count if value > 0.01 else 0)

    assert find_root(simulator(draw), UNIT, 0.08, 2000).value == pytest.approx(0.08, abs=0.005)
    assert find_root(simulator(lambda *_: []), UNIT, 0.5, 100) is None
