"""Tests of studies/engine/progress.py."""

import re

import pandas as pd
import pytest

import ftslab
from studies.engine import progress

DAYS = pd.date_range("2021-03-01", periods=90)


@pytest.fixture
def daily():
    values = ftslab.bands_model(points=24).sample(len(DAYS), 3).values + 10
    pd.DataFrame(values, index=DAYS.rename("date"), columns=range(24)).to_csv("daily.csv")
    return values


def test_long_work_tells_the_time_left_and_short_work_is_silent(no_rendering, cli, daily, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e9)
    assert "left" not in cli("forecast daily.csv predictor=far method=adaptive")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    assert re.search(r"\d+% done, about .* left", cli("forecast daily.csv predictor=far method=adaptive"))
