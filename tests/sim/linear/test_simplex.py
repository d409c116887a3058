import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.linear.simplex import best_convex_weights, by_least_squares


@given(seed=st.integers(0, 999), count=st.integers(1, 40), ridge=st.sampled_from([1e-6, 1e-2, 1.0]))
def test_convex_weights_by_exchanges_are_those_of_least_squares(seed, count, ridge):
    rng = np.random.default_rng(seed)
    errors = rng.normal(size=(count, 5)) * rng.uniform(0.1, 2, (count, 1)) + rng.normal(size=5)
    products = errors @ errors.T + ridge * np.eye(count)
    assert best_convex_weights(products) == pytest.approx(by_least_squares(products), abs=1e-6)
