"""Numbers of the default forecast, so that no change can move them without a new `revision`.

Stored results are reused as long as the revision stays. So if these numbers must change, raise the revision of the
class and record the new numbers under it.
"""

import numpy as np
import pandas as pd
import pytest

import sim


def series(name):
    """Made here, so that a change in one of the package's processes cannot move the numbers."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((70, 6)).cumsum(axis=1)
    values = shocks + 0.6 * np.roll(shocks, 1, axis=0)
    if name == "skewed":
        return sim.Curves(np.exp(0.4 * values))
    if name == "drifting":
        return sim.Curves((shocks + 0.3).cumsum(axis=0))
    weekly = 4 * np.sin(2 * np.pi * np.arange(70) / 7)[:, None]
    return sim.Curves(values + weekly, times=pd.date_range("2024-01-01", periods=70))


# By revision, then by series and horizon: the forecast at the first and at the last point.
FORECASTS = {
    4: {
        ("weekly", 1): [-0.420518, 0.299397],
        ("weekly", 6): [-3.717324, -4.604974],
        ("drifting", 1): [27.317255, 5.091687],
        ("drifting", 6): [28.794445, 4.657229],
        ("skewed", 1): [0.997254, 1.138402],
        ("skewed", 6): [1.285261, 1.397966],
    }
}
# By the revisions of the band and of the predictor: the edges at the last point, from the lowest to the highest.
EDGES = {
    (3, 4): {
        ("weekly", 1): [-4.355087, -3.702622, 4.195973, 4.953881],
        ("weekly", 6): [-10.88644, -9.373582, 0.122441, 1.676491],
        ("drifting", 1): [1.241222, 1.96299, 8.261899, 8.942152],
        ("drifting", 6): [-6.753361, -4.322235, 13.565921, 16.067819],
        ("skewed", 1): [0.055987, 0.057574, 3.032451, 4.716603],
        ("skewed", 6): [0.075001, 0.096103, 4.476679, 8.387317],
    }
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weekly", "drifting", "skewed"])
@pytest.mark.parametrize("horizon", [1, 6])
def test_the_numbers_are_those_of_this_revision(name, horizon):
    bands = sim.AdaptiveBands().bands(series(name), sim.Auto(), [0.9], horizon)
    edges = np.array([bands.lower, bands.pointwise_lower, bands.pointwise_upper, bands.upper])[:, 0, -1]
    assert bands.forecast[[0, -1]] == pytest.approx(FORECASTS[sim.Auto.revision][name, horizon], abs=1e-5)
    assert edges == pytest.approx(EDGES[sim.AdaptiveBands.revision, sim.Auto.revision][name, horizon], abs=1e-5)


@pytest.mark.parametrize("horizon", [1, 2])
def test_a_season_that_shows_only_later_does_not_change_earlier_forward_forecasts(horizon):
    values = np.random.default_rng(1).normal(size=(70, 4))
    later_season = values + np.where(np.arange(70) >= 30, 5 * np.cos(2 * np.pi * np.arange(70) / 4), 0)[:, None]
    plain, seasonal = (sim.Auto().fit(each) for each in (values, later_season))
    assert (plain.season.length, seasonal.season.length) == (1, 4)
    assert seasonal.forward_forecasts(12, horizon)[:19] == pytest.approx(plain.forward_forecasts(12, horizon)[:19])
