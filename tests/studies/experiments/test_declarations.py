"""Every built-in criterion is declared once, and a user's own get the documented defaults."""

import pytest

from studies.experiments.base import Experiment
from studies.experiments.declarations import BUILT_IN, declared_criterion
from studies.experiments.registry import EXPERIMENTS


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_each_criterion_of_a_built_in_experiment_is_declared(experiment):
    kind = EXPERIMENTS[experiment]
    for name in (*kind.criteria, *kind._on_request):
        assert declared_criterion(name, kind) is BUILT_IN[name]
        assert BUILT_IN[name].meaning


@pytest.mark.parametrize(
    ("name", "is_rate", "target"),
    [
        ("loss", False, "lowest"),
        ("power", True, "highest"),
        ("horsepower", False, "lowest"),
        ("slope_bias", False, 0),
        ("slope_bias.rmse", False, "lowest"),
        ("slope_bias.median", False, 0),
        ("coverage", True, "level"),
        ("rejects", True, None),
        ("rejection_rate", False, None),
        ("chosen_m", False, None),
        ("power.counts[1]", True, None),
    ],
)
def test_the_defaults_for_a_users_criteria(name, is_rate, target):
    assert declared_criterion(name, Experiment, is_rate).target == target


def test_a_users_criterion_does_not_get_the_meaning_of_a_built_in_namesake():
    assert declared_criterion("radius", Experiment).meaning == ""
