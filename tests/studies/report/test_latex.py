"""What pdfLaTeX makes of our tables inside a plain article."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from studies.report import escaping, latex, tables
from studies.report.table_model import ReportTable, TableEntry
from tests.studies.report.stores import around, results_of

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
KNOWN = "m³ it’s ø ± § € ł å ő “x” — ½ þ «y» ą Σ Ω Α ≤ ≥ ∞ σ₁ x⁴"


def compiled(body, options="10pt"):
    r"""Compile `body` under \input in an article. Return TeX's log, which also lists what the pages hold."""
    Path("part.tex").write_text(body, encoding="utf-8")
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\showoutput"
    Path("paper.tex").write_text(preamble + r"\begin{document}\input{part}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"], capture_output=True)
    log = Path("paper.log").read_text(encoding="latin-1")
    assert done.returncode == 0, log[-800:]
    return log


def printed(log):
    return "".join(re.findall(r"^\.+\\\w+/\w+/\w+/\w+/[\d.]+ (\S)$", log, re.M))


def wide(columns):
    axes = {"method": ["Sieve bootstrap", "Block"], "n": [str(50 * (at + 1)) for at in range(columns)]}
    return results_of(axes, lambda method, n: {"bias": around(-0.123, len(method))}, rows=["method"], columns=["n"])


@needs_pdflatex
@pytest.mark.slow
def test_characters_that_latex_can_set_print_as_themselves_and_others_as_their_code():
    table = wide(1).table(caption=KNOWN + r" for ${\bf X}$")
    assert "(U+" not in printed(compiled(table.to_latex() + latex.as_latex([], [KNOWN])))
    assert "(U+4E2D)" in printed(compiled(wide(1).table(caption="中").to_latex()))


@needs_pdflatex
@pytest.mark.slow
def test_no_character_stops_pdflatex():
    blocks = [range(0x20, 0x250), range(0x370, 0x460), range(0x1E00, 0x1F00), range(0x2000, 0x2300)]
    compiled(latex.as_latex([], [" ".join(map(chr, block)) for block in blocks]))


@needs_pdflatex
@pytest.mark.slow
@pytest.mark.parametrize("size", ["10pt", "11pt"])
def test_tables_with_errors_fit_the_page_of_an_article(size):
    studies = [wide(columns) for columns in (2, 3, 4, 6, 8, 14)]
    floats = [results.table().to_latex() + r"\clearpage" for results in studies]
    assert "Overfull" not in compiled(
        "\n".join([*floats, *(results._files()["table.tex"] for results in studies)]), size
    )


def test_a_table_is_cut_or_stacked_only_if_it_must_be():
    narrow, six, many = (wide(columns).table(bold="none").to_latex() for columns in (2, 6, 14))
    assert "$-$0.123 (0.00" in narrow
    assert [text.count(r"\begin{tabular}") for text in (narrow, six, many)] == [1, 1, 3]
    assert many.count("$-$0.123") == 28


def test_a_caption_keeps_its_mathematics_and_a_value_cannot_bring_any():
    assert r"\caption{Of ${\bf X}$}" in wide(1).table(caption=r"Of ${\bf X}$").to_latex()
    hostile = "\ue000\\input{x}\ue000"
    table = ReportTable(hostile, ["a"], [(hostile,)], [((hostile,), [TableEntry(hostile)])])
    assert r"\input{x}" not in latex.as_latex([table])


def test_all_formats_show_the_same_entries():
    entry = TableEntry("1.50", "(0.25)", published="1.4", verdict="close")
    table = ReportTable("Title", ["m"], [("x",)], [(("one",), [entry])])
    formats = [tables.as_terminal([table]), tables.as_markdown([table]), tables.as_html(table), tables.as_csv([table])]
    for text in [*formats, latex.as_latex([table])]:
        assert re.search(r"one.*1\.50 \(0\.25\).*1\.4 ", text)


def test_greek_capitals_and_relations_become_commands():
    assert escaping.latex("Σ≤Α") == r"$\Sigma$$\leq$A"
