"""A user's code may hang, crash, exit or go missing, and a folder may be busy or read-only. Nothing is lost."""

import errno
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import ftslab
import sim
from sim import compiled
from studies.common.files import locked
from studies.config.overrides import from_python
from studies.engine import guard
from studies.engine.plan import make_plan
from tests.conftest import python

pytestmark = pytest.mark.usefixtures("no_figures", "no_rendering")
CURVES = sim.bands_model(points=6).sample(40, 0)
QUICK = {"jobs": 1, "progress": False, "out": "out"}
ODD = """
    import os, re, time
    from dataclasses import dataclass
    import ftslab

    @dataclass(frozen=True)
    class Odd(ftslab.Experiment):
        way: str

        def run(self, draw):
            if draw.rep == 3 and self.way == "exits":
                os._exit(0)
            if draw.rep == 3 and self.way == "spins":
                sum(range(10**12))  # in compiled code, which keeps the interpreter's lock and hears no signal
            while draw.rep == 3 and self.way == "sleeps":
                try:
                    time.sleep(1)
                except Exception:
                    pass
            return {"x": draw.method_rng().normal()}
"""


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.slow
def test_a_hang_and_a_crash_are_counted_failures_and_the_rest_finishes(write):
    write({"lab/odd.py": ODD})
    keys = {"way": ["fine", "sleeps", "spins", "exits"], "reps": 6, "timeout": 0.5, "config_dir": "lab"} | QUICK
    results = ftslab.run("odd.Odd", **keys)
    failures = results.to_frame().dropna(subset="failure")
    assert failures[["way", "rep"]].values.tolist() == [["sleeps", 3], ["spins", 3], ["exits", 3]]
    assert [text.partition(":")[0] for text in failures["failure"]] == ["TimedOut", "TimedOut", "WorkerDied"]
    assert results.summary()["reps"].tolist() == [6, 5, 5, 5]
    assert "ftslab replay out Odd/way=exits 3" in repr(results)
    assert ftslab.run("odd.Odd", **keys | {"timeout": None}).summary().equals(results.summary())


@pytest.mark.slow
def test_a_hang_does_not_defeat_max_time(write, monkeypatch):
    write({"lab/odd.py": ODD})
    monkeypatch.setattr(guard, "_OVERTIME", 0.1)
    results = ftslab.run("odd.Odd", way="sleeps", reps=6, max_time=1, config_dir="lab", **QUICK)
    assert "Replication 3 of Odd was still running" in " ".join(results.notes)
    assert results.summary()[["reps", "failed"]].values.tolist() == [[3, 0]]


@pytest.mark.slow
def test_after_a_crash_in_the_main_process_the_next_run_names_the_replication(write):
    write({"lab/odd.py": ODD})
    command = "-m", "ftslab", "run", "odd.Odd", "way=exits", "reps=6", "jobs=1", "-cd", "lab"
    assert python(*command) == ""
    assert "ended abruptly during replication 3 of Odd" in python(*command)


def test_an_experiment_keeps_its_own_parameter_timeout():
    assert ftslab.run(lambda timeout=1: {"x": timeout}, timeout=7, reps=2, **QUICK).summary()["estimate"][0] == 7


def test_an_exit_in_a_users_fit_is_an_error(cli, write):
    write({"lab/quit.py": "import sys\nclass Quits:\n    def fit(self, curves): sys.exit(0)"})
    write({"lab/predictor/quits.yaml": "_target_: quit.Quits"})
    np.savetxt("curves.csv", CURVES.values, delimiter=",")
    assert "fit in quit.py called sys.exit(0)" in cli("forecast curves.csv predictor=quits -cd lab", 2)
    assert not Path("results").exists()


def test_an_error_while_rechecking_stops_the_run_and_touches_nothing(monkeypatch):
    def rival(rng):
        import statistics

        return {"x": statistics.fmean(rng.normal(size=3))}

    ftslab.run(rival, reps=5, **QUICK)
    before = contents("out")
    monkeypatch.setitem(sys.modules, "statistics", None)
    with pytest.raises(ftslab.InputError, match=r"ModuleNotFoundError.*statistics"):
        ftslab.run(rival, reps=9, **QUICK)
    assert contents("out") == before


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


def test_a_second_forecast_into_a_busy_folder_is_refused():
    with locked(Path("out")), pytest.raises(ftslab.InputError, match="Another run is writing"):
        ftslab.forecast(CURVES, out="out")


