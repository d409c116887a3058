"""The time at which the operator changes."""

import numpy as np
import pytest

import ftslab


@pytest.mark.parametrize(("position", "n", "count_before"), [(0.55, 100, 55), (0.07, 100, 7), (0.5, 21, 11)])
def test_the_curves_up_to_the_position_follow_the_first_operator(position, n, count_before):
    changing = ftslab.OperatorChange(before=0.1, after=0.7, position=position).sample(n, 0)
    constant = ftslab.OperatorChange(before=0.1, after=0.1, position=position).sample(n, 0)
    differs = (changing.values != constant.values).any(axis=1)
    assert np.flatnonzero(differs)[0] == count_before
