"""Clusters, unusual installs and memory limits."""

import os
import shutil
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import distributed
import numpy as np
import pytest

import ftslab
import sim
from ftslab import InputError
from studies.engine import memory
from studies.engine.libraries import is_library
from tests.conftest import ROOT, python
from tests.studies.engine.processes import PATIENCE, output_after_ctrl_c, running, wait_until

pytestmark = pytest.mark.usefixtures("no_figures")

LOCAL = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}


@pytest.mark.slow
def test_work_runs_on_a_cluster_of_one_and_on_workers_that_join():
    deadline = time.time() + PATIENCE

    def where(rng):
        while not os.path.exists("joined") and time.time() < deadline:
            Path("started").touch()
            time.sleep(0.01)
        time.sleep(0.02)
        return {"worker": distributed.get_worker().name}

    def join():
        while not os.path.exists("started") and time.time() < deadline:
            time.sleep(0.01)
        cluster.scale(2)
        cluster.wait_for_workers(2)
        time.sleep(0.6)
        Path("joined").touch()

    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOCAL) as cluster:
        threading.Thread(target=join, daemon=True).start()
        results = ftslab.run(where, reps=60, backend="dask", scheduler=cluster.scheduler_address)
    assert set(results.to_frame()["worker"]) == {0, 1}


@pytest.mark.slow
def test_a_replication_that_kills_a_dask_worker_is_a_counted_failure(write):
    write({"lab/own.py": "import os\ndef fatal(rng): os._exit(1)"})
    # Dask gives up a worker that is away for this long, which by default only a slow restart is.
    environment = os.environ | {"DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT": "10ms"}
    command = "run", "own.fatal", "-cd", "lab", "reps=1", "backend=dask", "jobs=2"
    output = python("-m", "ftslab", *command, env=environment, status=1)
    assert "1 failed: WorkerDied" in output
    assert "Traceback" not in output


@pytest.mark.slow
def test_ctrl_c_on_a_local_cluster_prints_one_line(write):
    slow = """
        import pathlib, time
        def slow(rng):
            pathlib.Path("begun").touch()
            time.sleep(0.05)
            return {"x": 1}
    """
    write({"lab/own.py": slow})
    with running("run", "own.slow", "-cd", "lab", "reps=9999", "backend=dask", "jobs=1") as process:
        wait_until(Path("begun").exists, process)
        output = output_after_ctrl_c(process)
    assert output.splitlines() == ["ftslab: interrupted. Finished replications are stored; the same command resumes."]
    assert process.returncode == 130


def test_an_installed_package_is_a_library_wherever_it_lies(write):
    write({"libs/thing/__init__.py": "", "libs/thing-1.0.dist-info/RECORD": "thing/__init__.py,,", "libs/mine.py": ""})
    sys.path.append(str(Path("libs").resolve()))
    import mine  # noqa: F401
    import thing  # noqa: F401

    assert [is_library(name) for name in ("thing", "mine", "numpy.linalg", "json")] == [True, False, True, True]


@pytest.mark.slow
def test_kernels_compile_where_nothing_can_be_written():
    shutil.copytree(ROOT / "sim", "install/sim", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [Path("install/sim"), *(each for each in Path("install/sim").iterdir() if each.is_dir())]:
        (folder / "__pycache__").touch()  # a file in the folder's place stops even root
    Path("home").touch()
    blocked = {
        "HOME": str(Path("home").resolve()),
        "XDG_CACHE_HOME": str(Path("home/cache").resolve()),
        "NUMBA_CACHE_DIR": "",
    }
    code = "import sim; assert 'install' in sim.__file__; print(sim.SpectralARH().sample(3, 0))"
    assert "3 curves" in python("-c", code, cwd="install", env=os.environ | blocked)


@pytest.fixture
def limited(write, monkeypatch):
    """A batch job whose parent group may use 1 GB."""
    write({"self": "0::/job/step\n", "groups/job/memory.max": "1000000000\n", "groups/job/step/memory.max": "max\n"})
    monkeypatch.setattr(memory, "MEMBERSHIP", Path("self"))
    monkeypatch.setattr(memory, "CGROUPS", Path("groups"))
    monkeypatch.setattr(memory.psutil, "virtual_memory", lambda: SimpleNamespace(total=64e9))
    return write


def test_the_memory_limit_is_the_cgroups(limited):
    assert memory.memory_limit() == 1e9
    limited({"self": "4:cpu,memory:/old\n", "groups/memory/old/memory.limit_in_bytes": "5000\n"})
    assert memory.memory_limit() == 5000


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    ["n=5000 predictor=kernel", "points=100000", "process=farch points=100000", "n=1e9", "boot=1e8", "reps=1e12"],
)
def test_too_large_a_study_is_refused_before_any_allocation(limited, cli, line):
    assert "too large" in cli(f"run bands_table2 n=100 jobs=1 {line}", status=2)


def test_the_commands_on_files_have_the_guard_too(limited):
    values = np.random.default_rng(0).normal(size=(5000, 3))
    with pytest.raises(InputError, match="too large"):
        ftslab.forecast(values, predictor="kernel")
    with pytest.raises(InputError, match="too large"):
        ftslab.changepoint(values, boot=10**9)


def test_the_kernel_predictor_states_its_memory():
    import tracemalloc

    values = np.random.default_rng(0).normal(size=(400, 3))
    tracemalloc.start()
    sim.KernelPredictor().fit(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= sim.KernelPredictor().memory(400, 3) <= 2 * peak
