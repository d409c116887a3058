"""Tests of studies/commands/applied/saving.py."""

import errno
from pathlib import Path

import pytest

import ftslab
import sim
from studies.common.files import locked
from tests.studies.engine.helpers import contents

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
@pytest.mark.parametrize("step", ["writing", "moving"])
def test_a_forecast_that_fails_while_saving_leaves_the_old_files(monkeypatch, step):
    ftslab.forecast(CURVES, out="out")
    before, replace = contents("out"), Path.replace

    def failing(source, target):
        is_moving = source.parent.name == "new" and ".staging" not in str(target)
        if Path(target).name == "report.html" and (step == "writing" or is_moving):
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(ftslab.InputError, match="No space left"):
        ftslab.forecast(CURVES, horizon=2, out="out")
    assert contents("out") == before


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_second_forecast_into_a_busy_folder_is_refused():
    with locked(Path("out")), pytest.raises(ftslab.InputError, match="Another run is writing"):
        ftslab.forecast(CURVES, out="out")
