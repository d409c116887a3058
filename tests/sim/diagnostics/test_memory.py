import numpy as np

import sim
from tests.sim.helpers import process


def test_the_memory_of_the_leading_score_is_estimated():
    estimate = sim.memory_parameter(process(d=0.3).sample(20_000, 4), frequencies=2500)
    assert abs(estimate - 0.3) <= 4 / (2 * np.sqrt(2500))
