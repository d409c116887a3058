"""An R function as a whole experiment."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

import ftslab
from tests.conftest import needs_r

pytestmark = [needs_r, pytest.mark.slow, pytest.mark.usefixtures("no_figures")]
QUIET = {"jobs": 1, "progress": False, "reps": 3}
CODE = """
shifted <- function(n, max.shift = 1, lambda = n / 2, process = "normal", seed) {
  set.seed(seed)
  list(mean = mean(rnorm(n)) + max.shift, lambda = lambda, is_normal = process == "normal", inner = list(n = n))
}
on_curves <- function(curves) c(first = curves[1, 2], rows = nrow(curves))
several <- function(layout) {
  cat("call\\n", file = "calls.txt", append = TRUE)
  u <- runif(1)
  rows <- rbind(sieve = c(bias = u, size = 1), block = c(bias = u + 1, size = 2))
  switch(layout,
    lists = list(sieve = as.list(rows[1, ]), block = rows[2, ]),
    rows = rows,
    columns = t(rows),
    frame = data.frame(method = rownames(rows), rows, row.names = NULL),
    named_frame = as.data.frame(rows),
    outcomes = list(bias = rows[, 1], size = rows[, 2]))
}
"""


@pytest.fixture(autouse=True)
def lab(write):
    write({"lab/sim.R": CODE})


def test_its_arguments_are_keys_in_python_in_a_study_file_and_on_the_command_line(write, cli):
    function = ftslab.RFunction(source="lab/sim.R", function="shifted", arguments={"n": 8})
    frame = ftslab.run(function, **{"max.shift": [1, 3]}, process="t", out="python", **QUIET).to_frame()
    assert frame["mean"].nunique() == 6
    assert (frame["mean"][3:].to_numpy() - frame["mean"][:3]).tolist() == pytest.approx([2, 2, 2])
    assert frame[["lambda", "is_normal", "inner.n"]].drop_duplicates().to_numpy().tolist() == [[4, 0, 8]]

    study = "experiment: {_target_: ftslab.RFunction, source: sim.R, function: shifted}\nsettings: {n: 8, process: t}"
    write({"lab/study/mine.yaml": study})
    (recorded,) = json.loads(Path("python/run.json").read_text())["commands"]
    cli([*shlex.split(recorded)[1:], "out=recorded"])
    cli("run mine max.shift=1,3 reps=3 jobs=1 out=file --config-dir lab")
    cli("run lab/sim.R:shifted n=8 process=t max.shift=1,3 reps=3 jobs=1 out=line")
    estimates = [
        pd.read_csv(f"{out}/summary.csv")["estimate"].tolist() for out in ("python", "recorded", "file", "line")
    ]
    assert estimates[1:] == [estimates[0]] * 3
    assert ftslab.archive("line").exists()  # which it does only if it verifies


def test_curves_are_those_that_a_python_experiment_gets():
    def in_python(curves):
        return {"first": curves.values[0, 1], "rows": len(curves)}

    keys = {"process": "basis", "n": 12, **QUIET}
    in_r = ftslab.run("sim.R:on_curves", config_dir="lab", out="r", **keys).to_frame()
    assert in_r[["first", "rows"]].equals(ftslab.run(in_python, out="python", **keys).to_frame()[["first", "rows"]])


def test_one_call_serves_several_methods_in_any_usual_layout():
    layouts = ["lists", "rows", "columns", "frame", "named_frame", "outcomes"]
    frame = ftslab.run("lab/sim.R:several", layout=layouts, method=["sieve", "block"], out="out", **QUIET).to_frame()
    assert Path("lab/calls.txt").read_text().count("call") < 2 * 3 * len(layouts)
    bias = frame.pivot(index=["layout", "rep"], columns="method", values="bias")
    assert (bias["block"] - bias["sieve"]).tolist() == pytest.approx([1] * 18)
    assert frame.groupby("method")["size"].agg(set).to_dict() == {"sieve": {1}, "block": {2}}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("lab/sim.R", "as in FILE.R:FUNCTION"),
        ("lab/sim.R:absent", "there is no function absent"),
        ("lab/sim.R:shifted", "No n is set"),
        ("lab/sim.R:shifted n=5 lamda=2", "lambda"),
        ("lab/sim.R:several layout=lists method=other", "no results under the name other. It returns sieve.bias"),
    ],
)
def test_a_mistake_is_named(line, cause, cli):
    assert cause in cli(f"run {line} reps=1 jobs=1", status=2)
