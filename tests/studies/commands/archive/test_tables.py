"""Every table and every column of the summary is rebuilt from the records."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ftslab
from studies.commands.archive.tables import table_faults

pytestmark = pytest.mark.usefixtures("no_figures")


def draw(rng, k=1):
    return {"u": k * rng.random(), "curve": rng.random(2)}


@pytest.fixture
def folder():
    ftslab.run(draw, k=[1, 2], baseline=1, errors="note", reps=5, jobs=1, progress=False, out="out")
    return Path("out")


@pytest.mark.slow
def test_untouched_tables_pass_whatever_the_order_of_the_summarys_rows(folder):
    summary = pd.read_csv(folder / "summary.csv", dtype=str)
    summary[::-1].to_csv(folder / "summary.csv", index=False)
    assert table_faults(folder, True) == []


def test_an_edit_of_any_column_of_the_summary_is_found(folder):
    summary = pd.read_csv(folder / "summary.csv", dtype=str)
    for column in summary.columns.drop("cell"):
        summary.loc[0, column] = "0.123"
    summary.loc[0, "reading"] = summary.loc[1, "reading"]
    summary.drop(index=1).to_csv(folder / "summary.csv", index=False)
    faults = table_faults(folder, True)
    assert f"{summary['cell'][1]}: its row in summary.csv is missing." in faults
    named = {match[1] for fault in faults if (match := re.search(r": its (\w+) in summary.csv is 0.123", fault))}
    assert named == set(summary.columns) - {"cell", "reading"}


@pytest.mark.slow
@pytest.mark.parametrize("is_of_this_release", [True, False])
def test_an_edited_number_is_found_in_every_table(folder, is_of_this_release):
    names = ["table.csv", "table.md", "table.tex", "report.html", "comparison.csv", "arrays.csv"]
    for name in names:
        (folder / name).write_text(re.sub(r"\b0\.\d{3}", "0.987", (folder / name).read_text()))
    faults = " ".join(table_faults(folder, is_of_this_release))
    assert [name for name in names if name not in faults] == []


def test_an_edited_note_a_removed_bold_and_a_missing_table_are_found(folder):
    ftslab.merge_results(folder, best="lowest", over="k")
    shutil.copytree(folder, "copy")
    table = (folder / "table.md").read_text()
    (folder / "table.md").write_text(table.replace("at most 0.", "at most 0.0"))
    (folder / "table.tex").write_text((folder / "table.tex").read_text().replace("\\textbf", ""))
    (folder / "table.csv").unlink()
    assert [fault.split()[0] for fault in table_faults(folder, True)] == ["table.csv", "table.md", "table.tex"]
    assert table_faults(Path("copy"), True) == []
