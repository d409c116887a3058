import numpy as np
import pytest

import sim
from sim import AdaptiveBands, Adjusted
from tests.sim.helpers import assert_at_least, coverages

NOISE = sim.FARMA(points=5, burn_in=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dynamics", "n", "horizon", "keys"),
    [("stationary", 36, 1, {"season": 12}), ("trending", 60, 20, {"trend": "linear"})],
)
def test_the_sieve_includes_the_error_of_a_season_or_a_line(dynamics, n, horizon, keys):
    held, score = coverages(dynamics, n, horizon, sim.SieveBands(boot=150), sim.Adjusted(sim.FAR(), **keys), 40)
    assert_at_least(held, 0.93)
    assert score < 1.6


def test_the_residual_bootstrap_includes_the_error_of_a_season():
    method, kernel = sim.ResidualBands(boot=100, residuals="predictive"), sim.KernelPredictor(bandwidth=3.0)
    assert_at_least(coverages("independent", 36, 1, method, sim.Adjusted(kernel, season=12), 25)[0], 0.9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", [sim.SieveBands(boot=2000, p=1), sim.ResidualBands(boot=2000), AdaptiveBands(), sim.ConformalBands()]
)
def test_errors_of_differences_add_up_over_the_horizon(method):
    curves = sim.Seasonal(sim.UnitRoot(NOISE, drift=0.3)).sample(700, 0)
    predictor = Adjusted(sim.KernelPredictor(bandwidth=50.0), 7, "difference")
    bands = method.bands(curves, predictor, [0.8], 4, 0)
    truth = sim.Seasonal(None)._changed(np.zeros((704, 5)), curves.grid)
    assert bands.forecast == pytest.approx(curves.values[-1] + 1.2 + truth[-1] - truth[-5], abs=4 * 2 / np.sqrt(100))
    half_width = (bands.pointwise_upper - bands.pointwise_lower)[0, -1] / 2
    assert half_width == pytest.approx(1.2816 * 2, rel=4 / np.sqrt(350 / 4 * 2))
