"""Tests of studies/commands/benchmark/tasks.py."""

import numpy as np
import pytest

import ftslab

CURVES = ftslab.bands_model(points=8).sample(40, 0)
QUIET = {"jobs": 1, "progress": False}


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_the_benchmark_names_a_users_tasks_for_what_they_are(write):
    write({"lab/process/mine.yaml": "{_target_: ftslab.bands_model, points: 4}"})
    np.savetxt("own.csv", CURVES.values, delimiter=",")
    keys = {"predictor": ["last", "mean"], "config_dir": "lab", **QUIET}
    board = ftslab.benchmark(task=["far1", "own.csv"], process="mine", guests="drift", n=30, reps=2, **keys)
    assert board.to_frame().groupby("task").size().to_dict() == {"mine": 2, "own": 3}
    assert "in place of far1" in " ".join(board.notes)
    assert set(ftslab.benchmark(task="mine", n=30, reps=2, **keys).to_frame()["task"]) == {"mine"}
