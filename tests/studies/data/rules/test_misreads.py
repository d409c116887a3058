"""Files that look like other files: each is read rightly, or refused for its true cause."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ftslab import InputError, read_curves
from studies.data.grid import grid_of

RNG = np.random.default_rng(0)
VALUES = RNG.normal(5, 0.3, (14, 6)).round(2)
DAYS = pd.date_range("2030-01-07", periods=14).strftime("%Y-%m-%d")
GRID = [1, 3, 6, 12, 24, 60]


def read(rows, delimiter=",", **keys):
    Path("file").write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
    return read_curves("file", **keys)


def dated(values=VALUES, ending=()):
    return [[day, *curve, *ending] for day, curve in zip(DAYS, values, strict=True)]


@pytest.mark.parametrize(
    ("start", "delimiter", "ending"),
    [(["", ""], "\t", []), (["", ""], ",", [""]), (["date", "months"], " ", []), (["id", "date"], ",", [])],
)
@pytest.mark.parametrize("keys", [{}, {"missing": "interpolate"}, {"domain": [1, 24]}, {"header_row": 1}])
def test_a_shifted_header_is_refused_whatever_the_keys(start, delimiter, ending, keys):
    rows = [[*start, *GRID], *dated(ending=ending)]
    with pytest.raises(InputError, match=r"header has 8 cells.*header_align=right"):
        read(rows, delimiter, **keys)
    data = read(rows, delimiter, header_align="right")
    assert (data.curves.values.tolist(), data.curves.grid.tolist()) == (VALUES.tolist(), GRID)


def test_an_empty_last_column_is_no_shift():
    assert read([["date", *GRID, "remark"], *dated()]).curves.values.tolist() == VALUES.tolist()
    assert read([["", *GRID, 120], *dated()], domain=[1, 60]).curves.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("header", [None, ["date", "stn", *"abcdef"]])
@pytest.mark.parametrize("code", [4471200, "005", 52.1])
def test_a_constant_code_is_no_point(header, code):
    rows = [[day, code, *curve] for day, *curve in dated()]
    assert read([header, *rows] if header else rows).curves.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("header", [["stn", "date", "flow"], ["date", "stn", "flow"], ["date", "flow", "stn"]])
def test_a_code_beside_one_value_is_no_curve_of_two_points(header):
    table = pd.DataFrame({"stn": 5, "date": DAYS, "flow": VALUES[:, 0]})[header]
    with pytest.raises(InputError, match=r"period=|column="):
        read_curves(table)


def test_curves_may_start_at_a_constant():
    index = np.c_[np.full(14, 100), 100 + np.cumsum(VALUES - 5, axis=1)].round(2)
    data = read(dated(index))
    assert data.curves.values.tolist() == index.tolist()
    assert "labels=2" in data.remarks[0]


@pytest.mark.parametrize("span", ["{:02}\u00a0-\u00a0{:02}", "{}-{}", "{:02}:00\u00a0-\u00a0{:02}:00"])
@pytest.mark.parametrize(
    ("start", "day_hours"), [("2021-10-29", [0, 1, 2, *range(2, 24)]), ("2021-03-26", [0, 1, *range(3, 24)])]
)
def test_a_clock_change_among_spans_of_hours(span, start, day_hours):
    rows = [["Date", "Hours", "Price"]]
    for number, day in enumerate(pd.date_range(start, periods=5)):
        hours = day_hours if number == 2 else range(24)
        rows += [[day.date(), span.format(hour, (hour + 1) % 24), 40.5 + hour] for hour in hours]
    data = read(rows)
    assert data.curves.values.tolist() == [list(40.5 + np.arange(24))] * 5
    assert "The clock changed" in data.remarks[0]


@pytest.mark.parametrize("keys", [{}, {"header_row": 1, "time_column": "Timestamp"}])
def test_undated_settings_above_the_values_are_skipped(keys):
    times = pd.date_range("2030-01-07", periods=84, freq="4h")
    settings = [[1, "", "Device", "Model G", "", "phone"], [2, "", "Alert", "High", 180, "phone"]]
    rows = [
        [number + 3, time, "Value", "", value, "phone"]
        for number, (time, value) in enumerate(zip(times, VALUES.ravel(), strict=True))
    ]
    header = ["Index", "Timestamp", "Event", "Info", "Level", "Source"]
    data = read([header, *settings, *rows], column="Level", period="day", **keys)
    assert data.curves.values.tolist() == VALUES.tolist()


def test_a_curve_that_has_lost_its_date_is_no_setting():
    with pytest.raises(InputError, match="is not a date"):
        read([["date", *GRID], ["", *VALUES[0]], *dated()[1:]])


@pytest.mark.parametrize("prose", ["Missing months lack 3 days; missing years a month.", "Lat 52.1 Lon -1.2 Alt 61"])
def test_prose_with_numbers_above_a_header_and_its_units(prose):
    rows = [
        [2001 + number // 12, number % 12 + 1, value, 7.5 + number % 4] for number, value in enumerate(VALUES.ravel())
    ]
    data = read([["Eastfield"], [prose], ["yyyy", "mm", "high", "low"], ["degC", "degC"], *rows], " ", column="high")
    assert data.curves.values.ravel().tolist() == VALUES.ravel().tolist()


def test_days_of_the_year_are_one_grid_but_months_of_years_are_not():
    for form in ("%b%d", "%d %b", "%B_%d"):
        assert grid_of(list(pd.date_range("2004-01-01", "2004-12-31").strftime(form))).tolist() == list(range(1, 367))
    assert grid_of(list(pd.date_range("2001-01-01", periods=24, freq="MS").strftime("%b%y"))) is None


def test_a_code_before_a_name_and_spans_of_years():
    spans = [f"{year}-{year + 5}" for year in range(1985, 1955, -5)]
    labels = [[code, name, f"{age}-{age + 4}"] for code, name in [(917, "A"), (204, "B")] for age in range(15, 50, 5)]
    rows = [["code", "name", "age", *spans], *([*label, *row] for label, row in zip(labels, VALUES, strict=True))]
    assert read(rows, curves="columns", series="B").curves.values.tolist() == VALUES[7:].T[::-1].tolist()
