"""Studies that `reproduce` computes together get what each would get alone."""

import json
from pathlib import Path

import pandas as pd
import pytest

import sim
import studies
from studies.commands.reproduce import reports
from studies.commands.reproduce.reproduction import reproduce
from studies.commands.reproduce.sharing import groups_sharing_data
from studies.config.overrides import parse
from studies.engine.plan import make_plan

CUSUM = ["cusum_table3", "cusum_power"]
SMALL = {"model": "far1_0.49", "method": "block", "n": 30, "boot": 49, "reps": 4}
SMALL_ARH = {"scenario": 13, "n": 60, "reps": 3}

pytestmark = pytest.mark.usefixtures("no_figures")


def reproduced(names, keys, **options):
    """Run `reproduce`, and return the lines that it tells."""
    arguments = [f"{key}={value}" for key, value in ({"jobs": 1, "out": "all"} | keys | options).items()]
    lines = []
    done = reproduce(parse([f"study={','.join(names)}", *arguments]), [], lines.append)
    assert list(done.summaries) == names
    return lines


def records(directory):
    return studies.open_results(directory).to_frame().drop(columns="seconds")


def computed(directory):
    return [timing["replications"] for timing in json.loads(Path(directory, "run.json").read_text())["timings"]]


@pytest.mark.slow
@pytest.mark.parametrize(("names", "keys"), [(CUSUM, SMALL), (["arh_table9", "arh_table10"], SMALL_ARH)])
def test_each_study_gets_the_records_and_the_design_of_its_own_run(names, keys):
    (line,) = reproduced(names, keys)
    assert line.startswith(", ".join(names))
    for name in names:
        studies.run(name, jobs=1, out=name, **keys)
        pd.testing.assert_frame_equal(records(f"all/{name}"), records(name), check_exact=True)
        assert computed(f"all/{name}") == computed(name)
        together, alone = (json.loads(Path(folder, name, "design.json").read_text()) for folder in ("all", "."))
        assert together["cells"] == alone["cells"]
        assert together["parts"] == alone["parts"]


@pytest.mark.slow
def test_the_table_of_sizes_adds_no_test_to_the_study_of_power(monkeypatch):
    calls = []
    null_series = sim.BlockTest._null_series
    monkeypatch.setattr(sim.BlockTest, "_null_series", lambda *given: calls.append(1) or null_series(*given))
    studies.run("cusum_power", jobs=1, out="power", **SMALL)
    for_power = len(calls)
    reproduced(CUSUM, SMALL)
    assert len(calls) == 2 * for_power


@pytest.mark.slow
def test_a_joint_run_resumes_what_one_study_has_begun_and_can_be_sharded():
    studies.run("cusum_table3", jobs=1, out="all/cusum_table3", **SMALL | {"reps": 3})
    reproduced(CUSUM, SMALL)
    assert computed("all/cusum_table3") == [3, 1]
    reproduced(CUSUM, SMALL, shard="2/2", out="shard")
    for name in CUSUM:
        whole = records(f"all/{name}")
        odd = whole[whole["rep"] % 2 == 1].reset_index(drop=True)
        pd.testing.assert_frame_equal(records(f"shard/{name}"), odd)


@pytest.mark.slow
def test_reports_are_written_beside_workers_and_their_errors_end_the_run(monkeypatch):
    reproduced(CUSUM, SMALL, jobs=2)
    assert all(Path("all", name, "report.html").exists() for name in CUSUM)

    def full_disk(*_):
        raise sim.InputError("The disk is full.")

    monkeypatch.setattr(reports, "_write_report", full_disk)
    with pytest.raises(sim.InputError, match="disk"):
        reproduced(CUSUM, SMALL, jobs=2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "keys", "sizes"),
    [
        (["cusum_table1", "cusum_table3", "cusum_power"], {}, [1, 2]),
        (["cusum_table1", "cusum_table3"], {"n": [70]}, [1, 1]),  # the same keys
        (CUSUM, {"precision": [0.01]}, [1, 1]),
        (CUSUM, {"keep": [True]}, [1, 1]),
    ],
)
def test_studies_are_grouped_only_where_they_share_data_and_just_add_records(names, keys, sizes):
    plans = [make_plan(name, {"method": ["block"], "model": ["far1_0.49"]} | keys) for name in names]
    assert [len(group) for group in groups_sharing_data(plans)] == sizes
