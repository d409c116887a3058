"""However a run is cut, spread, interrupted or extended, its estimates are the same."""

import errno
import json
import os
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal

import studies
from sim import InputError
from studies.store.directory import Store
from tests.studies.engine.processes import PATIENCE, output_after_ctrl_c, running, wait_until

pytestmark = pytest.mark.usefixtures("no_figures")

STUDY = "bands_table1"
KEYS = {"n": 40, "boot": 50, "reps": 40, "reading": "printed", "points": 21}
FIXTURE = Path(__file__).parents[2] / "released" / "stores" / "store_v1"


def run(out, **keys):
    return studies.run(STUDY, **KEYS | {"out": out, "jobs": 1} | keys)


def computed(out):
    return [each["replications"] for each in json.loads(Path(out, "run.json").read_text())["timings"]]


def assert_same(results, expected):
    assert_frame_equal(results.summary(), expected.summary(), check_exact=True)


def chunks():
    return len(list(Path("out").glob("replications/*.parquet")))


@contextmanager
def long_run():
    """Start a run of two workers that would take hours, and wait until it has stored something."""
    keys = KEYS | {"out": "out", "jobs": 2, "reps": 100_000}
    with running("run", STUDY, *(f"{key}={value}" for key, value in keys.items())) as process:
        wait_until(chunks, process)
        yield process


@pytest.fixture(scope="module", autouse=True)
def _always_compiled():
    """A small run on a cold compiler cache uses NumPy, which agrees with the loops only to single precision."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("studies.engine.tasks.avoids_compiling", lambda cells: False)
        yield


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return run(tmp_path_factory.mktemp("serial"), backend="serial")


@pytest.mark.slow
def test_two_workers(serial):
    assert_same(run("out", jobs=2), serial)


@pytest.mark.slow
def test_dask_scheduler_with_two_workers(serial):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert_same(run("out", backend="dask", scheduler=cluster.scheduler_address), serial)
        assert cluster.scheduler.n_tasks > 2


@pytest.mark.slow
def test_merged_shards(serial):
    for shard in (1, 2, 3):
        run(f"s{shard}", shard=f"{shard}/3")
    assert "Missing shards: 2/3." in studies.merge_results("s1", "s3", out="part").notes
    assert_same(studies.merge_results("s1", "s2", "s3", "s2", out="whole"), serial)


def test_runs_with_other_settings_are_not_merged(serial):
    run("other", reps=2, boot=60)
    with pytest.raises(InputError, match="other settings"):
        studies.merge_results("other", serial.directory)


@pytest.mark.slow
def test_extending_computes_only_what_is_new(serial):
    run("out", reps=20, b=0, level=0.95)
    run("out", reps=20)
    assert_same(run("out"), serial)
    run("out", reps=10)
    assert computed("out") == [20, 60, 80]


@pytest.mark.slow
def test_a_cell_does_not_depend_on_the_other_cells(serial):
    sweep = run("out", b=0.4, m=[1, "variance"]).summary().query("m == 'variance'")
    assert sweep["estimate"].tolist() == serial.summary().query("b == 0.4")["estimate"].tolist()


@pytest.mark.slow
def test_a_new_seed_reuses_nothing(serial):
    shutil.copytree(serial.directory, "out")
    assert run("out", seed=1).summary()["estimate"][0] != serial.summary()["estimate"][0]


@pytest.mark.slow
def test_kill_9_then_resume(serial):
    with long_run() as process:
        with pytest.raises(InputError, match="Another run"):
            run("out")
        workers = psutil.Process(process.pid).children()
        process.kill()
        process.communicate(timeout=PATIENCE)  # returns once the workers, which share its output, have ended too
    assert workers
    assert_same(run("out"), serial)
    assert computed("out")[-1] < 160


@pytest.mark.slow
def test_a_killed_worker_is_replaced_and_ctrl_c_stops_cleanly(serial):
    ignored = signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in a test run that was started in the background
    with long_run() as process:
        signal.signal(signal.SIGINT, ignored)
        children = psutil.Process(process.pid).children()
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
        before = chunks()
        wait_until(lambda: chunks() >= before + 2, process)
        output = output_after_ctrl_c(process)
    assert process.returncode == 130
    assert "the same command resumes" in output
    assert "Traceback" not in output
    assert_same(run("out"), serial)


@pytest.mark.slow
def test_full_disk_then_resume(serial, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = run("out", reps=20).summary()
    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(Store, "write_design", lambda *_: None)
        patch.setattr(os, "fsync", full)
        run("out")
    assert_frame_equal(studies.open_results("out").summary(), before)
    assert_same(run("out"), serial)


@pytest.mark.slow
def test_a_damaged_chunk_is_reported_and_recomputed(serial):
    shutil.copytree(serial.directory, "out")
    chunk = next(Path("out/replications").iterdir())
    chunk.write_bytes(chunk.read_bytes()[:-30] + bytes(30))
    assert any("damaged" in note for note in studies.open_results("out").notes)
    repaired = run("out")
    assert any(chunk.name in note for note in repaired.notes)
    assert_same(repaired, serial)


@pytest.mark.slow
def test_precision_stops_each_cell_by_itself():
    keys = {"model": "far1_0.49", "method": "block", "boot": 50, "alpha": 0.1, "jobs": 1}
    rates = (
        studies.run("cusum_table1", jump=[0.1, 3], precision=0.04, reps=500, **keys)
        .summary()
        .query("criterion == 'rejection_rate'")
    )
    assert (rates["se"] <= 0.04).all()
    assert rates["reps"].iloc[1] < rates["reps"].iloc[0] < 500


@pytest.mark.slow
def test_max_time_leaves_a_partial_table():
    run("out", reps=2)
    results = run("out", reps=100_000, max_time=0.3)
    assert results.summary()["reps"].between(2, 99_999).all()
    assert any("partial" in note for note in results.notes)


def test_records_are_plain_parquet(serial):
    stored = pd.read_parquet(serial.directory / "replications").query("name == 'interval_score'")
    expected = serial.to_frame().groupby("cell")["interval_score"].mean()
    assert stored.groupby("cell")["value"].mean().to_dict() == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(("version", "records"), [(1, 12 * 12), (2, 3 * 3), (3, 2 * 3), (4, 3 * 6)])
def test_a_store_of_each_format_version_opens_and_rebuilds_its_summary(version, records):
    fixture = FIXTURE.with_name(f"store_v{version}")
    shutil.copytree(fixture, "old")
    Path("old/summary.csv").unlink()
    results = studies.merge_results("old")
    stored = pd.read_csv(fixture / "summary.csv")
    assert_frame_equal(pd.read_csv("old/summary.csv").iloc[:, : stored.shape[1]], stored)
    assert len(results.to_frame()) == records


def test_todays_numerics_repeat_the_stored_replications():
    """If this fails, a change has moved results: raise NUMERICS_VERSION and make the reference results anew."""
    stored = studies.open_results(FIXTURE).to_frame().iloc[-1]
    assert studies.replay(FIXTURE, stored["cell"], int(stored["rep"]))["interval_score"] == pytest.approx(
        stored["interval_score"], rel=1e-4
    )


def test_a_newer_format_is_refused_and_left_alone():
    shutil.copytree(FIXTURE, "new")
    content = Path("new/design.json").read_text().replace('"format_version": 1', '"format_version": 99')
    Path("new/design.json").write_text(content)
    for attempt in (studies.open_results, run):
        with pytest.raises(InputError, match="Upgrade ftslab"):
            attempt("new")
    assert Path("new/design.json").read_text() == content
