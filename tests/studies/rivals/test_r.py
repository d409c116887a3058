"""R functions as components, on real R."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ftslab
from studies.engine.plan import make_plan
from studies.rivals import program
from tests.conftest import needs_r

pytestmark = [pytest.mark.usefixtures("no_figures"), pytest.mark.slow]
CURVES = ftslab.bands_model(points=5).sample(30, 0)
RIVALS = """
source("helper.R")
random_test <- function(x, d = 1, max.p = 0, text = "") {
  cat("chatter\\n")
  if (d == 2) warning("d is large")
  if (d == 3) stop("no ", text)
  if (d == 4) quit(status = 3)
  if (d == 5) Sys.sleep(60)
  list(statistic = scaled(x[2, 1], d) + max.p, p.value = runif(1))
}
last <- function(x, h) x[, ncol(x)] + h
band <- function(x, h, level) list(forecast = colMeans(x), lower = colMeans(x) - level, upper = colMeans(x) + runif(1))
noise <- function(n, sd = 1) matrix(rnorm(n * 4, sd = sd), n)
cusum <- function(x) strucchange::sctest(rowMeans(x) ~ 1, type = "OLS-CUSUM")
ets <- function(x, h) apply(x, 2, function(point) forecast::meanf(point, h)$mean)
"""


@pytest.fixture(autouse=True)
def lab(write):
    write(
        {
            "lab/rival.R": RIVALS,
            "lab/helper.R": "scaled <- function(value, d) value * d",
            "lab/method/rival.yaml": "{_target_: ftslab.RTest, source: rival.R, function: random_test, "
            "arguments: {d: 1, max.p: 0, text: a}}",
            "lab/process/noise.yaml": "{_target_: ftslab.RProcess, source: rival.R, function: noise}",
        }
    )


def of(kind, function, **keys):
    return kind(source="lab/rival.R", function=function, **keys)


def run(**keys):
    usual = {"process": "noise", "method": "rival", "n": 10, "reps": 4, "jobs": 1, "out": "out"}
    return ftslab.run("rejection", config_dir="lab", progress=False, **usual | keys)


@needs_r
def test_curves_reach_r_by_rows_or_columns_and_come_back():
    assert of(ftslab.RTest, "random_test", arguments={"d": 7}).test(CURVES).statistic == 7 * CURVES.values[1, 0]
    forecast = of(ftslab.RPredictor, "last", transpose=True).fit(CURVES.head(20)).predict(CURVES, 2)
    assert forecast == pytest.approx(CURVES.values[-1] + 2)
    bands = of(ftslab.RBands, "band").bands(CURVES, None, [0.5, 0.9], rng=1)
    assert bands.lower == pytest.approx(CURVES.mean - [[0.5], [0.9]])
    assert bands.upper[1] == pytest.approx(of(ftslab.RBands, "band").bands(CURVES, None, [0.9], rng=1).upper[0])
    with pytest.raises(ftslab.InputError, match="Set transpose to false"):
        of(ftslab.RProcess, "noise", transpose=True).sample(10)


@needs_r
def test_real_rivals_give_what_r_gives():
    if subprocess.run(["Rscript", "-e", "library(strucchange); library(forecast)"], capture_output=True).returncode:
        pytest.skip("needs the R packages strucchange and forecast")
    means = CURVES.values.mean(axis=1)
    expected = np.abs(np.cumsum(means - means.mean())).max() / (means.std(ddof=1) * np.sqrt(30))
    assert of(ftslab.RTest, "cusum").test(CURVES).statistic == pytest.approx(expected)
    assert of(ftslab.RPredictor, "ets").fit(CURVES).predict(CURVES, 3) == pytest.approx(CURVES.mean)
    assert "strucchange" in of(ftslab.RTest, "cusum").external_code().versions


@needs_r
def test_results_do_not_depend_on_the_workers_and_arguments_are_keys():
    keys = {"d": [1, 7], "max.p": 2, "measures": {"value": lambda result: result.statistic}}
    one = run(**keys).to_frame()
    two = run(**keys, jobs=2, out="two").to_frame()
    assert one[["p_value", "value"]].equals(two[["p_value", "value"]])
    assert one["p_value"].nunique() == 4
    assert (one["value"][4:] - 2).tolist() == pytest.approx(7 * (one["value"][:4] - 2))
    assert "R" in json.loads(Path("out/run.json").read_text())["versions"]


@needs_r
def test_errors_warnings_and_an_exit_are_counted_and_text_stays_data():
    text = '"); quit() # 中'
    frame = run(d=[2, 3, 4, 1], text=text, reps=2).to_frame().set_index(["d", "rep"])
    assert frame.loc[(2, 0), "warning"] == "RWarning: d is large"
    assert frame.loc[(3, 0), "failure"] == f"RError: no {text}"
    assert "R ended with status 3" in frame.loc[(4, 1), "failure"]
    assert frame.loc[1, "failure"].isna().all()


@needs_r
def test_a_hanging_call_is_ended():
    frame = run(d=[5, 1], reps=1, timeout=1.5, backend="serial").to_frame()
    assert frame["failure"].fillna("").str.startswith("TimedOut").tolist() == [True, False]


@needs_r
@pytest.mark.parametrize("file", ["rival.R", "helper.R"])
def test_an_edit_of_the_code_but_not_of_a_comment_gives_new_keys_and_the_same_series(file):
    def cell():
        keys = {"process": ["noise"], "method": ["rival"]}
        return make_plan("rejection", keys, ["lab"]).design.cells[0]

    before = cell()
    Path("lab", file).write_bytes(b"\xef\xbb\xbf" + Path("lab", file).read_bytes().replace(b"\n", b"\r\n"))
    with Path("lab", file).open("a") as code:
        code.write("  # It's a remark.\n\n# And another.\n")
    assert cell().key == before.key
    Path("lab", file).write_text(Path("lab", file).read_text("utf-8-sig") + "\nunused <- 1")
    assert (cell().key != before.key, cell().stream) == (True, before.stream)


@needs_r
def test_what_is_missing_is_named_before_any_work(monkeypatch):
    with pytest.raises(ftslab.InputError, match=r'install.packages\("absent"\)'):
        run(method=ftslab.RTest(package="absent", function="f"))
    with pytest.raises(ftslab.InputError, match="there is no function g"):
        run(method=of(ftslab.RTest, "g"))
    monkeypatch.setattr(program, "_usual_folders", list)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ftslab.InputError, match="install r-base-core"):
        run()
    assert not Path("out").exists()


@needs_r
def test_a_matrix_of_one_entry_is_a_number_and_a_decision_is_no_p_value(write):
    code = """
    quadratic <- function(x) { s <- t(x[1, ]) %*% x[1, ]; list(statistic = s, p.value = exp(-s)) }
    named <- function(x) c(statistic = 3, p.value = 0.25)
    decision <- function(x) list(statistic = 9, p.value = TRUE)
    """
    write({"lab/rival.R": code})
    assert of(ftslab.RTest, "quadratic").test(CURVES).statistic == pytest.approx(np.sum(CURVES.values[0] ** 2))
    assert of(ftslab.RTest, "named").test(CURVES).p_value == 0.25
    with pytest.raises(ftslab.InputError, match="logical value as its p-value"):
        of(ftslab.RTest, "decision").test(CURVES)
