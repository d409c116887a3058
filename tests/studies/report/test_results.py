import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
import studies
from sim import FAR
from studies.commands.reproduce.scoreboard import scoreboard
from studies.experiments.arh import threshold
from studies.published.papers import PublishedCell, published_cells
from studies.report.verdicts import weakness

HOSTILE = "=<script>$\\input{x}$|_温%"


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return studies.run("arh_table9", n=[750, 1250, 6750], reps=8, jobs=1, out=tmp_path_factory.mktemp("table"))


@pytest.mark.slow
def test_agreements_that_say_little_are_marked_and_counted_apart(table):
    assert weakness("any", "agrees", 0.002, "rate", PublishedCell("0.006", 500, "", True)) == "rare"
    assert weakness("any", "agrees", 0.011, "rate", PublishedCell("0.010", 2000, "", True)) is None
    assert weakness("arh_table4", "agrees", 0.3, "rate", PublishedCell("0.3", 500, "", True)) == "fitted"
    summary = pd.DataFrame({"cell": list(published_cells("arh_table4"))[:3], "reading": "matched", "verdict": "agrees"})
    board = scoreboard({"arh_table4": summary.assign(weak=["rare", "fitted", None])}).iloc[0]
    assert board[["agrees", "rare", "fitted", "no verdict"]].tolist() == [1, 1, 1, 117]
    assert "as few as 2% of the paper's replications" in str(table.notes)


def test_the_note_on_the_scale_names_the_cells_that_it_concerns(no_figures):
    values = np.random.default_rng(0).uniform(1, 2, (30, 4))
    notes = studies.evaluate(values, predictor="mean", method="aue", transform=["none", "sqrt"], jobs=1).notes
    assert [note for note in notes if "scale" in note] == [
        "Cells with transform=sqrt are scored on that scale, not on the data's own."
    ]


def test_summary_follows_from_the_replications(table):
    summary, frame = table.summary(), table.to_frame().query("scenario == 13 and estimator == 'bosq'")
    columns = (
        "cell reading n scenario estimator criterion estimate se reps failed published z verdict ci_lower ci_upper"
    )
    assert list(pd.read_csv(table.directory / "summary.csv")) == columns.split()
    own = summary.query("scenario == 13 and estimator == 'bosq'").set_index("criterion")
    errors = frame.groupby("n")["error"]
    assert own.loc["mean_error", "se"].tolist() == pytest.approx(errors.sem().tolist())
    exceeds = frame["error"] > threshold(frame["n"], 0.65, 2)
    assert own.loc["exceedance_rate", "estimate"].tolist() == exceeds.groupby(frame["n"]).mean().tolist()
    slope = np.polyfit(np.log([750, 1250, 6750]), np.log(errors.mean()), 1)[0]
    assert own.loc["convergence_rate", "estimate"] == pytest.approx(-slope)


def test_a_wide_table_fits_100_columns_and_loses_no_cell(table):
    text = str(table)
    assert max(map(len, text.splitlines())) <= 100
    assert text.count("ours (se)") == text.count("  paper") == 16


@pytest.mark.slow
def test_report_is_self_contained_and_rebuilt_without_simulating(table, cli, monkeypatch):
    page = (table.directory / "report.html").read_text()
    assert "data:image/png" in page
    assert "http" not in page.replace("data:image", "\0").partition("\0")[0]
    for expected in ("? imprecise", "rounding", "ftslab run arh_table9"):
        assert expected in page
    monkeypatch.setattr("studies.engine.backends.run_task", None)
    cli(["report", table.directory, "out=again"])
    assert Path("again/table.tex").read_text() == (table.directory / "table.tex").read_text()
    assert "<table" in table._repr_html_()
    assert table.plot("published")._repr_png_().startswith(b"\x89PNG")


def test_another_alpha_needs_no_simulation(monkeypatch, no_rendering):
    keys = {"model": "far1_0.49", "p": 1, "reps": 10, "boot": 50, "jobs": 1}
    p_values = studies.run("cusum_table4", alpha=0.1, **keys).to_frame()["p_value"]
    monkeypatch.setattr("studies.engine.backends.run_task", None)
    assert studies.run("cusum_table4", alpha=0.6, **keys).summary()["estimate"][0] == (p_values <= 0.6).mean()


def test_sweeps_mark_the_nominal_level_in_lines_and_heat_maps(no_rendering):
    keys = {"part": "cusum", "reps": 2, "boot": 20, "jobs": 1}
    lines = studies.run("sensitivity_m_p", m=[1, 2], p=[1, 2], **keys).plot().axes[0]
    assert [line.get_ydata()[0] for line in lines.lines if line.get_label() == "nominal"] == [0.05, 0.05]
    image = studies.run("sensitivity_m_p", m=range(1, 9), p=[1, 2], **keys).plot().axes[0].images[0]
    assert image.get_array().shape == (8, 2)
    assert np.mean(image.get_clim()) == pytest.approx(0.05)


class Named:
    name = HOSTILE
    fit = staticmethod(FAR().fit)


def test_a_swept_axis_takes_the_columns_when_the_papers_own_are_fixed(no_figures):
    results = studies.run("bands_table2", n=40, m=[1, 2], p=[1, 2], boot=50, reps=2, jobs=1)
    assert ["p=1", "p=2"] in [line.split() for line in str(results).splitlines()]


@pytest.mark.slow
def test_labels_stay_text_in_every_file():
    results = studies.run("bands_table2", n=30, predictor=[Named(), "mean"], reps=2, boot=20, jobs=1, out="out")
    assert "<script>" not in Path("out/report.html").read_text() + Path("out/table.md").read_text()
    assert r"\input{x}" not in Path("out/table.tex").read_text()
    assert pd.read_csv("out/summary.csv")["predictor"][0] == f"'{HOSTILE}"
    assert results.summary()["predictor"][0] == HOSTILE


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_alone_and_as_input(table):
    studies.run("bands_table2", n=30, predictor=[Named(), "mean"], reps=2, boot=20, jobs=1, out="out")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{out/table}\end{document}"
    )
    with_other_scripts = [("xelatex", "paper.tex")] if shutil.which("xelatex") else []
    for engine, source in [
        ("pdflatex", table.directory / "table.tex"),
        ("pdflatex", "out/table.tex"),
        *with_other_scripts,
    ]:
        done = subprocess.run(
            [engine, "-halt-on-error", "-interaction=nonstopmode", source], capture_output=True, check=False
        )
        assert done.returncode == 0, done.stdout[-500:]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "keys", "figure"),
    [
        ("arh_figure1", {}, "kernel"),
        ("regions_density", {"n": 50, "curve": 1, "component": 1}, "sample"),
        ("arh_table1", {"n": [500, 900], "delta1": 1.5}, "bound"),
    ],
)
def test_the_papers_first_figures_are_drawn(no_rendering, study, keys, figure):
    assert figure in ftslab.run(study, reps=2, jobs=1, **keys).figures
