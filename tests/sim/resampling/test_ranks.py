import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.resampling.ranks import padded_sample, values_at_rank

ANY_FLOAT = st.floats(width=32, allow_nan=False)


def padded(values):
    sample = padded_sample(len(values))
    sample.reshape(-1)[: len(values)] = values
    return sample


@settings(max_examples=200)
@given(st.lists(ANY_FLOAT | st.sampled_from([0.0, 1.0]), min_size=2, max_size=70), st.floats(width=32))
def test_every_rank_is_exact_whatever_the_values_and_the_guess(values, guess):
    ordered = sorted(values)
    for rank in range(len(values) - 1):
        assert values_at_rank(padded(values), len(values), rank, np.float32(guess)) == tuple(ordered[rank : rank + 2])


def test_values_that_are_not_numbers_rank_last_and_the_search_ends():
    sample = padded([np.nan, 2, np.nan, 1, 3])
    assert values_at_rank(sample, 5, 1, np.float32(0)) == (2, 3)
    assert values_at_rank(sample, 5, 3, np.float32(0)) == (np.inf, np.inf)
