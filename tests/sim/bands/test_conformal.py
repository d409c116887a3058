import numpy as np
import pytest

import sim

CURVES = sim.bands_model(0.3, points=16).sample(50, 0)


@pytest.mark.parametrize("horizon", [1, 3])
def test_conformal_bands_are_order_statistics_of_the_errors_at_that_horizon(horizon):
    x = CURVES.values[:, 1:]
    bands, errors = sim.ConformalBands().bands(x, sim.LastCurve(), [0.8], horizon), x[horizon:] - x[:-horizon]
    spread, held = errors[:-25].std(axis=0, ddof=1), np.abs(errors[-25:])
    assert bands.pointwise_upper[0] - x[-1] == pytest.approx(np.sort(held, axis=0)[20])
    assert bands.upper[0] - x[-1] == pytest.approx(np.sort((held / spread).max(axis=1))[20] * spread)


def test_conformal_rank_counts_the_new_curve_too():
    steps = np.tile(np.arange(1.0, 11), 2)
    bands = sim.ConformalBands().bands(np.cumsum(steps)[:, None], sim.LastCurve(), [0.8])
    assert bands.pointwise_upper[0, 0] - bands.forecast[0] == 9
