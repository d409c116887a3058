"""Tests of studies/common/imports.py."""

from pathlib import Path

import numpy as np
import pytest

import sim

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_an_exit_in_a_users_fit_is_an_error(cli, write):
    write({"lab/quit.py": "import sys\nclass Quits:\n    def fit(self, curves): sys.exit(0)"})
    write({"lab/predictor/quits.yaml": "_target_: quit.Quits"})
    np.savetxt("curves.csv", CURVES.values, delimiter=",")
    assert "fit in quit.py called sys.exit(0)" in cli("forecast curves.csv predictor=quits -cd lab", 2)
    assert not Path("results").exists()
