"""Simulated future paths of a forecast."""

import numpy as np
import pytest

import ftslab

pytestmark = pytest.mark.usefixtures("no_rendering")


@pytest.mark.slow
def test_paths_follow_the_pointwise_intervals_and_move_together():
    forecast = ftslab.forecast(ftslab.bands_model(points=11).sample(150, 2), horizon=3, level=0.8)
    paths = forecast.simulate(4000)
    assert paths.shape == (4000, 3, 11)
    assert np.array_equal(paths, forecast.simulate(4000))
    frame = forecast.to_frame()
    lower, upper = (frame[name].to_numpy().reshape(3, 11) for name in ("pointwise_lower", "pointwise_upper"))
    inside = ((paths >= lower) & (paths <= upper)).mean(axis=0)
    assert inside[:, 1:] == pytest.approx(0.8, abs=4 * np.sqrt(0.16 / 4000))
    assert np.corrcoef(paths[:, 0, -1], paths[:, 0, -2])[0, 1] > 0.8
    assert np.corrcoef(paths[:, 0, -1], paths[:, 1, -1])[0, 1] > 0.15
    with pytest.warns(UserWarning, match="extremes"):
        peak = forecast.interval(np.max, level=0.8, count=4000)
    assert (peak.lower, peak.upper) == pytest.approx(np.quantile(paths.max(axis=(1, 2)), [0.1, 0.9]))


@pytest.mark.slow
def test_the_paths_of_a_panel_are_joint_over_its_members():
    walk = np.random.default_rng(3).standard_normal((80, 1, 5))
    values = walk + np.random.default_rng(4).normal(0, 0.2, (80, 2, 5))
    paths = ftslab.forecast(values).simulate(500)
    assert paths.shape == (500, 1, 2, 5)
    assert np.corrcoef(paths[:, 0, 0, 2], paths[:, 0, 1, 2])[0, 1] > 0.8
