import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
import studies
from scripts.reference import EVIDENCE
from studies.commands.reproduce.reproduction import paper_studies
from studies.config.catalog import Catalog
from studies.config.overrides import as_arguments, parse
from studies.engine.plan import make_plan
from studies.published.papers import published_cells

BAD = {
    "run bands_tabel1": "Did you mean bands_table1?",
    "run bands_table1 horizn=2": "Did you mean horizon?",
    "run bands_table1 predictor=fra": "Did you mean far?",
    "run bands_table1 criterion=coverage": "criterion=coverage is unknown",
    "run bands_table1 m=0": "m=0 must be",
    "run bands_table1 m=1.5": "m=1.5 must be",
    "run bands_table1 n=30 p=25": "p=25 with m=1 needs at least",
    "run bands_table1 levels=1.5": "level=1.5 must be",
    "run bands_table1 reps=-1": "reps=-1 must be",
    "run bands_table1 b=0.9": "not stationary",
    "run bands_table1 bandwidth=2": "no effect",
    "run bands_table1 k=3": "no effect",
    "run bands_table1 m": "KEY=VALUE",
    "run bands_table1 m=[1": "cannot be read",
    "run bands_table1 jobs=0": "jobs=0",
    "run bands_table1 shard=5/4": "shard=5/4",
    "run bands_table1 max_time=soon": "max_time=soon",
    "run bands_table1 m=range(1,100) p=range(1,100)": "the limit is 10,000",
    "run bands_table1 n=1000000000": "GB of memory",
    "run bands_table1 --config-dir nowhere": "does not exist",
    "run bands_pm10 data=nowhere.csv": "nowhere.csv: It cannot be opened",
    "run bands_pm10": "give data=FILE",
    "run arh_table9 components=60": "above the rank",
    "run cusum_table4 n=6": "needs at least",
    "reproduce study=regions_table2,cusum_table5 horizon=2": "no effect",
    "report nowhere": "no stored run",
    "replay nowhere cell": "or give worst=CRITERION",
    "replay nowhere cell 0": "no stored run",
    "archive nowhere files=5": "files names 5, which is no file",
    "forecast nowhere.csv": "cannot be opened",
}


@pytest.mark.slow
@pytest.mark.parametrize("line", BAD)
def test_bad_input_gets_one_message_before_any_work(cli, line):
    output = cli(line, status=2)
    assert BAD[line] in output
    assert len(output.splitlines()) == 1
    assert not Path("results").exists()


def test_help_and_sim_import_nothing_they_do_not_need():
    code = "import sys, studies.cli; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
    code = "import sys, sim; assert not {'studies', 'hydra', 'pandas', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_public_names_exist():
    assert all(getattr(package, name) for package in (sim, studies) for name in package.__all__)


def test_list_and_show(cli):
    assert [line.split()[0] for line in cli("list").splitlines()].count("cusum_table3") == 1
    output = cli("show cusum_table4 model=far1_0.49 m=1,2")
    assert "18 cells" in output
    assert "method.m: [1, 2]" in output
    assert output.splitlines()[0].startswith("Estimated time")
    assert not Path("results").exists()


@pytest.mark.slow
def test_reproduce_gives_every_published_cell_an_estimate_or_skips_its_study(cli, no_rendering, few_origins):
    output = cli("reproduce reps=1 boot=20 jobs=1")
    assert "Skipped bands_pm10" in output
    assert "Skipped bands_sst" in output
    assert 'href="arh_table1/report.html"' in Path("results/scoreboard.html").read_text()
    for study in set(paper_studies()) - {"bands_pm10", "bands_sst"}:
        summary = pd.read_csv(f"results/{study}/summary.csv").set_index("cell")
        assert summary.loc[list(published_cells(study)), "estimate"].notna().all()
        assert not summary["failed"].any()
        assert list(Path(f"results/{study}/figures").glob("*.pdf"))


@pytest.mark.slow
@pytest.mark.parametrize("study", [name for name in Catalog().names("study") if name not in paper_studies()])
def test_other_shipped_studies_run(cli, study, no_rendering, few_origins):
    scale = "reps=1 n=100" if study in EVIDENCE else "reps=2 boot=20 n=40"
    assert "0 failed" in cli(f"run {study} {scale} jobs=1")


@pytest.mark.parametrize(
    ("keys", "keeps"),
    [
        ("reps=5 seed=3 n=100 reading=printed", True),
        ("boot=1000", True),
        ("boot=999", False),
        ("m=2", False),
        ("n=150", False),
    ],
)
def test_only_the_papers_settings_get_a_verdict(keys, keeps):
    assert {cell.paper_id is not None for cell in make_plan("bands_table1", parse(keys.split())).design.cells} == {
        keeps
    }


@pytest.mark.slow
def test_the_papers_data_keep_their_verdicts_in_any_format(no_rendering, cli, real_data, few_origins):
    for name in ("pm10_graz.csv", "pm_10_GR.rda"):
        plan = make_plan("bands_pm10", parse([f"data={real_data(name)}"]))
        assert all(cell.paper_id for cell in plan.design.cells)
    folder = real_data("ElNino_ERSST_region_1and2.rda").parent
    output = cli(["reproduce", "study=bands_pm10,bands_sst", f"data={folder}", "reps=2", "jobs=1"])
    assert "Skipped" not in output
    assert pd.read_csv("results/scoreboard.csv").iloc[-1][["cells", "no verdict"]].tolist() == [12, 0]


def test_other_data_get_no_verdict_and_all_figures(no_rendering):
    results = studies.run("bands_pm10", data=sim.bands_model(points=8).sample(40, 0).values + 20, reps=2, jobs=1)
    assert results.summary()["verdict"].isna().all()
    assert len(list((results.directory / "figures").glob("predictors_*.png"))) == 5


@given(
    st.lists(
        st.integers(-99, 99)
        | st.floats(0.001, 1000).map(lambda x: round(x, 3))
        | st.sampled_from(["aicc", "far1_-0.49", True]),
        min_size=1,
        max_size=5,
    )
)
def test_keys_survive_the_command_that_repeats_a_run(values):
    overrides = {"p": values, "data": ["my data, v2 (final).csv"]}
    assert parse(shlex.split(shlex.join(as_arguments(overrides)))) == overrides
