"""Tests of studies/store/provenance.py."""

import json
from pathlib import Path

import numpy as np
import pytest

import ftslab

QUICK = {"jobs": 1, "progress": False, "out": "out"}


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_resumed_run_keeps_each_environment(monkeypatch):
    def noise(rng):
        return {"x": rng.normal()}

    with monkeypatch.context() as patch:
        patch.setattr("studies.store.provenance._version", lambda package: "1.0")
        patch.setattr("studies.store.provenance._installed", lambda folders: [])
        ftslab.run(noise, reps=2, **QUICK)
    assert "NumPy" not in str(ftslab.run(noise, reps=2, **QUICK).notes)
    assert f"under NumPy 1.0 and {np.__version__}" in str(ftslab.run(noise, reps=4, **QUICK).notes)
    stored = json.loads(Path("out/run.json").read_text())
    assert [versions["numpy"] for versions in stored["environments"]] == ["1.0", np.__version__]
