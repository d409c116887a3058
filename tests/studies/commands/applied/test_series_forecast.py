"""Tests of studies/commands/applied/series_forecast.py."""

import numpy as np

import ftslab


def test_the_default_band_never_narrows_with_the_horizon():
    frame = ftslab.forecast(ftslab.KnownSeries(points=5).sample(40, 0), horizon=8, level=0.95).to_frame()
    widths = (frame["upper"] - frame["lower"]).to_numpy().reshape(8, 5)
    assert (np.diff(widths, axis=0) >= -1e-12).all()
