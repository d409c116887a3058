"""Tests of sim/protocols.py."""

import pytest

import sim

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_built_in_classes_take_their_protocols_argument_names():
    assert sim.FAR().fit(curves=CURVES).predict(history=CURVES, horizon=1).shape == (6,)
    assert sim.AueBands().bands(curves=CURVES, predictor=sim.Mean(), levels=[0.8], horizon=1, rng=None).levels == (0.8,)
    assert sim.BlockTest().test(curves=CURVES, rng=0).p_value == sim.BlockTest().test(data=CURVES, rng=0).p_value
