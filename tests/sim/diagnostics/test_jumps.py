import numpy as np
import pytest

import sim

OPERATOR = sim.IntegralOperator("exponential", 0.4)


def test_jumps_are_found_with_their_rate_size_and_place():
    process = sim.FARMA(ar=[OPERATOR], innovations=sim.JumpingMotion(rate=0.5, places=[0.4]))
    jumps = sim.find_jumps(process.sample(600, 5))
    assert jumps.rate == pytest.approx(1.5, abs=4 * np.sqrt(0.5 / 600))
    assert jumps.size == pytest.approx(2, abs=4 * 0.6 / np.sqrt(900))
    assert jumps.intensity.argmax() == 39
    assert sim.find_jumps(sim.bands_model().sample(600, 5)).rate < 0.01
