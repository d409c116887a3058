"""Tests of studies/commands/applied/series_forecast.py."""

import numpy as np
import pytest

import ftslab

QUICK = {"jobs": 1, "progress": False}


def test_the_default_band_never_narrows_with_the_horizon():
    frame = ftslab.forecast(ftslab.KnownSeries(points=5).sample(40, 0), horizon=8, level=0.95).to_frame()
    widths = (frame["upper"] - frame["lower"]).to_numpy().reshape(8, 5)
    assert (np.diff(widths, axis=0) >= -1e-12).all()


@pytest.mark.slow
@pytest.mark.usefixtures("no_rendering")
@pytest.mark.parametrize("transform", ["none", "sqrt"])
def test_bounds_hold_forecasts_and_bands(transform):
    values = np.clip(0.5 + 0.3 * ftslab.KnownSeries().sample(60, 1).values, 0, 1)
    free, bounded = (ftslab.forecast(values, transform=transform, bounds=b).to_frame() for b in (None, [0, 1]))
    assert free["upper"].max() > 1
    assert bounded["upper"].tolist() == pytest.approx(free["upper"].clip(0, 1).tolist())
    keys = {"predictor": "far", "method": "aue", "level": 0.95, "transform": transform} | QUICK
    widths = ftslab.evaluate(values, bounds=[0, 1], **keys).to_frame()["width_uniform"]
    assert 0.9 < widths.max() <= 1
    for bounds, cause in (([0, 0.5], "beyond bounds"), ([1, 0], "lower end first"), (1, "two numbers")):
        with pytest.raises(ftslab.InputError, match=cause):
            ftslab.forecast(values, bounds=bounds)


@pytest.mark.usefixtures("no_rendering")
def test_a_level_that_cannot_be_vouched_for_is_said_so():
    notes = " ".join(ftslab.forecast(ftslab.KnownSeries().sample(25, 0), levels=[0.8, 0.999]).notes)
    assert "cannot vouch for a level of 99.9%:" in notes
    assert "the 99.9% band" in notes
    assert "vouch" not in " ".join(ftslab.forecast(ftslab.KnownSeries().sample(25, 0)).notes)


@pytest.mark.usefixtures("no_rendering")
def test_a_forecast_goes_as_far_as_the_series_is_long():
    frame = ftslab.forecast(
        ftslab.KnownSeries(dynamics="unit_root", points=5).sample(42, 0), horizon=[1, 20, 50]
    ).summary()
    assert frame.query("level == 0.95")["width"].is_monotonic_increasing


@pytest.mark.parametrize("value", [None, "wild"])
def test_a_users_method_may_have_a_setting_called_boot_that_is_no_count(value):
    class InSample:
        boot = value

        def bands(self, curves, predictor, levels, horizon, rng):
            return ftslab.Bands.from_errors(curves.mean, curves.values - curves.mean, levels)

    curves = ftslab.KnownSeries(points=5).sample(40, 0)
    assert len(ftslab.forecast(curves, predictor="mean", method=InSample(), level=0.8).to_frame()) == 5
