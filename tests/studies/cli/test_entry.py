"""What users of Hydra expect of the command line, and what `list` and `replay` do."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml

import ftslab
from tests.conftest import ROOT, python


def test_cfg_job_prints_the_composed_config_and_runs_nothing(cli):
    config = yaml.safe_load(cli("run cusum_table4 model=far1_0.49 n=50,80 boot=${n} derived.m=p+1 seed=3 --cfg job"))
    assert (config["seed"], config["experiment"], config["derived"]) == (3, "rejection", {"m": "p+1"})
    assert (config["axes"]["n"], config["settings"]["method.boot"]) == ([50, 80], [50, 80])
    assert not Path("results").exists()


def test_multirun_is_explained(cli):
    assert "--multirun is not needed" in cli("run cusum_table4 p=1,2 -m --cfg job")


def test_list_fills_in_the_titles(cli):
    output = cli("list")
    assert "Size of the CUSUM test at n = 50 (" in output
    assert "..." not in output


@pytest.mark.slow
def test_list_imports_no_heavy_library():
    code = "import sys; from studies.cli.entry import main; main(['list']); print(*sys.modules)"
    assert not {"scipy", "pandas", "numba", "hydra", "omegaconf"} & set(python("-c", code).split())


def test_replay_draws_the_worst_replications(cli, no_figures, no_rendering):
    cli("run bands_table2 n=40 level=0.8 predictor=mean method=conformal points=11 reps=4 jobs=1 out=out")
    replications = ftslab.open_results("out").to_frame()
    worst = replications["rep"][replications["interval_score"].idxmax()]
    assert f"eplication {worst}" in cli("replay out worst=interval_score count=1")


@pytest.mark.slow
def test_the_manuals_hydra_application_runs_under_the_joblib_launcher(write):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    manual = (ROOT / "docs" / "sweeps.md").read_text(encoding="utf-8")
    write(dict(re.findall(r"^# (app\.\w+)\n(.*?)^```", manual, re.S | re.M)))
    (command,) = re.findall(r"^python (app\.py .*)", manual, re.M)
    assert "Joblib" in python(*shlex.split(command))
    summaries = [pd.read_csv(path) for path in sorted(Path("multirun").rglob("summary.csv"))]
    assert len(summaries) == 2
    for summary in summaries:
        rates = summary[summary["criterion"] == "rejection_rate"]
        assert rates[["jump", "reps", "failed"]].values.tolist() == [[0, 20, 0], [0.3, 20, 0]]


@pytest.mark.usefixtures("no_figures", "no_rendering")
@pytest.mark.parametrize(("command", "resumes"), [("forecast", False), ("diagnose", False), ("evaluate", True)])
def test_only_a_study_is_said_to_resume(cli, monkeypatch, command, resumes):
    def interrupted(arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(f"studies.cli.commands.{command}_command", interrupted)
    assert ("resumes" in cli(f"{command} any.csv", 130)) == resumes


def test_replay_finds_a_lab_that_has_moved(cli, write, no_figures):
    write({"lab/moved_lab.py": "def draw(rng):\n    return {'x': rng.normal()}\n"})
    write({"lab/study/moved.yaml": "experiment: moved_lab.draw\n"})
    cli("run moved reps=2 jobs=1 out=out --config-dir lab")
    Path("lab").rename("elsewhere")
    assert "replication 1\n  x: " in cli("replay out moved 1 --config-dir elsewhere")
