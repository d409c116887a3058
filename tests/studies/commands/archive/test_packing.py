"""Archives, their verification, and the commands that runs record."""

import io
import json
import shlex
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
from tests.conftest import ROOT, needs_r

pytestmark = pytest.mark.usefixtures("no_rendering")
QUIET = {"jobs": 1, "progress": False}
CODE = """
from dataclasses import dataclass

@dataclass
class Damped:
    factor: float = 0.5

    def fit(self, curves):
        return self

    def predict(self, history, horizon):
        return self.factor * history.values[-1]
"""


def edited(change, name="paper.zip"):
    with zipfile.ZipFile(name) as packed:
        members = {path: packed.read(path) for path in packed.namelist()}
    change(members)
    with zipfile.ZipFile("edited.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        for path, content in members.items():
            packed.writestr(path, content)
    return "edited.zip"


@needs_r
def test_the_example_ends_in_an_archive_that_verifies_and_shows_an_edit(cli, write):
    shutil.copytree(ROOT / "examples" / "rivals", "mine")
    cli("run rivals --config-dir mine n=50 reps=12 jobs=1 out=results/rivals")
    assert all(Path("results/rivals", name).exists() for name in ("table.tex", "figures/sweep.pdf"))
    cli("archive results/rivals out=paper.zip")
    shutil.rmtree("mine")
    shutil.rmtree("results")
    assert "runs the code" in cli("verify paper.zip reps=2")
    with zipfile.ZipFile("paper.zip") as packed:
        assert "ftslab run rivals n=50 reps=12" in packed.read("README.md").decode()
        assert "scikit-learn==" in packed.read("requirements.txt").decode()

    def change(members):
        members["lab/rival.R"] = members["lab/rival.R"].replace(b"order.max = 2", b"aic = FALSE, order.max = 3")
        for path in (path for path in members if path.endswith(".parquet")):
            chunk = pd.read_parquet(io.BytesIO(members[path]))
            chunk.loc[
                chunk["cell"].str.contains("SVR/c=0.8") & (chunk["name"] == "mse") & (chunk["rep"] == 4), "value"
            ] += 1e-9
            members[path] = chunk.to_parquet()

    faults = "\n".join(ftslab.verify(edited(change), reps=2).faults)
    assert "predictor=SVR/c=0.8/n=50: its stored values" in faults
    assert "predictor=score_ar/c=0/n=50: replication" in faults
    assert "Pooled/c=0/n=50:" not in faults


def test_a_run_from_objects_records_a_command_that_works_and_data_go_by_checksum(write, cli, monkeypatch, tmp_path):
    write({"code/damped.py": CODE})
    monkeypatch.syspath_prepend("code")
    from damped import Damped

    np.savetxt("my curves.csv", np.random.default_rng(0).normal(size=(20, 3)), delimiter=",")
    data = str(tmp_path / "my curves.csv")
    first = ftslab.run("forecast_error", data=data, predictor=[Damped(1 / 3), "mean"], out="out", **QUIET)
    (command,) = json.loads(Path("out/run.json").read_text())["commands"]
    cli([*shlex.split(command)[1:], "out=again"])
    assert ftslab.open_results("again").summary()["estimate"].equals(first.summary()["estimate"])

    ftslab.archive("out", out="paper.zip")
    assert not [name for name in zipfile.ZipFile("paper.zip").namelist() if name.startswith("data/")]
    Path("kept").mkdir()
    Path(data).rename("kept/my curves.csv")
    with pytest.raises(ftslab.InputError, match=r"needs the data my curves\.csv"):
        ftslab.verify("paper.zip")
    assert ftslab.verify("paper.zip", data="kept")


def test_verify_shows_how_far_it_is(cli, write, monkeypatch):
    write({"lab/slow.py": "import time\ndef draw(rng, a=0):\n    time.sleep(0.3)\n    return {'x': a}\n"})
    monkeypatch.setattr("studies.engine.progress.FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr("studies.engine.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr("studies.commands.archive.verifying._LOOK_SECONDS", 0.02)
    cli("run slow.draw --config-dir lab a=1,2 reps=1 jobs=1 out=slow")
    cli("archive slow out=paper.zip")
    assert "verify: 50% done" in cli("verify paper.zip")


def test_a_run_without_a_command_says_so():
    ftslab.run(lambda rng: {"x": rng.random()}, reps=2, out="out", **QUIET)
    assert json.loads(Path("out/run.json").read_text())["commands"] == []
    assert "has no command" in Path("out/report.html").read_text()
    assert "no command repeats" in zipfile.ZipFile(ftslab.archive("out")).read("README.md").decode()


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("../escaped", 1, "leaves its folder"),
        ("a\\..\\..\\b", 1, "leaves its folder"),
        ("big", 3_000_000, "max_size=2"),
    ],
)
def test_a_path_outside_or_a_large_size_is_refused(name, size, cause, cli):
    with zipfile.ZipFile("odd.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(name, bytes(size))
    assert cause in cli("verify odd.zip max_size=2", status=2)
