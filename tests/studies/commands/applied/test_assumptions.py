"""Tests of studies/commands/applied/assumptions.py."""

import pytest

import ftslab


@pytest.mark.usefixtures("no_rendering")
def test_a_papers_method_outside_its_assumptions_is_said_so():
    walk, steady = (ftslab.KnownSeries(dynamics=dynamics).sample(120, 1) for dynamics in ("unit_root", "stationary"))
    assert "Try trend=difference" in " ".join(ftslab.forecast(walk, boot=50).notes)
    assert "assume a stationary" not in " ".join(ftslab.forecast(steady, boot=50).notes)
    assert "overlap" in " ".join(ftslab.forecast(steady, method="aue", horizon=[1, 20]).notes)
