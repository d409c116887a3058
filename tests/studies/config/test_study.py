"""A study's file of the wrong form is refused in a sentence."""

import pytest

from ftslab import InputError
from tests.studies.config.helpers import received


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("presets: {shift: 1}", "presets.shift must be values with their settings"),
        ("presets: {shift: {1: 3}}", "presets.shift must be values with their settings"),
        ("presets: {shift: {1: null}}", "presets.shift must be values with their settings"),
        ("presets: {shift: {1: {off: 2}}}", "presets.shift has the key false"),
        ("settings: {on: 2}", "settings has the key true.* in quotes"),
        ("axes: {5: [1, 2]}", "axes has the key 5"),
        ("parts: {a: {axes: {no: [1, 2]}}}", "axes has the key false"),
        ("paper: [a, b]", "paper must be one name"),
    ],
)
def test_a_malformed_entry_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, "shift=1")


def test_the_values_that_choose_presets_may_be_numbers_and_booleans(load):
    study = load("presets: {k: {2: {shift: 2}, false: {shift: 3}}}\naxes: {k: [2, false]}")
    assert received(study, "shift") == [2, 3]
