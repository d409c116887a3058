import numpy as np

import sim


def test_lear_finds_the_one_hour_that_matters():
    values = np.random.default_rng(3).standard_normal((400, 8))
    for time in range(1, 400):
        values[time, 0] = 0.9 * values[time - 1, -1] + 0.1 * values[time, 0]
    fit = sim.LEAR().fit(values[:300])
    errors = np.array([fit.predict(values[:seen]) - values[seen] for seen in range(300, 400)])
    assert np.mean(errors[:, 0] ** 2) < 0.1
    assert np.mean(errors[:, 1:] ** 2) < 1.1 * np.mean(values[300:, 1:] ** 2)
