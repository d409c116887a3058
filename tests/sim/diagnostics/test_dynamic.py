import numpy as np

import sim
from sim import Curves


def test_one_dynamic_component_holds_a_delayed_signal_that_needs_two_static_ones():
    signal = np.random.default_rng(0).normal(size=2001)
    curves = Curves(np.column_stack([signal[1:], signal[:-1]]))
    found = sim.dynamic_fpca(curves, 1, bandwidth=20)
    assert found.shares[0] > 0.95
    assert np.mean((found.reconstruct(found.scores(curves)) - curves.values)[20:-20] ** 2) < 0.01
