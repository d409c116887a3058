"""Each form in which people save curves must give the clean file's numbers, or a message that names the cause."""

import datetime
import gzip
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
import xarray
from hypothesis import given
from hypothesis import strategies as st

from sim import InputError
from studies import read_curves
from studies.data import sheet

VALUES = np.round(np.random.default_rng(0).normal(20, 5, (14, 6)), 2)
DAYS = [datetime.date(2020, 2, 20) + datetime.timedelta(days) for days in range(14)]
CLOCKS = ["00:00", "01:00", "02:30", "06:00", "12:00", "18:00"]
HOURS = [0, 1, 2.5, 6, 12, 18]
YEARS = range(1990, 2004)


def text(header=("date", *CLOCKS), labels=DAYS, values=VALUES, sep=","):
    rows = [
        [*([label] if label is not None else []), *row]
        for label, row in zip(labels or [None] * len(values), values, strict=True)
    ]
    return "".join(sep.join(map(str, row)) + "\n" for row in [header] * bool(header) + rows)


def read(content, **keys):
    Path("curves").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_curves("curves", **keys)


def long_rows(header="curve,point,value", row="{day},{clock},{value}"):
    cells = [
        row.format(day=day, clock=clock, value=value)
        for day, each in zip(DAYS, VALUES, strict=True)
        for clock, value in zip(CLOCKS, each, strict=True)
    ]
    return [header] * bool(header) + cells


def monthly(rows=slice(None)):
    lines = [
        f"{1990 + at // 12}  {at % 12 + 1:2}  {value:6.2f}  {-value:6.2f}" for at, value in enumerate(VALUES.ravel())
    ]
    return "\n".join(["YR  MON  SST  ANOM", *np.array(lines)[rows]])


