"""Each command puts its answer first, in one screen."""

from pathlib import Path

import pandas as pd
import pytest

import ftslab
from studies.report.screen import LINES, screenful

DAYS = pd.date_range("2021-03-01", periods=90)


@pytest.fixture
def daily():
    values = ftslab.bands_model(points=24).sample(len(DAYS), 3).values + 10
    pd.DataFrame(values, index=DAYS.rename("date"), columns=range(24)).to_csv("daily.csv")
    return values


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "opening"),
    [
        ("forecast daily.csv horizon=10", "2021-05-30"),
        ("evaluate daily.csv predictor=far,last,mean method=conformal,aue jobs=1", "Best"),
        ("changepoint daily.csv boot=99", "change"),
        ("diagnose daily.csv", "curves"),
        ("read daily.csv", "90 curves"),
    ],
)
def test_a_command_prints_one_screen_that_ends_with_its_files(no_rendering, cli, daily, line, opening):
    printed = [text for text in cli(f"{line} out=out").splitlines() if "% done" not in text]
    assert len(printed) <= LINES + 4
    assert opening in " ".join(printed[:4])
    assert "out" in printed[-1]
    assert ": None" not in Path("out/report.html").read_text(encoding="utf-8")


def test_a_full_screen_drops_notes_and_rows_but_no_warning():
    notes = [*(f"Note {at}." for at in range(60)), ftslab.Note("Warning: the band is too narrow.", "warning")]
    lines = screenful(["The answer."], "\n".join(["row"] * 100), notes, "page.html").splitlines()
    assert lines[:3] == ["The answer.", "", "! Warning: the band is too narrow."]
    assert len(lines) <= LINES
    shown = sum(line.startswith("Note") for line in lines)
    assert lines[-1] == f"{60 - shown} more notes are in page.html."
