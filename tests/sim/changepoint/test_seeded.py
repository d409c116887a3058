import numpy as np
import pytest

import sim
from tests.sim.helpers import assert_at_least, autoregressive, with_steps


@pytest.mark.slow
def test_one_change_is_seldom_told_as_several_and_keeps_its_place():
    counts = []
    for seed in range(120):
        curves = with_steps(autoregressive(seed), 3, [30])
        index = sim.cusum(curves).index
        changes = sim.SeededSegmentation(boot=59).beside(curves, index, np.random.default_rng(seed))
        assert len(changes) > 1 or changes == (index,)
        counts.append(len(changes))
    assert_at_least(np.array(counts) == 1, 0.95)


@pytest.mark.slow
def test_the_seeded_search_keeps_its_size_and_counts_changes_that_undo_each_other():
    search = sim.SeededSegmentation(boot=59)
    assert_at_least([not search.test(autoregressive(seed), seed).changes for seed in range(120)], 0.95)
    series = (with_steps(sim.cusum_model().sample(300, seed), 0.5, [75, 150, 225]) for seed in range(15))
    assert sum(len(search.test(curves, 0).changes) == 3 for curves in series) >= 11


def test_exact_steps_are_found_exactly():
    assert sim.SeededSegmentation().test(np.repeat([[0.0, 0], [1, 2], [0, 0]], 12, axis=0), 0).changes == (12, 24)
