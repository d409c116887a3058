"""Tests of studies/store/migrations.py."""

import shutil
from pathlib import Path

import pytest

from tests.studies.experiments.helpers import run


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_a_store_of_an_earlier_release_is_completed_when_mae_is_asked_for():
    shutil.copytree(Path(__file__).parents[2] / "released" / "stores" / "store_v2", "out")
    keys = {"process": "farch", "n": 40, "points": 5, "boot": 20, "reps": 4}
    assert "mae" not in set(run("compare_bands", **keys).summary()["criterion"])
    completed = run("compare_bands", **keys, criteria=["mae", "mape"]).summary()
    fresh = run("compare_bands", **keys, criteria=["mae", "mape"], out="fresh").summary()
    assert {"mae", "mape"} <= set(completed["criterion"])
    assert completed["estimate"].tolist() == pytest.approx(fresh["estimate"].tolist(), rel=1e-4)
