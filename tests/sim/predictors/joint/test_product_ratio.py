import numpy as np

import sim
from tests.reference.predictors import (
    assert_joint_forecast,
    uneven_series,
)


def test_the_mean_is_forecast_freely_and_the_departures_by_stationary_models():
    mean = sim.Curves(np.cumsum(uneven_series(30, 4).values, axis=0))
    departure = sim.Curves(uneven_series(30, 4, seed=1).values)
    panel = sim.Panel({"female": mean.values - departure.values, "male": mean.values + departure.values})
    product = sim.HyndmanUllah(components=1, score_model="arima", recency=0.05).fit(mean).predict(mean, 4)
    ratio = sim.HyndmanUllah(components=1, score_model="arma").fit(departure).predict(departure, 4)
    expected = np.array([product - ratio, product + ratio])
    assert_joint_forecast(sim.ProductRatio(components=1), panel, expected, horizon=4, tolerance=1e-3)
