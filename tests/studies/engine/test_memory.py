"""Tests of studies/engine/memory.py."""

import pytest


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_advice_on_memory_names_only_keys_that_the_study_has(cli):
    advice = cli("run arh_table4 reps=2000000000", 2).partition("may be used.")[2]
    assert "lower reps" in advice
    assert "boot" not in advice
    assert "curves" not in advice
