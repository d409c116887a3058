"""Archives, their verification, and the commands that runs record."""

import io
import json
import re
import shlex
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
from tests.conftest import ROOT, needs_r
from tests.studies.commands.archive.editing import edited

pytestmark = [pytest.mark.usefixtures("no_rendering"), pytest.mark.slow]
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


def test_a_lab_that_has_moved_is_packed_and_verify_shows_how_far_it_is(cli, write, monkeypatch):
    write({"lab/slow.py": "import time\ndef draw(rng, a=0):\n    time.sleep(0.3)\n    return {'x': a}\n"})
    monkeypatch.setattr("studies.engine.progress.FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr("studies.engine.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr("studies.commands.archive.jobs._POLLING_SECONDS", 0.02)
    cli("run slow.draw --config-dir lab a=1,2 reps=1 jobs=1 out=slow")
    Path("lab").rename("moved")
    del sys.modules["slow"]
    cli("archive slow out=paper.zip --config-dir moved")
    assert "verify: 50% done" in cli("verify paper.zip")


def test_a_run_without_a_command_says_so():
    ftslab.run(lambda rng: {"x": rng.random()}, reps=2, out="out", **QUIET)
    assert json.loads(Path("out/run.json").read_text())["commands"] == []
    assert "has no command" in Path("out/report.html").read_text()
    ftslab.results_from(pd.DataFrame({"k": 1, "rep": [0, 1], "x": [0.5, 0.7]}), axes=["k"], rep="rep", out="imported")
    readme = zipfile.ZipFile(ftslab.archive("out", "imported")).read("README.md").decode()
    assert readme.count("no command repeats") == 2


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


@needs_r
def test_the_files_that_code_reads_are_packed_wherever_they_lie(write):
    python = """
    from pathlib import Path
    import ftslab
    from parts import scale

    RIVAL = ftslab.RFunction(source=Path(__file__).parent / "rivals" / "main.R", function="f")

    def draw(rng):
        beside = float((Path(__file__).parent / "tables" / "a.txt").read_text())
        return {"x": scale.BY * beside * float(open("inputs/b.txt").read()) * RIVAL()["value"]}
    """
    in_r = """
    for (name in list.files("more", full.names = TRUE)) source(name)
    f <- function() weight * read.csv(file.path("..", "tables", "c.csv"))$value * runif(1)
    """
    write({"mine/own.py": python, "mine/parts/__init__.py": "", "mine/parts/scale.py": "BY = 2"})
    write({"mine/rivals/main.R": in_r, "mine/rivals/more/weight.r": "weight <- 3", "mine/tables/c.csv": "value\n4\n"})
    write({"mine/tables/a.txt": "5", "inputs/b.txt": "6", "mine/tables/unused.txt": "", "mine/.env": "private"})
    ftslab.run("own.draw", config_dir="mine", reps=2, out="out", **QUIET)
    packed = set(zipfile.ZipFile(ftslab.archive("out")).namelist())
    read = {"parts/scale.py", "tables/a.txt", "tables/c.csv", "rivals/main.R", "rivals/more/weight.r"}
    assert {"inputs/b.txt", *(f"lab/{name}" for name in read)} <= packed
    assert not {"lab/tables/unused.txt", "lab/.env"} & packed


def test_an_archive_that_would_not_run_elsewhere_is_refused_and_the_file_is_named(write):
    far = Path("far/weight.txt").absolute()
    write({far: "2", "lab/own.py": f"def draw(rng):\n    return {{'x': float(open({str(far)!r}).read())}}"})
    ftslab.run("own.draw", config_dir="lab", reps=2, out="out", **QUIET)
    with pytest.raises(ftslab.InputError, match=r"reads \S*weight\.txt by a path that leads out of the archive"):
        ftslab.archive("out")
    assert not Path("archive.zip").exists()


def test_tables_that_were_edited_are_not_packed():
    ftslab.run("forecast_error", process="basis", predictor="mean", n=20, reps=3, out="out", **QUIET)
    table = Path("out/table.tex")
    table.write_text(re.sub(r"\d\.\d{3}", "0.111", table.read_text()))
    with pytest.raises(ftslab.InputError, match=r"table\.tex has .*0\.111"):
        ftslab.archive("out")
