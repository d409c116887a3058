import numpy as np

import sim
from sim import FARMA

NOISE = FARMA(points=9, burn_in=0)


def test_outliers_of_size_and_of_shape_are_found_and_normal_curves_are_not():
    assert sum(len(sim.outlying_curves(NOISE.sample(100, seed))) > 0 for seed in range(100)) <= 5
    values = NOISE.sample(100, 0).values.copy()
    values[10] += 6
    values[20] += 2.5 * (-1) ** np.arange(9)
    assert sorted(sim.outlying_curves(values)) == [10, 20]
    box = sim.boxplot(np.outer([1, 2, 3, 4, 5, 6, 40], [1, 1]))
    assert (box.median[0], box.whiskers[:, 0].tolist(), box.outliers.tolist()) == (4, [1, 6], [6])
