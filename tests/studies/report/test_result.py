"""Tests of studies/report/result.py."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import ftslab

DAYS = pd.date_range("2021-03-01", periods=90)


@pytest.fixture
def daily():
    values = ftslab.bands_model(points=24).sample(len(DAYS), 3).values + 10
    pd.DataFrame(values, index=DAYS.rename("date"), columns=range(24)).to_csv("daily.csv")
    return values


def test_objects_draw_into_given_axes_and_become_frames(no_rendering, daily):
    curves = ftslab.Curves(daily)
    bands = ftslab.AueBands().bands(curves, ftslab.FAR(), levels=[0.8])
    for drawn in (curves, bands, ftslab.forecast(daily, predictor="mean")):
        axes = Figure().subplots()
        drawn.plot(ax=axes)
        assert axes.lines or axes.collections
        assert axes.get_xlabel()
    assert curves.to_frame().to_numpy() == pytest.approx(daily)
    assert bands.to_frame()["forecast"].to_numpy() == pytest.approx(bands.forecast)


def test_a_notebook_shows_the_figure(daily):
    assert "<img" in ftslab.changepoint(daily, boot=49)._repr_html_()
