"""The one ranking function."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ftslab import Criterion, Outcome
from studies.common.criterion import UnknownTarget
from studies.experiments.criteria import CellOutcome
from studies.findings.ranking import Competitor, rank

REPS = np.arange(40)


def competitors(means, target, scale=1.0):
    noise = np.random.default_rng(0).normal(0, 0.01, (len(means), len(REPS)))
    rows = scale * (np.array(means)[:, None] + noise - noise.mean(axis=1, keepdims=True))
    return [Competitor(CellOutcome(Outcome(row), REPS), Criterion("x", target=target)) for row in rows]


@pytest.mark.parametrize(("target", "ranks"), [("lowest", [1, 2, 3]), ("highest", [3, 2, 1]), (0.82, [2, 1, 3])])
def test_the_order_follows_the_target(target, ranks):
    standings = rank(competitors([0.71, 0.80, 0.99], target))
    assert [standing.rank for standing in standings] == ranks
    assert [standing.in_set for standing in standings] == [place == 1 for place in ranks]


def test_values_equally_far_on_both_sides_of_the_target_are_tied():
    standings = rank(competitors([0.7, 0.9, 0.5], 0.8))
    assert [(each.rank, each.is_best, each.in_set) for each in standings[:2]] == [(1.5, True, True)] * 2
    assert not standings[2].in_set


def test_those_that_may_not_compete_share_the_last_places():
    first, second = competitors([0.1, 0.2], "lowest")
    standings = rank([Competitor(first.values, first.criterion, False), second, Competitor(None, first.criterion)])
    assert [(each.rank, each.in_set) for each in standings] == [(2.5, False), (1, True), (2.5, False)]


def test_cells_are_paired_by_the_numbers_of_their_replications():
    """The difference is tiny beside the noise, so only the right pairing shows it."""
    noise = np.random.default_rng(1).normal(size=41)
    noise[[0, 40]] = 0
    criterion = Criterion("x", target="lowest")
    better = CellOutcome(Outcome(noise[:40]), np.arange(40))
    worse = CellOutcome(Outcome(noise[1:] + 0.01 + noise[1:] ** 2 / 1000), np.arange(1, 41))
    assert [each.in_set for each in rank([Competitor(better, criterion), Competitor(worse, criterion)])] == [
        True,
        False,
    ]


def test_an_unknown_target_is_refused_with_the_way_to_declare_it():
    with pytest.raises(UnknownTarget, match=r"best=\{x:highest\}"):
        rank(competitors([1, 2], None))


@given(st.lists(st.floats(-1, 1), min_size=2, max_size=4))
def test_the_highest_of_the_negatives_stands_as_the_lowest_does(means):
    assert rank(competitors(means, "lowest")) == rank(competitors(means, "highest", scale=-1.0))
