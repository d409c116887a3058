import numpy as np
import pytest

import sim
from sim.auto import thinning


@pytest.mark.slow
def test_a_thinned_forecast_is_that_of_all_points(monkeypatch):
    values = sim.bands_model(points=1000).sample(41, 0).values
    assert len(thinning.kept_points(sim.Curves(values[:40]))) == 200

    def band():
        return sim.AdaptiveBands().bands(sim.Curves(values[:40]), sim.Auto(), levels=[0.8], rng=0)

    fast = band()
    monkeypatch.setattr(thinning, "_LEAST_GAIN", 100)
    plain = band()
    assert not np.array_equal(fast.forecast, plain.forecast)
    gap = np.mean((fast.forecast - plain.forecast) ** 2)
    assert gap < 0.01 * 0.5  # a hundredth of the least possible squared error, that of a Brownian motion
    widths = [np.mean(each.upper - each.lower) for each in (fast, plain)]
    assert widths[0] == pytest.approx(widths[1], rel=0.05)


def test_thinned_curves_keep_their_integrals():
    curves = sim.Curves(np.ones((3, 2000)), grid=np.linspace(0, 1, 2000) ** 2)
    coarse = thinning.thinned(curves, np.linspace(0, 1999, 200).round().astype(int))
    assert coarse.weights @ coarse.grid == pytest.approx(curves.weights @ curves.grid, rel=1e-3)
