"""A report names the causes that apply to its own differing cells, and no others."""

import pandas as pd
import pytest

from studies.report.causes import cause_notes


def score_row(**changes):
    row = {"cell": "bands_table2/n=100/level=0.8/interval_score", "reading": "matched", "n": "100", "level": "0.8"}
    return row | {"criterion": "interval_score", "estimate": 3.1, "published": "3.5907", "verdict": "differs"} | changes


def notes_on(*rows, study="bands_table2"):
    return cause_notes(study, pd.DataFrame(rows))


def test_a_differing_cell_gets_its_cause():
    (note,) = notes_on(score_row())
    assert note.startswith("The cell n=100/level=0.8/interval_score differs. The cause is known.")
    assert "reading=authors" in note


@pytest.mark.parametrize("verdict", ["agrees", "close", "imprecise", None])
def test_no_other_cell_gets_one(verdict):
    assert notes_on(score_row(verdict=verdict)) == []


@pytest.mark.parametrize("change", [{"estimate": 4.0}, {"reading": "authors"}, {"n": "800"}, {"reading": "custom"}])
def test_a_cause_is_not_given_for_another_side_reading_or_cell(change):
    (note,) = notes_on(score_row(**change))
    assert note.endswith("Nothing is known of the cause.")


def test_a_cause_is_not_given_for_another_study():
    (note,) = notes_on(score_row(), study="cusum_table1")
    assert note.endswith("Nothing is known of the cause.")


def test_each_reading_gets_its_own_cause_once():
    printed, matched = notes_on(score_row(), score_row(level="0.95"), score_row(reading="printed"))
    assert "differs under printed" in printed
    assert matched.startswith("2 cells differ under matched")
