import numpy as np
import pytest

import sim
from tests.sim.helpers import assert_at_least

NOISE = sim.FARMA(points=5, burn_in=0)


def test_a_cusum_test_around_many_seasonal_means_keeps_its_size():
    test = sim.AdjustedTest(sim.BlockTest(block_length=1, boot=99), season=12)
    p_values = [
        test.test(sim.KnownSeries(dynamics="independent").sample(36, seed), seed).p_value for seed in range(300)
    ]
    assert_at_least(np.array(p_values) > 0.05, 0.95)


@pytest.mark.slow
@pytest.mark.parametrize("test", [sim.SieveTest(boot=49, p=1), sim.BlockTest(boot=49), sim.AsymptoticTest(boot=49)])
def test_a_test_around_a_season_and_a_line_keeps_its_size_and_finds_a_step(test):
    process, rng, reps = sim.Trending(sim.Seasonal(NOISE)), np.random.default_rng(0), 120
    adjusted = sim.AdjustedTest(test, 7, "linear")
    size = np.mean([adjusted.test(process.sample(100, rng), rng).p_value <= 0.3 for _ in range(reps)])
    assert size == pytest.approx(0.3, abs=3.5 * np.sqrt(0.21 / reps))
    assert adjusted.test(sim.MeanShift(process, 1.5).sample(300, 0), 0).p_value <= 0.1
