"""The committed full-scale results, and the scoreboards that the docs make of them."""

import json
import re

import pandas as pd
import pytest

import ftslab
import sim
from scripts import reference, scoreboard
from scripts.reference import ADVICE, EVIDENCE, Sources, cell_keys, full_design
from scripts.scoreboard import PAGES, REFERENCE, paper_results, reference_summaries, with_current_scoreboards
from studies.commands.reproduce.reproduction import paper_studies
from studies.config.catalog import Catalog
from studies.config.overrides import from_python
from studies.engine.plan import make_plan
from studies.published.causes import STATUSES, known_causes
from studies.published.papers import published_cells
from studies.report.causes import applies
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


@pytest.mark.slow
@pytest.mark.parametrize("study", [*paper_results(), *EVIDENCE, *ADVICE])
def test_a_study_is_whole_and_current_and_names_no_path(study):
    files = {path.name: path for path in (REFERENCE / study).iterdir()}
    required = {"summary.csv", "table.md", "run.json", "figure.png", "state.json"}
    if study in ADVICE:
        required |= {"findings.csv", "figures"}
    assert files.keys() - {"claims.csv", "importance.csv", "choice.csv"} == required
    run, table = (files[name].read_text(encoding="utf-8") for name in ("run.json", "table.md"))
    assert json.loads(run)["numerics_version"] == NUMERICS_VERSION
    if "data" not in Catalog().option("study", study.rpartition("/")[2]).get("settings", {}):
        keys = cell_keys(full_design(study, Sources()))
        assert json.loads(files["state.json"].read_text())["keys"] == keys, "run `make reference`"
    assert "partial" not in table
    assert not re.search(r"""[\s="'](/|\.\./|[A-Z]:\\)\w""", run + table)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_scoreboard_is_that_of_the_files(page):
    text = page.read_text(encoding="utf-8")
    assert with_current_scoreboards(text) == text, "run `make reference`"
    tampered = re.sub(r"(<!-- scoreboard: .*? -->\n)", r"\g<1>99", text, count=1)
    assert tampered != text
    assert with_current_scoreboards(tampered) == text


@pytest.mark.slow
def test_a_revised_method_moves_only_the_studies_that_use_it(monkeypatch):
    def keys():
        return [cell_keys(full_design(study, Sources())) for study in ("cusum_table1", "cusum_table4")]

    before = keys()
    monkeypatch.setattr(sim.BlockTest, "revision", 99)
    assert [old == new for old, new in zip(before, keys(), strict=True)] == [False, True]


@pytest.mark.parametrize("study", paper_studies())
def test_every_conclusion_of_a_paper_has_a_verdict_under_matched(study):
    config = Catalog().option("study", study)
    stated = [
        claim["says"]
        for holder in (config, *config.get("parts", {}).values())
        for claim in holder.get("claims", {}).values()
        if claim
    ]
    claims = scoreboard.reference_claims().query("study == @study and reading == 'matched'")
    assert claims["says"].tolist() == stated, "run `python -m scripts.reference --stored`"
    assert claims["cell"].notna().all()


def test_every_known_cause_applies_to_a_differing_cell():
    summaries = reference_summaries()
    for cause in known_causes():
        assert cause.status in STATUSES
        rows = [(study, row) for study in cause.studies for row in summaries[study].to_dict("records")]
        assert any(row["verdict"] == "differs" and applies(cause, study, row) for study, row in rows), cause.cells


@pytest.mark.slow
def test_a_stored_reading_replaces_its_own_rows_and_leaves_the_others(tmp_path, monkeypatch, no_rendering):
    study = "bands_table3"
    small = {"n": 30, "boot": 50, "jobs": 1}
    real_run = ftslab.run
    monkeypatch.setattr(reference, "reference_run", lambda *_: (study, small | {"reading": ["matched", "printed"]}))
    monkeypatch.setattr(reference.studies, "run", lambda name, **keys: real_run(name, **({"reps": 2} | keys)))
    design = make_plan(study, from_python(small | {"reading": ["matched", "printed"], "reps": 2})).design
    monkeypatch.setattr(reference, "full_design", lambda *_: design)
    target = tmp_path / "reference" / study
    reference.update(study, Sources(tmp_path / "first"), target.parent)
    original = pd.read_csv(target / "summary.csv")
    original.assign(estimate=-1.0).to_csv(target / "summary.csv", index=False)

    real_run(study, **small, reps=2, out=tmp_path / "second" / study)
    outcome = reference.update(study, Sources(tmp_path / "second", take_stored=True), target.parent)

    assert outcome == "matched taken from the run, printed kept"
    merged = pd.read_csv(target / "summary.csv")
    assert merged["cell"].tolist() == original["cell"].tolist()
    expected = original["estimate"].where(original["reading"] == "matched", -1.0)
    assert merged["estimate"].tolist() == pytest.approx(expected.tolist())
    assert pd.read_csv(target / "claims.csv")["reading"].tolist() == 3 * ["matched"] + 3 * ["printed"]
    provenance = (target / "run.json").read_text()
    assert list(json.loads(provenance)["kept_readings"]) == ["printed"]
    assert str(tmp_path) not in provenance


def test_the_findings_of_a_part_become_a_block(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "findings.csv").write_text("part,kind,sentence\na,finding,Use m=1.\nb,warning,p < 2.\n")
    monkeypatch.setattr(scoreboard, "REFERENCE", tmp_path)
    page = "<!-- scoreboard: findings study b -->\n{}<!-- end -->"
    assert with_current_scoreboards(page.format("")) == page.format("- p &lt; 2.\n")
    assert scoreboard.findings("study").startswith("- Part `a`: Use m=1.")
