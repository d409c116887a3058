import numpy as np

import sim
from tests.reference.predictors import (
    assert_forecast,
)


def test_the_forecast_continues_the_autoregression_of_the_whole_path():
    curves = sim.Curves(sim.OrnsteinUhlenbeck(theta=0.5, points=10).sample(50, 0).values)
    path = (curves.values - curves.mean).ravel()
    slope = path[1:] @ path[:-1] / (path[:-1] @ path[:-1])
    assert_forecast(sim.OUPredictor(), curves, curves.mean + path[-1] * slope ** np.arange(11, 21), horizon=2)
