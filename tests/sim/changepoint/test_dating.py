import numpy as np
import pytest

import sim
from sim import FARMA
from tests.sim.helpers import assert_at_least, autoregressive, with_steps

AR = FARMA(ar=[0.4], points=9, burn_in=20)


@pytest.mark.slow
@pytest.mark.parametrize("jump", [2, 3])
def test_the_interval_for_a_date_holds_it(jump):
    ends = np.array([sim.change_interval(with_steps(autoregressive(seed), jump, [30])) for seed in range(600)])
    assert_at_least((ends[:, 0] <= 30) & (ends[:, 1] >= 30), 0.95)
    assert np.median(ends[:, 1] - ends[:, 0]) < 25


@pytest.mark.slow
@pytest.mark.parametrize("position", [0.5, 0.25])
def test_the_interval_for_the_date_covers(position):
    process, rng, reps = sim.MeanShift(AR, 0.9, position), np.random.default_rng(0), 300
    intervals = np.array([sim.change_interval(process.sample(400, rng), 0.9) for _ in range(reps)])
    covered = (intervals[:, 0] <= 400 * position) & (400 * position <= intervals[:, 1])
    assert covered.mean() >= 0.9 - 2 * np.sqrt(0.09 / reps)
    assert np.median(np.diff(intervals)) < 60