CLEAN = text()
GERMAN = text(sep=";").replace(".", ",")
SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": text(sep="\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Feinstaub in µg/m³\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "spaces with decimal commas": GERMAN.replace(";", "  "),
    "declared delimiter": "sep=|\n" + text(sep="|"),
    "padded cells": text(sep=" , "),
    "title": "Graz, 2020\n\n" + CLEAN,
    "padded title": "Station:;Graz;;;;;\nYear:;2020;;;;;\n;;;;;;\n" + GERMAN,
    "title in whitespace": "PM10 in Graz 2020\n" + text(sep=" "),
    "comments": "# made by hand\n" + CLEAN + "# the end\n",
    "commented header": "# " + text(sep=" "),
    "units row": CLEAN.replace("\n", "\n,ppm,ppm,ppm,ppm,ppm,ppm\n", 1),
    "units row of dashes": CLEAN.replace("\n", "\n,-,-,-,-,-,-\n", 1),
    "empty last curve": CLEAN + "2020-03-05,,,,,,\n",
    "units row of dashes throughout": CLEAN.replace("\n", "\n-,-,-,-,-,-,-\n", 1),
    "footer": CLEAN + "\nSource: city of Graz\n",
    "total row": CLEAN + "Total,1,2,3,4,5,6\n",
    "mean column": text(("date", *CLOCKS, "Mean"), values=np.c_[VALUES, VALUES.mean(axis=1)]),
    "comment column": CLEAN.replace("\n", ",remark\n", 1).replace("\n2020-02-22", ",windy\n2020-02-22"),
    "repeated header": CLEAN.replace("2020-02-25", CLEAN.partition("\n")[0] + "\n2020-02-25"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "row numbers before the dates": text(("", "date", *CLOCKS), [f"{at},{day}" for at, day in enumerate(DAYS)]),
    "no name above the labels": text(CLOCKS, sep=" "),
    "numeric header": text(("date", *HOURS)),
    "numeric header with an empty corner": text(("", *HOURS)),
    "R's clock times": text(("date", *(f"X{clock.replace(':', '.')}" for clock in CLOCKS))),
    "twelve-hour clock": text(("date", "12:00 AM", "1:00 AM", "2:30 AM", "6:00 AM", "12:00 PM", "6:00 PM")),
    "points from last to first": text(("date", *CLOCKS[::-1]), values=VALUES[:, ::-1]),
    "newest first": text(labels=DAYS[::-1], values=VALUES[::-1]),
    "newest first, day first": text(labels=[f"{day:%d/%m/%Y}" for day in DAYS[::-1]], values=VALUES[::-1]),
    "newest first, month first": text(labels=[f"{day:%m/%d/%y}" for day in DAYS[::-1]], values=VALUES[::-1]),
    "newest first, month names": text(labels=[f"{day:%d %b %Y}" for day in DAYS[::-1]], values=VALUES[::-1]),
    "newest first, compact": text(labels=[f"{day:%Y%m%d}" for day in DAYS[::-1]], values=VALUES[::-1]),
    "newest first, years": text(("year", *HOURS), YEARS[::-1], VALUES[::-1]),
    "shuffled": text(labels=DAYS[5:] + DAYS[:5], values=np.roll(VALUES, -5, axis=0)),
    "dates in the header": text(("time", *DAYS), CLOCKS, VALUES.T),
    "long": "\n".join(long_rows()),
    "long without a header": "\n".join(long_rows(header="")),
    "long and reversed": "\n".join(["curve,point,value", *long_rows(header="")[::-1]]),
    "long with the point first": "\n".join(long_rows("time,date,pm10", "{clock},{day},{value}")),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_form_gives_the_clean_curves_and_grid(form):
    data = read(SAME_AS_CLEAN[form])
    assert np.array_equal(data.curves.values, VALUES)
    assert data.curves.grid.tolist() == HOURS


SAME_VALUES = {
    "bare numbers": (text(None, None), {}),
    "names only": (text([f"V{j}" for j in range(1, 7)], None), {}),
    "even grid only": (text([0, 0.2, 0.4, 0.6, 0.8, 1], None), {}),
    "uneven grid only": (text(HOURS, None), {"header": True}),
    "dates without a header": (text(None), {}),
    "years without a header": (text(None, YEARS), {}),
    "years with a gap": (text(None, [*range(1990, 2000), 2003, 2005, 2006, 2010]), {}),
    "years under V1": (text([f"V{j}" for j in range(1, 8)], YEARS), {}),
    "years under a numeric header": (text(range(7), YEARS), {}),
    "years in the last column": (text(("a", "b", "c", "d", "e", "f", "year"), None, np.c_[VALUES, YEARS]), {}),
    "year, month and day": (text(None, [f"{day.year},{day.month},{day.day}" for day in DAYS]), {}),
    "row numbers without a header": (text(None, range(1, 15)), {}),
    "pandas index": (text(("", *range(6)), range(14)), {}),
    "text labels": (text(None, [f"day{at}" for at in range(14)]), {}),
    "columns": (text(("t", *YEARS), HOURS, VALUES.T), {"curves": "columns"}),
    "bare columns": (text(None, None, VALUES.T), {"curves": "columns"}),
    "series": ("\n".join(map(str, VALUES.ravel())), {"period": 6}),
    "series with decimal commas": ("Wert\n" + "\n".join(map(str, VALUES.ravel())).replace(".", ","), {"period": 6}),
    "series with a remainder": ("\n".join(map(str, [*VALUES.ravel(), 1, 2])), {"period": 6}),
    "series by name": (monthly(), {"period": 6, "column": "SST"}),
    "series newest first": (monthly(slice(None, None, -1)), {"period": 6, "column": "3"}),
}


@pytest.mark.parametrize("form", SAME_VALUES)
def test_form_gives_the_clean_values(form):
    content, keys = SAME_VALUES[form]
    assert np.array_equal(read(content, **keys).curves.values, VALUES)


def test_what_was_read_is_said():
    assert read(CLEAN).notes() == ["Read curves: 14 curves of 6 points, from 2020-02-20 to 2020-03-04."]
    assert "newest first" in read(SAME_AS_CLEAN["newest first"]).notes()[1]
    assert "'Total'" in read(SAME_AS_CLEAN["total row"]).notes()[1]
    assert (
        "missing: 1 in all, the first after 2020-02-22"
        in read(text(labels=DAYS[:3] + DAYS[4:], values=VALUES[:13])).notes()[1]
    )
    assert read(monthly(), period=12, column="sst").labels[::6] == ("1990", "1996")


def test_a_time_stamped_series_gets_dates_and_clock_times():
    stamps = pd.date_range("2020-02-20", periods=84, freq="4h")
    data = read(pd.Series(VALUES.ravel(), stamps, name="load").to_csv(), period=6)
    assert (data.labels[-1], data.curves.grid.tolist()) == ("2020-03-04", [0, 4, 8, 12, 16, 20])


def test_thousands_separators_follow_the_decimal_mark():
    assert read("1.234,5;2,25\n987,5;-3\n").curves.values.tolist() == [[1234.5, 2.25], [987.5, -3]]
    assert read("1,234\t2,250\n5,125\t1,000\n", decimal="point").curves.values[0, 0] == 1234


def test_a_column_of_zeros_or_of_counts_is_data():
    counts = np.c_[np.zeros(14, int), np.random.default_rng(1).poisson(5, (14, 5))]
    assert np.array_equal(read(text(None, None, counts), header=False).curves.values, counts)


REFUSED = {
    "empty cell": (CLEAN.replace(f",{VALUES[2, 1]},", ",,"), {}, r"Row 4, column 3 \(01:00\) is missing"),
    "short first row": (CLEAN.replace(f",{VALUES[0, 5]}\n", "\n"), {}, "Row 2, column 7"),
    "text in the first row": (text(None).replace(f",{VALUES[0, 1]},", ",oops,"), {}, "Row 1, column 3 is 'oops'"),
    "gap in the first cell": (text(None, None).replace(f"{VALUES[0, 0]},", "NA,"), {}, "Row 1, column 1 is missing"),
    "infinite": (CLEAN.replace(f",{VALUES[2, 1]},", ",1e999,"), {}, "Row 4, column 3"),
    "code for missing": (CLEAN.replace(f",{VALUES[2, 1]},", ",-999,"), {}, "Row 4, column 3 .* '-999'"),
    "long row": (CLEAN.replace("\n2020-02-23", ",7\n2020-02-23"), {}, "Row 4 has 8 cells"),
    "open quote": (CLEAN.replace("2020-02-23", '"2020-02-23'), {}, "Row 5 .* quote"),
    "doubled date": (CLEAN.replace("02-23", "02-22"), {}, "'2020-02-22' is a duplicate"),
    "impossible date": (CLEAN.replace("02-23", "02-31"), {}, "'2020-02-31' is not a date"),
    "day or month": (
        text(labels=["01/02/2020", "03/01/2020", "02/03/2020", "01/04/2020"], values=VALUES[:4]),
        {},
        "dates=day_first",
    ),
    "thousands or decimals": ("1,234\t2,250\n5,125\t1,000\n", {}, "decimal=comma"),
    "grid or curve": (text(HOURS, None), {}, "header=true"),
    "rows or columns": (text(("month", *YEARS), range(1, 7), VALUES.T), {}, "curves=columns"),
    "series without a period": ("\n".join(map(str, VALUES.ravel())), {}, "period="),
    "which column": (monthly(), {"period": 12}, r"\(SST, ANOM\).*column="),
    "unknown column": (monthly(), {"period": 12, "column": "STT"}, "Did you mean SST"),
    "gap in a series": (monthly(np.arange(84) != 30), {"period": 12, "column": "SST"}, "'1992' is missing point 7"),
    "gap in a long table": ("\n".join(long_rows()[:-2] + long_rows()[-1:]), {}, "'2020-03-04' is missing point 12:00"),
    "text in a long table": ("\n".join(long_rows()).replace(f",{VALUES[0, 0]}", ",x"), {}, "Row 2, column 3"),
    "text for a point": ("\n".join(long_rows()).replace(":", ".").replace("02.30", "n/a", 1), {}, "Row 4, column 2"),
    "doubled point": ("\n".join([*long_rows(), long_rows()[3]]), {}, "Row 86 is a duplicate"),
    "empty": ("", {}, "no rows of numbers"),
    "header only": (CLEAN.partition("\n")[0], {}, "no rows of numbers"),
    "binary": (bytes(range(256)), {}, "neither text nor"),
    "broken workbook": (b"PK\3\4 broken", {}, "damaged"),
    "wrong encoding": (CLEAN, {"encoding": "klingon"}, "encoding=klingon"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_fault_is_refused_with_its_cause(fault):
    content, keys, cause = REFUSED[fault]
    with pytest.raises(InputError, match=cause):
        read(content, **keys)


def test_interpolation_follows_the_grid_and_is_counted():
    values = VALUES.astype(object)
    values[2, 1], values[5] = "NA", ""
    data = read(text(values=values), missing="interpolate")
    assert data.curves.values[2, 1] == pytest.approx(0.6 * VALUES[2, 0] + 0.4 * VALUES[2, 2])
    assert data.curves.values[5] == pytest.approx(VALUES[[4, 6]].mean(axis=0))
    assert "Filled 7 missing values" in data.notes()[1]
    series = read(monthly(np.arange(84) != 30), period=12, column="SST", missing="interpolate")
    assert np.array_equal(series.curves.values[3:].ravel(), VALUES.ravel()[36:])


def test_size_limits_hold_for_packed_files_too(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_BYTES", 2000)
    with pytest.raises(InputError, match="limit"):
        read(gzip.compress(CLEAN.encode() * 5))
    monkeypatch.setattr(sheet, "MAX_CELLS", 50)
    with pytest.raises(InputError, match="limit"):
        read(CLEAN)


def test_workbook_with_a_title_dates_and_times():
    workbook = openpyxl.Workbook()
    workbook.active.append(["About these data"])
    page = workbook.create_sheet("PM10")
    for row in [
        ["Graz"],
        [],
        ["date", *map(datetime.time.fromisoformat, CLOCKS)],
        *([day, *each] for day, each in zip(DAYS, VALUES, strict=True)),
    ]:
        page.append([None, *row])
    workbook.save("a.xlsx")
    assert read_curves("a.xlsx").digest() == read(CLEAN).digest()
    assert read_curves("a.xlsx").labels[0] == "2020-02-20"
    workbook.create_sheet("Other").append([1, 2])
    workbook.save("a.xlsx")
    with pytest.raises(InputError, match="sheet=NAME"):
        read_curves("a.xlsx")
    assert len(read_curves("a.xlsx", sheet="PM10").curves) == 14


def test_numpy_and_r_files_and_objects():
    np.save("a.npy", np.c_[YEARS, VALUES])
    rdata.write_rds("matrix.rds", VALUES)
    rdata.write_rda("fts.rda", {"object": {"x": np.array(HOURS), "y": VALUES.T}})
    rdata.write_rds("frame.rds", pd.DataFrame(VALUES, columns=CLOCKS))
    frame = pd.DataFrame(VALUES, pd.DatetimeIndex(DAYS), HOURS)
    for source in (
        "a.npy",
        "matrix.rds",
        "fts.rda",
        "frame.rds",
        frame[::-1],
        pd.DataFrame(VALUES),
        VALUES,
        xarray.DataArray(VALUES),
    ):
        assert np.array_equal(read_curves(source).curves.values, VALUES)
    assert read_curves("fts.rda").curves.grid.tolist() == HOURS
    np.save("pickled.npy", np.array([{}]))
    with pytest.raises(InputError, match="NumPy array of numbers"):
        read_curves("pickled.npy")


@given(
    st.lists(
        st.lists(st.floats(-1e12, 1e12).filter(lambda x: x > -50 or x < -1e6), min_size=6, max_size=6),
        min_size=2,
        max_size=14,
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_numbers_survive_any_dialect(values, dialect, encoding, line_end):
    content = text(labels=DAYS[: len(values)], values=values, sep=dialect[0]).replace(".", dialect[1])
    assert read(content.replace("\n", line_end).encode(encoding)).curves.values.tolist() == values


@pytest.mark.parametrize(
    "keys", [{}, {"period": 2}, {"curves": "columns", "missing": "interpolate"}, {"layout": "long"}]
)
@given(
    st.lists(
        st.lists(
            st.sampled_from(["", "1", "2", "2020", "0.5", "1,5", "a", "#", '"', "NA", "2020-01-01", "01:00", "Total"]),
            max_size=5,
        ),
        max_size=8,
    )
)
def test_any_text_gives_curves_or_a_clear_error(keys, rows):
    try:
        data = read("\n".join(";".join(row) for row in rows), **keys)
    except InputError as error:
        assert str(error).startswith("curves: ")
    else:
        assert data.curves.values.shape == (len(data.labels), len(data.point_labels))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"encoding": 1252}, "encoding=1252 must be text"),
        ({"timezone": 10}, "timezone=10 must be text"),
        ({"delimiter": 9}, "delimiter=9 must be text"),
        ({"domain": [[0], 6]}, "start of domain"),
        ({"series_column": []}, "names no column"),
        ({"covariates": [{"a": 1}]}, "The covariate covariate1"),
    ],
)
def test_a_key_of_the_wrong_type_is_refused_by_name(keys, cause):
    with pytest.raises(InputError, match=cause):
        read(CLEAN, **keys)


def test_missing_none_fills_nothing_where_curves_have_their_own_points():
    rng = np.random.default_rng(0)
    points = np.sort(rng.random((60, 10))).ravel()
    table = pd.DataFrame({"curve": np.repeat(np.arange(60), 10), "t": points, "value": rng.normal(size=600)})
    with pytest.raises(InputError, match="their own points"):
        read_curves(table, missing=None)
