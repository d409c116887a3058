"""Forecasts and the audit take a method's usual predictor from the same table."""

import pytest

import ftslab
from studies.commands.applied.pairing import default_pair
from studies.config.catalog import Catalog
from studies.config.partners import PARTNERS, usual_predictor


@pytest.mark.parametrize("pair", PARTNERS, ids=lambda pair: pair.method)
def test_a_forecast_gives_a_method_its_usual_predictor(pair):
    assert default_pair({"method": [pair.method]})["predictor"] == usual_predictor(pair.method) == pair.predictor
    assert default_pair({"predictor": [pair.predictor]})["method"] == (pair.method if pair.is_mutual else "sieve")
    for group, name, path in (
        ("method", pair.method, pair.method_class),
        ("predictor", pair.predictor, pair.predictor_class),
    ):
        assert Catalog().option(group, name)["_target_"].endswith((path or "").removeprefix("ftslab"))


def test_an_object_or_a_config_is_known_by_its_class():
    assert usual_predictor(ftslab.PosteriorBands()) == "hierarchical"
    assert usual_predictor({"_target_": "sim.ResidualBands"}) == "kernel"
    assert usual_predictor(ftslab.AueBands()) == "far"
