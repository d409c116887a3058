import math
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import studies
from sim import FAR
from studies.experiments.arh import threshold
from studies.experiments.base import Outcome
from studies.experiments.changepoint import size_corrected_power
from studies.published.papers import PublishedCell, published_cells
from studies.report import escaping
from studies.report.scoreboard import scoreboard
from studies.report.verdicts import judge, weakness

HOSTILE = "=<script>$\\input{x}$|_温%"


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return studies.run("arh_table9", n=[750, 1250, 6750], reps=8, jobs=1, out=tmp_path_factory.mktemp("table"))


def spread_around(mean, sd, reps):
    return mean + sd * np.tile([-1, 1], reps // 2) * math.sqrt((reps - 1) / reps)


@pytest.mark.parametrize(
    ("mean", "reps", "kind", "verdict"),
    [
        (0.805, 250, "probability", "agrees"),
        (0.805, 248, "probability", "imprecise"),
        (0.819, 1000, "probability", "close"),
        (0.823, 1000, "probability", "differs"),
        (0.823, 1000, "score", "close"),
        (0.825, 1000, "score", "differs"),
    ],
)
def test_verdict_rule(mean, reps, kind, verdict):
    z = (mean - 0.8) / math.sqrt(0.05**2 / reps + 0.05**2 / 1000 + 0.001**2 / 12)
    found = judge(Outcome(spread_around(mean, 0.05, reps), kind), PublishedCell("0.800", 1000, "", True))
    assert found == (pytest.approx(z), verdict)


@pytest.mark.parametrize(("mean", "verdict"), [(0.0218, "close"), (0.0225, "differs"), (0.035, "differs")])
def test_close_is_relative_for_a_small_quantity(mean, verdict):
    outcome = Outcome(spread_around(mean, 0.005, 1000), "probability")
    assert judge(outcome, PublishedCell("0.0200", 1000, "", True))[1] == verdict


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


def test_a_zero_count_has_the_pooled_variance():
    z, verdict = judge(Outcome(np.zeros(500), "rate"), PublishedCell("0.004", 500, "", True))
    assert (z, verdict) == (pytest.approx(-0.004 / math.sqrt(0.002 * 0.998 * 2 / 500 + 1e-6 / 12)), "agrees")


def test_size_corrected_power_and_its_standard_error():
    rng, estimates, errors = np.random.default_rng(0), [], []
    for _ in range(300):
        values = size_corrected_power(rng.random(500) ** 2, rng.random(500) ** 4, 0.1)
        estimates.append(values.mean())
        errors.append(values.std() / math.sqrt(500))
    assert np.mean(estimates) == pytest.approx(0.01**0.25, abs=4 * np.std(estimates) / math.sqrt(300))
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=4 / math.sqrt(600))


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


def test_labels_stay_text_in_every_file():
    results = studies.run("bands_table2", n=30, predictor=[Named(), "mean"], reps=2, boot=20, jobs=1, out="out")
    assert "<script>" not in Path("out/report.html").read_text() + Path("out/table.md").read_text()
    assert r"\input{x}" not in Path("out/table.tex").read_text()
    assert pd.read_csv("out/summary.csv")["predictor"][0] == f"'{HOSTILE}"
    assert results.summary()["predictor"][0] == HOSTILE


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


@given(st.text())
def test_latex_text_has_balanced_braces_and_keeps_other_scripts(text):
    escaped = escaping.latex(text).replace(r"\{", "").replace(r"\}", "")
    assert escaping.latex(f"中{text}").startswith("中")
    assert escaped.count("{") == escaped.count("}")
