import sim
from tests.reference.predictors import assert_forecast, state_forecast, uneven_series


def test_the_state_is_the_last_p_curves():
    curves = uneven_series()
    expected = state_forecast(curves, lambda centred, t: centred[t - 2 : t].ravel(), 2, 4)
    assert_forecast(sim.ARHp(order=2, components=4), curves, expected)
