import numpy as np
import pytest

import sim
from sim import FARMA

NOISE = FARMA(points=9, burn_in=0)


def test_several_changes_are_found_and_an_outlier_does_not_hide_one():
    values = NOISE.sample(240, 0).values + 1.5 * np.repeat([0, 1, 2.5], 80)[:, None]
    assert sim.BinarySegmentation().test(values, 0).changes == pytest.approx((80, 160), abs=3)
    assert sim.BinarySegmentation().test(NOISE.sample(240, 0), 0).changes == ()
    spoilt = sim.MeanShift(NOISE, 0.6).sample(200, 0).values.copy()
    spoilt[30] += 200
    assert sim.SignTest().test(spoilt, 0).p_value < 0.01 < 0.2 < sim.BlockTest().test(spoilt, 0).p_value


STEPS = NOISE.sample(120, 0).values + 2 * np.repeat([0, 1, 2], 40)[:, None]


def test_a_test_that_returns_a_dict_finds_the_same_changes():
    class AsDict:
        def test(self, curves, rng):
            result = sim.BlockTest().test(curves, rng)
            return {"p_value": result.p_value, "index": result.index}

    expected = sim.BinarySegmentation().test(STEPS, 0).changes
    assert len(expected) > 1
    assert sim.BinarySegmentation(AsDict()).test(STEPS, 0).changes == expected


def test_a_test_that_rejects_without_placing_a_change_is_refused():
    class AtTheEnd:
        def test(self, curves, rng):
            return sim.ChangeTest(statistic=1.0, p_value=0.001, index=len(curves))

    for inner in (sim.WhiteNoiseTest(), AtTheEnd()):
        with pytest.raises(sim.InputError, match="needs the place of a change"):
            sim.BinarySegmentation(inner).test(STEPS, 0)
        with pytest.raises(sim.InputError, match="needs the place of a change"):
            sim.BinarySegmentation(inner).beside(sim.Curves(STEPS), 40, np.random.default_rng(0))
