import numpy as np

import sim
from sim import Curves


def test_robust_and_weighted_components_ignore_an_outlier_and_the_distant_past():
    values = np.outer(np.random.default_rng(0).normal(size=60), [1, 1, 0]) + 0.01 * np.random.default_rng(1).normal(
        size=(60, 3)
    )
    values[3, 2] = 50
    directions = [
        np.abs(sim.HyndmanUllah(**keys).basis(Curves(values), 1)[1][0, 2])
        for keys in ({}, {"robust": True}, {"recency": 0.3})
    ]
    assert directions[0] > 1.7
    assert max(directions[1:]) < 0.05
