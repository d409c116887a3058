"""The search for the worst point of a noisy criterion."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.sequential.space import Choices, Range
from sim.sequential.worst import find_worst

CUBE = [Range(0.0, 1.0)] * 3


def search(mean, dimensions, budget, seed, rounds=None):
    rng = np.random.default_rng(seed)

    def simulate(counts):
        if rounds is not None:
            rounds.append(counts)
        return {point: (rng.random(count) < mean(point)).astype(float) for point, count in counts.items()}

    return find_worst(simulate, dimensions, lambda means: abs(means - 0.8), budget, rng)


@pytest.mark.slow
def test_a_planted_region_is_found_in_nine_runs_of_ten():
    def coverage(point):
        return 0.8 - 0.2 * math.exp(-((math.dist(point, (0.8, 0.3, 0.6)) / 0.2) ** 2) / 2)

    found = [coverage(search(coverage, CUBE, 4000, seed).point) < 0.7 for seed in range(20)]
    assert sum(found) >= 18


def test_the_fresh_estimate_is_not_pessimistic_where_all_points_are_alike():
    estimates = [search(lambda point: 0.8, CUBE, 400, seed).fresh for seed in range(40)]
    errors = np.array([(fresh.mean() - 0.8) / math.sqrt(0.16 / len(fresh)) for fresh in estimates])
    # These are standard normal, so their mean square is 1 with a standard error of 0.22.
    assert np.mean(errors**2) < 1.7
    assert abs(errors.mean()) < 3 / math.sqrt(40)


@given(st.integers(50, 3000), st.integers(0, 100))
def test_the_budget_is_spent_exactly_and_all_points_lie_in_the_space(budget, seed):
    rounds = []
    dimensions = [Range(0.013, 0.95), Range(10, 400, is_integer=True), Choices(("a", "b", "c"))]
    worst = search(lambda point: 0.8 - 0.3 * point[0], dimensions, budget, seed, rounds)
    assert sum(sum(counts.values()) for counts in rounds) == budget
    assert rounds[-1] == {worst.point: len(worst.fresh)}
    assert len(worst.fresh) >= 0.1 * budget
    for real, whole, choice in (point for counts in rounds for point in counts):
        assert 0.013 <= real <= 0.95 and whole in range(10, 401) and choice in (0, 1, 2)


def test_the_worst_of_a_few_choices_is_found():
    rates = [[0.8, 0.78, 0.82], [0.8, 0.6, 0.75]]
    dimensions = [Choices(("a", "b")), Choices((1, 2, 3))]
    assert search(lambda point: rates[point[0]][point[1]], dimensions, 1000, 0).point == (1, 1)
