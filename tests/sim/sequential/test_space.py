"""Values of a key and their positions."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.sequential.space import Range


@given(st.floats(-100, 100).map(lambda low: round(low, 6)), st.floats(1e-3, 1e5), st.floats(0, 1))
def test_a_position_leads_to_a_value_in_the_range_and_back(low, length, position):
    span = Range(low, low + length)
    value = span.value_at(position)
    assert span.low <= value <= span.high
    assert span.position_of(value) == pytest.approx(position, abs=0.006)


def test_sample_sizes_are_spaced_by_ratios_and_coefficients_by_differences():
    assert Range(20, 2000, is_integer=True).value_at(0.5) == 200
    assert Range(0.01, 0.95).value_at(0.5) == 0.48
