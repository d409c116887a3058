import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
    state_forecast,
    uneven_series,
)


def last_curve(centred, t):
    return centred[t - 1]


def test_the_switching_forecast_uses_only_the_curves_of_the_next_regime():
    regimes = np.random.default_rng(1).integers(2, size=61)
    curves = uneven_series(60, covariates={"regime": regimes})
    expected = state_forecast(curves, last_curve, 1, 3, lambda t: regimes[t] == regimes[60])
    assert_forecast(sim.SwitchingFAR(components=3), curves, expected)


def test_the_periodic_forecast_uses_only_the_curves_at_the_same_place_in_the_cycle():
    curves = uneven_series(61)
    expected = state_forecast(curves, last_curve, 1, 3, lambda t: t % 4 == 61 % 4)
    assert_forecast(sim.PeriodicFAR(cycle=4, components=3), curves, expected)
