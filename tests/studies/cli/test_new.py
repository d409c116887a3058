"""Tests of studies/cli/new.py."""

from pathlib import Path

import pytest


@pytest.mark.slow
def test_a_new_lab_works_and_overwrites_nothing(cli, write, no_figures):
    cli("new lab")
    for line in Path("lab/README.md").read_text().splitlines():
        if line.startswith("ftslab"):
            assert " 0 failed" in cli(f"{line[7:].partition('#')[0].replace(' .', ' lab')} reps=4 jobs=1")
    assert "8 agrees" in cli("run spread --config-dir lab jobs=1")
    assert "exists already" in cli("new lab", status=2)
