"""Decisions from tabulated critical values, and the forms in which a test may return them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import ftslab
from sim.changepoint.results import checked_test
from sim.results.decisions import level_of, tabulated_decisions


@pytest.mark.parametrize("name", [0.05, "0.05", ".05", "5%", "5 %", "5pct", "95%", 0.95])
def test_a_level_is_read_as_tables_write_it(name):
    assert level_of(name) == 0.05


@given(st.floats(-4, 4), st.sampled_from([0.1, 0.05, 0.01]))
def test_tabulated_decisions_are_those_of_the_p_value(z, level):
    assert tabulated_decisions(z, {level: norm.isf(level)}, "greater")[level] == (norm.sf(z) < level)
    assert tabulated_decisions(z, {level: norm.ppf(level)}, "less")[level] == (norm.cdf(z) < level)
    assert tabulated_decisions(z, {level: norm.isf(level / 2)}, "two-sided")[level] == (2 * norm.sf(abs(z)) < level)


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"p_value": True}, "logical value as its p-value"),
        ({"statistic": 1, "critical_values": 1.96}, "named by their levels"),
        ({"statistic": 1, "critical_values": {5: 1.96}}, "must name its levels"),
        ({"statistic": 1, "critical_values": {0.05: -2.9, 0.01: -3.4}}, 'return direction = "less"'),
        ({"statistic": 1, "critical_values": {0.025: -2, 0.975: 2}}, "one level twice"),
        ({"statistic": 1, "direction": "up"}, "greater, less or two-sided"),
        ({"rejects": 0.03}, "true or false"),
        ({"order": 2}, "must return a statistic"),
    ],
)
def test_an_ambiguous_result_is_refused(entries, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        checked_test(entries, needs_p_value=False)
