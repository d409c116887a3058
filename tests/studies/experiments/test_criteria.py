"""Tests of studies/experiments/criteria.py."""

import numpy as np
import pytest

from sim.inference.variance import standard_error
from studies.experiments.criteria import further


@pytest.mark.parametrize(
    ("statistic", "truth"), [("sd", 1), ("rmse", 2**0.5), ("median", np.log(2)), ("q90", np.log(10))]
)
def test_further_criteria_have_the_right_standard_error(statistic, truth):
    runs = [further(sample, statistic).values for sample in np.random.default_rng(0).exponential(size=(400, 1000))]
    means = np.mean(runs, axis=1)
    assert means.mean() == pytest.approx(truth, abs=4 * means.std() / 20 + 5 / 1000)  # the bias is of the order 1/n
    assert np.mean([standard_error(each) for each in runs]) == pytest.approx(means.std(), rel=4 / np.sqrt(800))
