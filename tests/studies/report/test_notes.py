"""A note's kind, and never its wording, decides where it is shown. A note appears only where it applies."""

import numpy as np
import pytest

import ftslab
from sim.checks import InputError, UnsuitableSize
from studies.commands.applied.evaluate import evaluation_plan
from studies.commands.reproduce.result import Reproduction
from studies.config.overrides import from_python
from studies.report.result import Result
from tests.studies.report.stores import around, results_of


def plain(notes=()):
    return results_of({"m": ["1", "2"]}, lambda m: {"loss": around(int(m))}, notes=notes)


@pytest.mark.parametrize(
    "text", ["Lowest frequencies go.", "Verdicts (x) vary.", "Warning: odd.", "This table is partial."]
)
def test_wording_moves_no_note(text):
    results = plain([text])
    page = results._page({}).html()
    assert page.index(text) > page.index("<table")
    assert results._screen().index(text) > results._screen().index("ours (se)")


def test_findings_come_first_and_then_warnings_whatever_they_say():
    results = plain([ftslab.Note("Second.", "warning"), ftslab.Note("First.", "finding")])
    assert results._screen().splitlines()[:3] == ["First.", "", "! Second."]
    assert str(results).startswith("First.")
    page = results._page({}).html()
    assert page.index("First.") < page.index("Second.") < page.index("<table")


def test_every_result_has_the_one_base():
    classes = ("Results", "Forecast", "Reading", "ChangePoint", "Diagnosis", "Leaderboard", "Audit")
    assert all(issubclass(kind, Result) for kind in [Reproduction, *(getattr(ftslab, name) for name in classes)])


def test_the_scoreboard_passes_on_a_partial_study_by_the_notes_kind(tmp_path):
    reproduction = Reproduction(tmp_path)
    reproduction.add("s", plain([ftslab.Note("More is to come.", "partial"), "This table is partial in spirit."]))
    assert [note for note in reproduction.notes if note.startswith("s: ")] == ["s: More is to come."]


def test_a_note_says_what_each_shown_criterion_means_and_no_other():
    records = ("coverage_pointwise", "coverage_uniform", "interval_score", "width", "width_uniform", "mse")
    results = results_of(
        {"n": ["50"]},
        lambda n: dict.fromkeys(records, around(0.8)),
        "rolling_origin",
        {"level": 0.8},
        criteria=["cpd_uniform", "mse.sd"],
    )
    meanings = [note.partition(" is ")[0] for note in results.notes if " is the " in note]
    assert meanings == ["cpd_uniform", "mse"]
    assert "coverage probability difference" in results.criterion("cpd_uniform").meaning


def test_brackets_are_explained_only_where_a_table_has_them():
    def said(values):
        return " ".join(results_of({"m": ["1"]}, lambda m: {"x": values}).notes)

    assert "brackets" not in said(np.array([1.5]))
    assert "Standard errors" in said(around(1))
    assert "square" not in said(around(1))
    assert "square brackets." in said(np.zeros(10, bool))
    assert "Standard errors" not in said(np.zeros(10, bool))


@pytest.mark.parametrize(("error", "is_left_out"), [(UnsuitableSize("No."), True), (InputError("Odd curves."), False)])
def test_evaluate_leaves_a_default_out_by_the_type_of_its_error(monkeypatch, error, is_left_out):
    def refuse(self, n, points):
        raise error

    monkeypatch.setattr(ftslab.KernelPredictor, "check", refuse)
    monkeypatch.setattr("studies.commands.applied.evaluate.affordable", lambda plan: plan)
    keys = from_python({"data": np.random.default_rng(0).normal(size=(60, 4)), "method": "aue"})
    if is_left_out:
        assert "predictor=kernel is left out. No." in evaluation_plan(keys, []).design.notes
    else:
        with pytest.raises(InputError, match="Odd curves"):
            evaluation_plan(keys, [])


@pytest.mark.parametrize(
    ("name", "reps", "warns"), [("interval_score", 20, True), ("interval_score", 40, False), ("mse", 20, False)]
)
def test_paired_interval_scores_from_few_replications_get_a_warning(name, reps, warns):
    def values(method):
        return {name: around(1, ord(method), count=reps)}

    results = results_of({"method": ["a", "b"]}, values, compared="method", baseline="a")
    assert any("rare misses" in note and note.kind == "warning" for note in results.notes) == warns


def test_a_scoreboard_without_published_cells_is_printed_and_written(tmp_path):
    reproduction = Reproduction(tmp_path)
    reproduction.add("cusum_power", plain())
    reproduction.write("ftslab reproduce study=cusum_power")
    assert str(reproduction) == "None of these studies has a published table to compare with."
    assert "cusum_power/report.html" in (tmp_path / "scoreboard.html").read_text()
