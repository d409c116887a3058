"""R code behaves as it does in plain R, and its processes end with the run."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import ftslab
from sim.clock import cpu_seconds
from studies.rivals import session
from tests.conftest import needs_r

pytestmark = [needs_r, pytest.mark.slow, pytest.mark.usefixtures("no_figures")]


def function_in(source, name="f"):
    return ftslab.RFunction(source=source, function=name)


def value_of(source, name="f", **arguments):
    return function_in(source, name)(**arguments)["value"]


def mean_error(predictor, out, **keys):
    keys = {"process": "basis", "n": 12, "reps": 2, "jobs": 1, "progress": False} | keys
    return ftslab.run("forecast_error", predictor=predictor, out=out, **keys).to_frame()["mse"].mean()


def is_alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_files_share_no_helpers_options_or_connections(write):
    main = """
    rm(list = ls(all.names = TRUE))
    source("utils.R")
    options(factor = weight())
    f <- function() { closeAllConnections(); weight() * getOption("factor") }
    """
    write({"a/main.R": main, "b/main.R": main, "a/utils.R": "weight <- function() 2"})
    write({"b/utils.R": "weight <<- function() 3"})
    assert [value_of(file) for file in ("a/main.R", "b/main.R", "a/main.R", "b/main.R")] == [4, 9, 4, 9]


def test_ordinary_r_works(write):
    code = f"""
    c <- length <- file <- cat <- function(...) stop("the user's own")
    long <- sum({", ".join(["1"] * 6000)})
    mean.money <- function(x, ...) 42
    methods <- function() sapply(list(structure(1, class = "money")), mean)
    sourcing <- function() {{ source("R/late.R"); late + long }}
    profiled <- function() from_profile
    counting <- function() {{ long <<- long + 1; long }}
    """
    profile = 'cat("Welcome"); from_profile <- 7\n'
    write({"project/R/main.R": code, "project/R/late.R": "late <- 5", "project/.Rprofile": profile})
    names = ("methods", "sourcing", "profiled", "counting", "counting")
    assert [value_of("project/R/main.R", name) for name in names] == [42, 6005, 7, 6001, 6001]


def test_loading_is_seeded_and_the_files_kind_of_generator_is_kept(write):
    code = """
    RNGkind("L'Ecuyer-CMRG", "Box-Muller")
    drawn <- runif(1)
    f <- function() { kinds <- RNGkind(); RNGkind("Knuth-TAOCP"); list(drawn = drawn, kinds = kinds[1:2]) }
    """
    write({"one.R": code, "two.R": code})
    first, again, other = (function_in(file)() for file in ("one.R", "one.R", "two.R"))
    assert first["drawn"] == other["drawn"]
    assert list(first["kinds"]) == list(again["kinds"]) == ["L'Ecuyer-CMRG", "Box-Muller"]


def test_each_run_loads_the_files_anew_also_through_the_same_object(write):
    write({"m.R": 'w <- scan("w.txt", quiet = TRUE)\nf <- function(x, h) w + x[1, ]', "w.txt": "0"})
    predictor = ftslab.Average([ftslab.RPredictor(source="m.R", function="f")])
    assert mean_error(predictor, "first") < 100
    write({"w.txt": "100"})
    assert 5_000 < mean_error(predictor, "second") < 20_000
    write({"m.R": "f <- function(x, h) 1000 + x[1, ]"})
    assert mean_error(predictor, "third") > 500_000


def test_the_cpu_time_of_r_is_counted_but_not_its_waiting(write):
    write({"f.R": "f <- function() { end <- proc.time()[1] + 0.2; while (proc.time()[1] < end) 0; Sys.sleep(0.5); 1 }"})
    function = function_in("f.R")
    function.external_code()
    before = cpu_seconds()
    function()
    assert 0.19 < cpu_seconds() - before < 0.7


def test_an_old_r_is_refused(write, monkeypatch):
    write({"f.R": "f <- function() 1"})
    monkeypatch.setattr(session, "LOWEST_VERSION", "99.0.0")
    with pytest.raises(ftslab.InputError, match=r"needs R 99\.0\.0 or later"):
        value_of("f.R")


@pytest.mark.parametrize("backend", ["serial", "loky", "dask"])
def test_no_r_process_outlives_a_run(backend, write):
    if backend == "dask":
        pytest.importorskip("distributed")
    write({"m.R": 'file.create(paste0(Sys.getpid(), ".pid"))\nf <- function(x, h) x[1, ]'})
    mean_error(ftslab.RPredictor(source="m.R", function="f"), "out", backend=backend, jobs=2)
    pids = [int(path.stem) for path in Path().glob("*.pid")]
    assert len(pids) >= (1 if backend == "serial" else 2)
    time.sleep(0.2)  # for the signal to arrive
    assert not any(map(is_alive, pids))


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGHUP"])
def test_a_busy_r_process_ends_when_python_is_killed(name, write):
    write({"f.R": 'f <- function() { file.create(paste0(Sys.getpid(), ".pid")); Sys.sleep(100) }'})
    code = "import signal, ftslab; signal.signal(signal.SIGHUP, signal.SIG_DFL); "
    code += "ftslab.RFunction(source='f.R', function='f')()"
    with subprocess.Popen([sys.executable, "-c", code]) as driver:
        try:
            wait_until(lambda: any(Path().glob("*.pid")))
            driver.send_signal(getattr(signal, name))
            driver.wait(30)
        finally:
            driver.kill()
    (pid,) = (int(path.stem) for path in Path().glob("*.pid"))
    wait_until(lambda: not is_alive(pid))
