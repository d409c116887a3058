"""Tests of studies/commands/audit/claims.py."""

import pytest

from studies.commands.audit.claims import verdict


@pytest.mark.usefixtures("no_rendering")
def test_verdicts():
    assert [verdict("band", 0.95, actual, 0.005) for actual in (0.9, 0.92, 0.995)] == [
        "too bold",
        "holds",
        "too cautious",
    ]
    assert [verdict("size", 0.05, actual, 0.005) for actual in (0.1, 0.08, 0.0)] == [
        "too bold",
        "holds",
        "too cautious",
    ]
