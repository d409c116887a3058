import numpy as np
import pytest

import sim
from tests.reference.predictors import (
    assert_forecast,
    state_forecast,
    uneven_series,
)


@pytest.mark.parametrize("n", [60, 62])
def test_the_state_is_the_three_earlier_neighbours_in_the_lattice(n):
    def neighbours(centred, t):
        row, column = divmod(t, 5)
        sites = [(row - 1, column), (row, column - 1), (row - 1, column - 1)]
        return np.concatenate([centred[5 * i + j] if j >= 0 else np.zeros(9) for i, j in sites])

    curves = uneven_series(n)
    assert_forecast(sim.SpatialFAR(width=5, components=4), curves, state_forecast(curves, neighbours, 6, 4))
