"""A journal's table and figures."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ftslab
from tests.studies.report.stores import results_of

pytestmark = pytest.mark.usefixtures("no_rendering")
CODE = """
def errors(rng, estimator="a", n=1, c=0):
    open("calls", "a").write(".")
    noise = rng.normal(size=2)[int(estimator == "b")] / 9
    loss = {"a": 1, "b": 1.001, "R&D_中": 3}[estimator] / n + noise
    return {"loss": loss, "power": bool(rng.random() < (0.9 if estimator == "b" else 0.2))}
"""
STUDY = "experiment: losses.errors\nreps: 60\naxes: {estimator: [a, b, R&D_中], n: [1, 2, 3], c: [0, 1]}\n"


@pytest.fixture
def results(write):
    write({"lab/losses.py": CODE, "lab/study/mine.yaml": STUDY})
    return ftslab.run("mine", config_dir="lab", jobs=1, out="out", progress=False)


@pytest.mark.slow
def test_six_columns_are_one_tabular_under_grouped_headers(results):
    labels = {"c": r"$\gamma$", "a": "50% of $5", "loss": r"$\|e\|$"}
    table = results.table("estimator", ["c", "n"], "loss", labels=labels, caption="Errors & all", label="tab:e")
    latex = table.to_latex()
    assert latex.count(r"\begin{tabular}") == 1
    assert r"\multicolumn{3}{c}{$\gamma$ = 0} & \multicolumn{3}{c}{$\gamma$ = 1}" in latex
    assert all(text in latex for text in (r"50\% of \$5", r"R\&D\_中", r"\caption{Errors \& all}", r"\label{tab:e}"))
    expected = results.summary().query("criterion == 'loss' and estimator == 'b' and c == 1")["estimate"]
    assert table.to_frame().loc["b", "1"].tolist() == expected.tolist()


@pytest.mark.slow
def test_bold_follows_each_criterions_direction_and_may_take_in_ties(results):
    def bold(criterion, **keys):
        rows = results.table("estimator", ["c", "n"], criterion, **keys).to_markdown().splitlines()[4:7]
        return [row.count("**") // 2 for row in rows]

    assert sum(bold("loss")[:2]) == 6
    assert bold("loss", bold="set") == [6, 6, 0]
    assert bold("power") == [0, 6, 0]
    assert bold("loss", best="highest") == [0, 0, 6]
    assert bold("loss", bold="none") == [0, 0, 0]


def test_the_note_bounds_every_standard_error(results):
    table = results.table(criteria="power", errors="note", percent=True, digits=1)
    bound = float(table.notes[-2].split()[-1].rstrip("."))
    assert bound - 0.1 <= 100 * results.summary().query("criterion == 'power'")["se"].max() <= bound
    assert table.to_frame().max(axis=None) > 80


@pytest.mark.slow
def test_another_layout_costs_no_replication(results, cli):
    calls = Path("calls").read_text()
    cli(["report", "out", "rows=n,c", "columns=estimator", "criteria=loss.sd", "digits=2", "caption=A, b: c"])
    assert r"\caption{A, b: c}" in Path("out/table.tex").read_text()
    assert Path("calls").read_text() == calls
    stored = sorted(Path("out/replications").iterdir())
    Path("lab/study/mine.yaml").write_text(STUDY + "columns: [n]\ndigits: 1\n")
    cli("run mine --config-dir lab jobs=1 out=out bold=set")
    assert "confidence set" in Path("out/table.md").read_text()
    # A run computes a sample again, to check that the code still gives it, but has nothing to add to the store.
    assert sorted(Path("out/replications").iterdir()) == stored
    for key, cause in (("rows=m", "rows=m is unknown"), ("criteria=lost", "Did you mean loss"), ("digit=1", "digits")):
        assert cause in cli(["report", "out", key], status=2)
    assert "confidence set" in Path("out/table.md").read_text()


@pytest.mark.slow
def test_a_figure_takes_the_labels_and_fits_a_page(results):
    figure = ftslab.merge_results("out", labels={"n": "$T$", "a": "Ours"}, criteria="loss").plot()
    assert figure.get_figwidth() == 6.9
    texts = [
        figure.axes[0].get_xlabel(),
        figure.axes[0].get_title(),
        *(text.get_text() for text in figure.legends[0].texts),
    ]
    assert any("$T$" in text for text in texts)
    assert any("Ours" in text for text in texts)
    lines = [container.lines[0] for container in figure.axes[0].containers]
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == len(lines) > 1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_table_compiles(results):
    ftslab.merge_results("out", columns=["c", "n"], labels={"n": r"$\hat n$"})
    assert subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "out/table.tex"]).returncode == 0


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_standard_error_that_overflows_is_stated_as_infinite():
    """An estimator that diverges can give finite values whose squares are not."""
    values = {"1": np.array([1.0, 2.0, 3.0]), "2": np.array([1.0, 2.0, 1e200])}
    results = results_of({"m": ["1", "2"]}, lambda m: {"loss": values[m]})
    assert "Standard errors are at most inf." in results.table(errors="note").notes
