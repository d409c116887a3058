import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    state_forecast,
    uneven_series,
)


def test_the_state_is_the_last_curve_with_its_derivative():
    grid = np.linspace(0, 1, 9)
    ends = uneven_series(points=2).values
    slopes = ends[:, 1] - ends[:, 0]
    lines = sim.Curves(ends[:, :1] + np.outer(slopes, grid))

    def with_derivative(centred, t):
        return np.append(centred[t - 1], np.full(9, slopes[t - 1] - slopes.mean()))

    assert_forecast(sim.ARHD(components=1), lines, state_forecast(lines, with_derivative, 1, 1))
