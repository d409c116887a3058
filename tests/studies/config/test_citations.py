"""Tests of studies/config/citations.py."""

from dataclasses import dataclass
from pathlib import Path

import pytest

import ftslab
import sim
from studies.config.overrides import from_python
from studies.engine.plan import make_plan

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_component_declares_its_paper_and_its_revision():
    @dataclass
    class Mine:
        paper = "A paper of my own (2026)"

        def fit(self, curves):
            return sim.Mean().fit(curves)

    def key():
        return make_plan("compare_bands", from_python({"predictor": Mine()})).design.cells[0].key

    ftslab.forecast(CURVES, predictor=Mine(), method="aue", out="out")
    assert "A paper of my own (2026)" in Path("out/report.html").read_text()
    before = key()
    Mine.revision = 2
    assert key() != before
