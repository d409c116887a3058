import numpy as np
import pandas as pd
import pytest

import sim
from sim import Curves


def test_arhx_agrees_with_r(real_data):
    x = np.sqrt(pd.read_csv(real_data("pm10_graz.csv"), index_col=0).to_numpy())
    curves = Curves(x[:, 24:], covariates={"morning": x[:, :24]})
    fit = sim.ARHX(components=3, covariate_components=2).fit(curves)
    forecasts = np.array([fit.predict(curves.head(t).looking_ahead(1)) for t in range(1, 182)])
    assert [np.mean((forecasts - x[1:, 24:]) ** 2), *forecasts[-1, :2]] == pytest.approx(
        [1.595430, 7.142936, 6.792148], abs=1e-6
    )