@pytest.mark.parametrize(("command", "resumes"), [("forecast", False), ("diagnose", False), ("evaluate", True)])
def test_only_a_study_is_said_to_resume(cli, monkeypatch, command, resumes):
    def interrupted(arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(f"studies.cli.commands.{command}_command", interrupted)
    assert ("resumes" in cli(f"{command} any.csv", 130)) == resumes


def test_a_lab_may_have_an_apostrophe_in_its_path(write):
    write({"O'Neil's lab/predictor/two.yaml": "defaults: [far, _self_]\ncomponents: 2"})
    assert ftslab.forecast(CURVES, predictor="two", boot=20, config_dir="O'Neil's lab").tuning["components"] == 2


@pytest.mark.slow
def test_without_the_compiler_numpy_gives_the_same_bands():
    code = "from sim import *; print(SieveBands(boot=64).bands(SpectralARH().sample(60, 0), FAR(), rng=1).upper.sum())"
    printed = python("-c", code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    expected = sim.SieveBands(boot=64).bands(sim.SpectralARH().sample(60, 0), sim.FAR(), rng=1).upper.sum()
    assert float(printed.split()[0]) == pytest.approx(expected, rel=1e-3)
    assert "slower NumPy code runs" in printed


def test_vector_code_that_does_not_compile_falls_back_with_a_warning(monkeypatch):
    def broken(*arguments):
        raise RuntimeError("LLVM IR parsing error")

    expected = sim.SieveBands(boot=64).bands(CURVES, sim.FAR(), rng=1).upper
    monkeypatch.setattr(compiled, "_working", {})
    monkeypatch.setattr("sim.resampling.refit_kernel.refit_components", broken)
    with pytest.warns(UserWarning, match="LLVM IR parsing error"):
        assert sim.SieveBands(boot=64).bands(CURVES, sim.FAR(), rng=1).upper == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_the_limit_of_one_thread_reaches_scipys_blas():
    code = """if True:
        from threadpoolctl import threadpool_info
        from studies.engine.worker import single_threaded
        with single_threaded():
            import scipy.linalg
            print({pool["num_threads"] for pool in threadpool_info()})
    """
    assert python("-c", code, env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}).strip() == "{1}"


def test_a_stream_comes_from_names_and_a_key_from_code():
    def cell(source):
        names = {"__name__": "__main__", "np": np}
        exec(source, names)
        process = sim.FARMA(ar=[sim.IntegralOperator(names["kernel"])], points=5)
        return make_plan("bands_table2", from_python({"process": process, "n": 50, "level": 0.8})).design.cells[0]

    first, second = cell("def kernel(t, s): return t * s"), cell("def kernel(u, v):\n    w = u * v\n    return w")
    assert first.stream == second.stream
    assert first.key != second.key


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


def test_stores_on_different_drives_merge(monkeypatch):
    def other_drive(path, start):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    ftslab.run("cusum_table4", n=50, reps=1, boot=20, **QUICK)
    monkeypatch.setattr(os.path, "relpath", other_drive)
    assert len(ftslab.merge_results("out", out="merged").summary())


def test_a_read_only_store_opens_and_a_write_to_it_gets_a_plain_message(cli, monkeypatch):
    def refused(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    ftslab.run("cusum_table4", n=50, reps=1, boot=20, **QUICK)
    monkeypatch.setattr("filelock.FileLock.acquire", refused)
    assert len(ftslab.open_results("out").summary())
    assert "out cannot be written to (Read-only file system). Choose another out." in cli("report out", 2)


def test_advice_on_memory_names_only_keys_that_the_study_has(cli):
    advice = cli("run arh_table4 reps=2000000000", 2).partition("may be used.")[2]
    assert "lower reps" in advice
    assert "boot" not in advice
    assert "curves" not in advice


def test_annotations_are_read_as_types_also_where_they_are_text():
    def experiment(rival: "sim.Predictor", size: "int", note: "NeverImported" = "far"):  # noqa: F821
        return {"right": isinstance(rival, sim.FAR) and isinstance(size, int) and note == "far"}

    assert ftslab.run(experiment, rival="far", size=1e3, reps=1, **QUICK).summary()["estimate"][0] == 1


def test_a_component_declares_its_paper_and_its_revision():
    @dataclass
    class Mine:
        paper = "A paper of my own (2026)"

        def fit(self, curves):
            return sim.Mean().fit(curves)

    def key():
        return make_plan("compare_bands", from_python({"predictor": Mine()})).design.cells[0].key

    ftslab.forecast(CURVES, predictor=Mine(), method="aue", out="out")
    assert "A paper of my own (2026)" in Path("out/report.html").read_text()
    before = key()
    Mine.revision = 2
    assert key() != before


def test_built_in_classes_take_their_protocols_argument_names():
    assert sim.FAR().fit(curves=CURVES).predict(history=CURVES, horizon=1).shape == (6,)
    assert sim.AueBands().bands(curves=CURVES, predictor=sim.Mean(), levels=[0.8], horizon=1, rng=None).levels == (0.8,)
    assert sim.BlockTest().test(curves=CURVES, rng=0).p_value == sim.BlockTest().test(data=CURVES, rng=0).p_value


def test_a_key_that_switches_the_methods_is_named_in_the_first_line():
    assert repr(ftslab.forecast(CURVES, boot=200)).startswith("The key boot switches to predictor=far and method=sieve")
    assert "switches" not in repr(ftslab.forecast(CURVES, predictor="far", boot=200))
