"""Tests of studies/common/annotations.py."""

import pytest

import ftslab
import sim

QUICK = {"jobs": 1, "progress": False, "out": "out"}


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_annotations_are_read_as_types_also_where_they_are_text():
    def experiment(rival: "sim.Predictor", size: "int", note: "NeverImported" = "far"):  # noqa: F821
        return {"right": isinstance(rival, sim.FAR) and isinstance(size, int) and note == "far"}

    assert ftslab.run(experiment, rival="far", size=1e3, reps=1, **QUICK).summary()["estimate"][0] == 1
