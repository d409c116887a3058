"""Files that hold several tables or have their own calendars: R lists, workbooks and NetCDF."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import rdata
import xarray

from ftslab import InputError, read_curves
from tests.conftest import needs_r

VALUES = np.random.default_rng(0).uniform(1, 2, (6, 4)).round(3)
GRID = [0.0, 6, 12, 18]


def test_fdata_and_matrices_inside_lists():
    curves = {"data": VALUES, "argvals": np.array(GRID), "rangeval": np.array([0, 18.0])}
    rdata.write_rds("alone.rds", curves)
    rdata.write_rda("list.rda", {"air": {"x": curves, "y": np.arange(6.0), "more": {"heights": 2 * VALUES}}})
    for file, keys in (("alone.rds", {}), ("list.rda", {}), ("list.rda", {"sheet": "air$x"})):
        data = read_curves(file, **keys)
        assert (data.curves.values.tolist(), data.curves.grid.tolist()) == (VALUES.tolist(), GRID)
    for name in ("heights", "air.more.heights", "air.more"):
        assert read_curves("list.rda", sheet=name).curves.values.tolist() == (2 * VALUES).tolist()
    rdata.write_rds("two.rds", {"boys": VALUES, "girls": 2 * VALUES, "age": np.array(GRID)})
    with pytest.raises(InputError, match=r"\(boys, girls\). Choose one with sheet=NAME"):
        read_curves("two.rds")


@needs_r
@pytest.mark.slow
def test_an_r_time_without_a_zone_is_not_cut_as_utc():
    code = """Sys.setenv(TZ = "Asia/Tokyo"); time <- as.POSIXct("2030-01-01") + 3600 * 0:95
    saveRDS(data.frame(time, load = 0:95 + 0.5), "local.rds")
    attr(time, "tzone") <- "UTC"; saveRDS(data.frame(time, load = 0:95 + 0.5), "utc.rds")"""
    subprocess.run(["Rscript", "-e", code], check=True, capture_output=True)
    with pytest.raises(InputError, match="timezone=ZONE"):
        read_curves("local.rds", period="day")
    assert read_curves("local.rds", period="day", timezone="Asia/Tokyo").curves.values[0, 0] == 0.5
    assert read_curves("local.rds", period=16).curves.values[0, 0] == 0.5
    assert read_curves("utc.rds", period="day").curves.values[0, 0] == 9.5


@pytest.mark.parametrize("title", ["{}", "{}-2020", "Table {}"])
def test_a_sheet_for_each_curve(title):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"page": [1, 2], "about": ["a", "b"]}).to_excel(book, sheet_name="Contents", index=False)
        for number in range(5, -1, -1):
            table = pd.DataFrame({"x": GRID, "mx": VALUES[number], "ex": [80.5, 74.1, 68.9, 62.2]})
            table.to_excel(book, sheet_name=title.format(2001 + number), index=False, startrow=2)
    with pytest.raises(InputError, match="sheet=all"):
        read_curves("book.xlsx", column="mx")
    data = read_curves("book.xlsx", column="mx", sheet="all")
    assert (data.curves.values.tolist(), data.curves.grid.tolist()) == (VALUES.tolist(), GRID)
    assert "left out: Contents" in data.remarks[0]


@pytest.mark.parametrize(
    ("calendar", "units", "step", "period", "points", "first"),
    [
        ("noleap", "days since 2003-01-01", 1, "year", 365, "2003"),
        ("noleap", "days since 0001-01-01", 1, "year", 365, "0001"),
        ("360_day", "days since 2003-01-01", 1, "year", 360, "2003"),
        ("360_day", "days since 2003-01-30", 30, "year", 12, "2003"),
        ("360_day", "hours since 2003-02-29", 6, "day", 4, "2003-02-29"),
    ],
)
def test_the_calendars_of_climate_models(calendar, units, step, period, points, first):
    values = np.sin(np.arange(3 * points))
    time = ("time", step * np.arange(3.0 * points), {"units": units, "calendar": calendar})
    xarray.Dataset({"heat": ("time", values)}, {"time": time}).to_netcdf("a.nc", engine="scipy")
    data = read_curves("a.nc", period=period)
    assert (data.curves.values.tolist(), data.labels[0]) == (values.reshape(3, -1).tolist(), first)


def test_a_librarys_explanation_is_shown():
    time = ("time", np.arange(9.0), {"units": "fortnights since 2003-01-01"})
    xarray.Dataset({"heat": ("time", np.arange(9.0))}, {"time": time}).to_netcdf("a.nc", engine="scipy")
    with pytest.raises(InputError, match="fortnights"):
        read_curves("a.nc")
