import numpy as np
import pytest

import sim
from sim import FARMA
from tests.sim.helpers import process

NOISE = FARMA(points=9, burn_in=0)


def test_the_partial_autocorrelation_of_an_autoregression_ends_at_its_order():
    found = sim.partial_autocorrelation(process(ar=[0.3, 0.5]).sample(1000, 5), lags=4, level=0.999, components=3)
    assert (found.values > found.bound).tolist() == [True, True, False, False]


@pytest.mark.slow
def test_the_autocorrelations_bound_has_its_level():
    found = [sim.autocorrelation(NOISE.sample(300, seed), lags=10) for seed in range(60)]
    assert np.mean([each.values > each.bound for each in found]) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 600))
