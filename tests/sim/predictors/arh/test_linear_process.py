import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    state_forecast,
    uneven_series,
)


def test_the_state_is_the_past_in_a_norm_with_geometric_weights():
    def weighted_past(centred, t):
        return np.concatenate([np.sqrt(0.6**lag) * centred[t - lag] for lag in (1, 2, 3)])

    curves = uneven_series()
    assert_forecast(sim.Merlevede(components=4, lags=3, decay=0.6), curves, state_forecast(curves, weighted_past, 3, 4))
