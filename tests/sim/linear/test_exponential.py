import numpy as np
import pytest
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import sim
from sim.linear.arima import fit_arima
from sim.linear.exponential import fit_smoothing


def test_smoothers_forecast_as_statsmodels_and_theory_do():
    rng = np.random.default_rng(0)
    walk = np.cumsum(0.5 + rng.normal(size=80)) + rng.normal(size=80)
    fits = [
        ETSModel(walk, trend=trend, damped_trend=damped).fit(disp=False)
        for trend, damped in ((None, False), ("add", False), ("add", True))
    ]
    expected = min(fits, key=lambda each: each.aicc).forecast(3)[-1]
    assert fit_smoothing(walk).forecast(walk, 3) == pytest.approx(expected, abs=0.02)
    series = sim.FARMA(ar=[0.6], points=3).sample(3000, 0).values[:, -1]
    assert fit_arima(series).forecast(np.append(series, 10), 2) == pytest.approx(3.6, abs=4 * 12 * np.sqrt(0.64 / 3000))
