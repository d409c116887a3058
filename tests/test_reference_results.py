"""The committed full-scale results, and the scoreboards that the docs make of them."""

import json
import re

import pandas as pd
import pytest

import sim
from scripts.reference import EVIDENCE, cell_keys
from scripts.scoreboard import PAGES, REFERENCE, paper_results, reference_summaries, with_current_scoreboards
from studies.config.catalog import Catalog
from studies.published.papers import published_cells
from studies.store.migrations import NUMERICS_VERSION


def test_every_published_cell_has_a_precise_verdict_at_the_papers_scale():
    summaries = reference_summaries()
    published = {cell: each for study in summaries for cell, each in published_cells(study).items() if each.in_table}
    assert len(published) == 1519
    matched = pd.concat(summaries.values()).query("reading == 'matched'").set_index("cell").loc[list(published)]
    assert matched[["estimate", "se"]].notna().all(axis=None)
    assert set(matched["verdict"]) <= {"agrees", "close", "differs"}
    assert (matched["reps"] + matched["failed"] >= [each.reps for each in published.values()]).all()
    assert matched["published"].tolist() == pytest.approx([each.value for each in published.values()])


@pytest.mark.parametrize("study", [*paper_results(), *EVIDENCE])
def test_a_study_is_whole_and_current_and_names_no_path(study):
    files = {path.name: path for path in (REFERENCE / study).iterdir()}
    assert files.keys() == {"summary.csv", "table.md", "run.json", "figure.png", "state.json"}
    run, table = (files[name].read_text(encoding="utf-8") for name in ("run.json", "table.md"))
    assert json.loads(run)["numerics_version"] == NUMERICS_VERSION
    if "data" not in Catalog().option("study", study.rpartition("/")[2]).get("settings", {}):
        assert json.loads(files["state.json"].read_text())["keys"] == cell_keys(study), "run `make reference`"
    assert "partial" not in table
    assert not re.search(r"""[\s="'](/|\.\./|[A-Z]:\\)\w""", run + table)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_scoreboard_is_that_of_the_files(page):
    text = page.read_text(encoding="utf-8")
    assert with_current_scoreboards(text) == text, "run `make reference`"
    tampered = re.sub(r"(<!-- scoreboard: .*?)\d", r"\g<1>99", text, count=1, flags=re.S)
    assert tampered != text
    assert with_current_scoreboards(tampered) == text


def test_a_revised_method_moves_only_the_studies_that_use_it(monkeypatch):
    def keys():
        return [cell_keys(study) for study in ("cusum_table1", "cusum_table4")]

    before = keys()
    monkeypatch.setattr(sim.BlockTest, "revision", 99)
    assert [old == new for old, new in zip(before, keys(), strict=True)] == [False, True]
