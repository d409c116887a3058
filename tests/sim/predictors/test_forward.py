import numpy as np
import pytest

import sim
from sim import FAR, AdaptiveBands, Adjusted, Auto, Curves
from sim.predictors.forward import forward_errors
from tests.conftest import plain_predictors
from tests.sim.helpers import configured

AR = sim.FARMA(ar=[0.5], points=5, burn_in=20)


DAYS = np.datetime64("2024-01-01") + np.arange(400)


def with_all(seed, n=44):
    """A season, a trend, dates and a covariate."""
    curves = sim.Trending(sim.Seasonal(sim.ExogenousARH(points=6, burn_in=5))).sample(n, seed)
    return curves.values, curves.covariates["z"][:n]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "wrapped"),
    [(name, False) for name in plain_predictors() if not name.startswith(("kernel_", "hyndman_ullah_"))]
    + [(name, True) for name in ("far", "kernel", "ridge", "arhx", "last")],
)
def test_a_later_curve_changes_no_earlier_forecast_or_band(name, wrapped):
    """The series with the other future is evaluated at a later origin first, so that all it shares is in place."""
    (values, z), (other, other_z) = with_all(0), with_all(1)
    predictor, origin = Adjusted(configured(name), 7, "auto") if wrapped else configured(name), 38
    if name == "switching":
        z, other_z = z[:, 0] > 0, other_z[:, 0] > 0
    methods = [sim.ConformalBands()] if name.startswith("hyndman") else [AdaptiveBands(), sim.ConformalBands()]
    series = [
        Curves(
            [*values[:origin], *later[origin:]],
            times=DAYS[:44],
            covariates={"z": [*z[: origin + 2], *later_z[origin + 2 :]]},
        )
        for later, later_z in ((values, z), (other * 5, other_z))
    ]
    for method in methods:
        method.bands(series[1].head(42).looking_ahead(2), predictor, [0.8], 2, 0)
        one, two = (method.bands(each.head(origin).looking_ahead(2), predictor, [0.8], 2, 0) for each in series)
        assert two.forecast == pytest.approx(one.forecast, abs=1e-9)
        assert two.upper == pytest.approx(one.upper, abs=1e-9)


@pytest.mark.parametrize("predictor", [Auto(season="none"), sim.Ridge(season="none"), Adjusted(FAR(), 4, "linear")])
@pytest.mark.parametrize("horizon", [1, 3])
def test_forward_forecasts_have_not_seen_their_targets(predictor, horizon):
    values = AR.sample(60, 0).values
    forecasts = []
    for series in (values, np.vstack([values[:45], 9 - values[45:]])):
        curves = Curves(series)
        forecasts.append(series[-25:] - forward_errors(predictor, predictor.fit(curves), curves, horizon, 25))
    assert forecasts[1][: 10 + horizon] == pytest.approx(forecasts[0][: 10 + horizon])
    assert forecasts[1][10 + horizon] != pytest.approx(forecasts[0][10 + horizon])
