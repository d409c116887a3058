import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim


def test_criteria_on_a_worked_example():
    one = np.ones((1, 4))
    bands = sim.Bands((0.8,), np.zeros(4), -one, one, -2 * one, 2 * one)
    scores = {name: float(value[0]) for name, value in sim.score_bands(bands, np.array([0, 0.5, 1.5, -1])).items()}
    expected = {"coverage_pointwise": 0.75, "coverage_uniform": 1, "interval_score": 2 + 10 * 0.5 / 4}
    assert scores == pytest.approx(expected | {"width": 2, "width_uniform": 4, "mse": 3.5 / 4})


@given(st.floats(-3, 3), st.floats(0, 3))
def test_no_interval_scores_better_than_the_central_quantiles(lower, width):
    sample = np.linspace(-1, 1, 2001)
    assert (
        sim.interval_score(-0.8, 0.8, sample, 0.8).mean()
        <= sim.interval_score(lower, lower + width, sample, 0.8).mean() + 1e-9
    )


def test_rounding_at_a_point_without_width_is_no_miss():
    def coverage(error):
        edges = [np.array([[error, side]]) for side in (-1.0, 2.0)]
        bands = sim.Bands((0.8,), np.array([error, 0]), *edges, *edges)
        return sim.score_bands(bands, np.array([0.0, 1.0]))["coverage_uniform"][0]

    assert (coverage(3e-18), coverage(1e-9)) == (1, 0)


@pytest.mark.parametrize("level", [95, 1, -0.1, np.nan, np.array([0.8, 95])])
def test_the_interval_score_refuses_a_level_that_is_no_probability(level):
    with pytest.raises(sim.InputError, match="must lie between 0 and 1"):
        sim.interval_score(np.zeros(2), np.ones(2), np.full(2, 5.0), level)
