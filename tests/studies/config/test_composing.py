"""Tests of studies/config/composing.py."""

import pytest

import ftslab
import sim

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_lab_may_have_an_apostrophe_in_its_path(write):
    write({"O'Neil's lab/predictor/two.yaml": "defaults: [far, _self_]\ncomponents: 2"})
    assert ftslab.forecast(CURVES, predictor="two", boot=20, config_dir="O'Neil's lab").tuning["components"] == 2
