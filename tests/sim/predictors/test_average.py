import sim
from tests.reference.predictors import assert_forecast, uneven_series


def test_the_forecast_is_the_weighted_mean_of_the_members():
    curves = uneven_series()
    average = sim.Average([sim.Mean(), sim.LastCurve()], weights=[1, 3])
    assert_forecast(average, curves, 0.25 * curves.values.mean(axis=0) + 0.75 * curves.values[-1])
