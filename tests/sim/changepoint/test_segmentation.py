import numpy as np
import pytest

import sim
from sim import FARMA

NOISE, AR = FARMA(points=9, burn_in=0), FARMA(ar=[0.4], points=9, burn_in=20)


def test_several_changes_are_found_and_an_outlier_does_not_hide_one():
    values = NOISE.sample(240, 0).values + 1.5 * np.repeat([0, 1, 2.5], 80)[:, None]
    assert sim.BinarySegmentation().test(values, 0).changes == pytest.approx((80, 160), abs=3)
    assert sim.BinarySegmentation().test(NOISE.sample(240, 0), 0).changes == ()
    spoilt = sim.MeanShift(NOISE, 0.6).sample(200, 0).values.copy()
    spoilt[30] += 200
    assert sim.SignTest().test(spoilt, 0).p_value < 0.01 < 0.2 < sim.BlockTest().test(spoilt, 0).p_value
