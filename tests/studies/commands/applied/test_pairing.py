"""Tests of studies/commands/applied/pairing.py."""

import pytest

import ftslab
import sim
import studies
from tests.studies.commands.applied.helpers import FRAME

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.fixture(autouse=True)
def _curves(_isolated):
    FRAME.to_csv("days.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "pair"),
    [
        ({}, "auto adaptive"),
        ({"horizon": 2, "transform": "log", "season": 7, "interval": [3, 9]}, "auto adaptive"),
        ({"predictor": "auto"}, "auto adaptive"),
        ({"method": "adaptive"}, "auto adaptive"),
        ({"predictor": "mean"}, "mean sieve"),
        ({"method": "aue"}, "far aue"),
        ({"boot": 50}, "far sieve"),
        ({"far.components": 2}, "far sieve"),
    ],
)
def test_a_call_that_names_an_older_method_keeps_its_partner(keys, pair):
    assert "Forecast with predictor={} and method={}.".format(*pair.split()) in studies.forecast(FRAME, **keys).notes


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_key_that_switches_the_methods_is_named_in_the_first_line():
    assert repr(ftslab.forecast(CURVES, boot=200)).startswith("The key boot switches to predictor=far and method=sieve")
    assert "switches" not in repr(ftslab.forecast(CURVES, predictor="far", boot=200))
