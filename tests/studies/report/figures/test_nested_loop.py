"""The texts above the staircases of a nested-loop plot."""

import pytest

from tests.studies.report.stores import around, results_of


@pytest.mark.parametrize(
    ("letters", "expected"),
    [("a", "A"), ("ab", "A, B"), ("abc", "A, B, C"), ("abcd", "A, B, …, D (4 values)")],
)
def test_a_list_of_long_values_is_cut_short_only_if_that_leaves_one_out(letters, expected):
    axes = {"file": [120 * letter for letter in letters], "m": ["1", "2"]}
    results = results_of(axes, lambda file, m: {"loss": around(1)})
    (text,) = results.plot("nested_loop", x="file", series="m").axes[0].texts
    shown = text.get_text()
    for letter in letters:
        shown = shown.replace(120 * letter, letter.upper())
    assert shown == f"file: {expected}"
