import numpy as np
import pytest

import sim
from sim import FAR

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)


def test_aue_band_encloses_the_nominal_share_of_its_own_error_curves():
    curves = sim.bands_model(points=16).sample(250, 0)
    bands, fit = sim.AueBands().bands(curves, FAR(), [0.8]), FAR().fit(curves)
    shifted = bands.forecast + curves.values[50:] - fit.rolling_forecasts(50, 1)
    inside = ((bands.lower - 1e-9 <= shifted) & (shifted <= bands.upper + 1e-9)).all(axis=1)
    assert inside.sum() in (160, 161)


def test_aue_starts_once_a_fit_has_two_curves_for_each_coefficient():
    bands = sim.AueBands(start=0.01).bands(CURVES, sim.ScoreVAR(components=3, order=2))
    assert bands.tuning["first_origin"] == 2 + 2 * 6 + 1


def test_aues_band_is_the_tightest_that_holds_its_share_of_the_past_errors():
    curves, levels = sim.bands_model(points=11).sample(101, 0), np.arange(50, 100) / 100
    bands = sim.AueBands().bands(curves, sim.LastCurve(), levels)
    errors = np.diff(curves.values, axis=0)[bands.tuning["first_origin"] - 1 :, None]
    below, above = bands.lower - bands.forecast - 1e-12, bands.upper - bands.forecast + 1e-12
    held = ((below <= errors) & (errors <= above)).all(axis=2).sum(axis=0)
    assert set(held - np.ceil(levels * len(errors) - 1e-9)) == {0, 1}  # a step may add a curve on each side


def test_aues_symmetric_multiple_is_the_least_that_holds_the_share_and_brents_is_no_less_near():
    curves = sim.bands_model(points=21).sample(160, 3)
    bands = {
        name: sim.AueBands(multiple=name, first_origin=60).bands(curves, sim.Mean(), [0.8])
        for name in ("symmetric", "brent")
    }
    assert bands["symmetric"].tuning["first_origin"] == 60
    errors = np.array([curves.values[seen] - curves.values[:seen].mean(axis=0) for seen in range(60, 160)])
    for band in bands.values():
        assert band.upper - band.forecast == pytest.approx(band.forecast - band.lower)
    half = (bands["symmetric"].upper - bands["symmetric"].forecast)[0]
    assert (np.abs(errors) <= half * (1 + 1e-9)).all(axis=1).sum() == 80
    multiple = (bands["brent"].upper - bands["brent"].forecast)[0, 1:] / errors.std(axis=0, ddof=1)[1:]
    assert np.ptp(multiple) < 1e-9
    assert half[-1] / errors[:, -1].std(ddof=1) <= multiple[0] <= 10
