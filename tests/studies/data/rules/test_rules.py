"""Each of the reader's rules on files of its kind, and all of them together on random layouts."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import ftslab
from ftslab import InputError, read_curves
from tests.conftest import needs_r

RNG = np.random.default_rng(0)
VALUES = np.round(50 + 20 * np.sin(np.arange(24) / 4) + RNG.normal(0, 5, (20, 1)) + RNG.normal(0, 1, (20, 24)), 2)
DAYS = pd.date_range("2030-01-01", periods=20)
HOURS = pd.date_range("2030-01-01", periods=480, freq="h")
YEARS = list(range(2001, 2021))
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
GAPS = [30, 31, 200, 333]


def read(content, **keys):
    Path("file").write_text(content if isinstance(content, str) else content.to_csv(index=False))
    return read_curves("file", **keys)


def hourly(values=VALUES, **others):
    return pd.DataFrame(others | {"time": HOURS, "load": np.ravel(values)})


def coded(code, values=VALUES):
    marked = values.ravel().copy()
    marked[GAPS] = code
    return hourly(marked)


def lines(*rows, sep=","):
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


def yearly(values=VALUES[:, :12]):
    return [[year, *row] for year, row in zip(YEARS, values, strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("code", [-999, -99.9, 9999.9, 999, -9999, 1e20, -32768, 9.96921e36])
def test_a_usual_code_is_a_gap(code):
    with pytest.raises(InputError, match=r"Row 32, .* a code for a missing value \(4 such"):
        read(coded(code), period="day")
    assert read(coded(code), period="day", missing="interpolate").curves.values == pytest.approx(VALUES, abs=6)


@pytest.mark.parametrize(("code", "scale"), [(-200, 1), (-200, 40), (5000, 1), (-1, 1)])
def test_another_far_value_that_repeats_is_asked_about(code, scale):
    table = coded(code, scale * (VALUES - 10) if scale > 1 else VALUES)
    with pytest.raises(InputError, match=rf"{code} comes 4 times.* codes=\[{code}\] if it marks gaps or codes=none"):
        read(table, period="day", missing="interpolate")
    assert read(table, period="day", codes="none").curves.values.ravel()[30] == code
    assert code not in read(table, period="day", codes=[code], missing="interpolate").curves.values


def test_a_code_inside_the_range_or_two_codes_are_not_missed():
    with pytest.raises(InputError, match="-999 comes"):
        read(coded(-999, np.round(3000 * np.sin(np.arange(480) / 30) + RNG.normal(0, 9, 480), 1)), period="day")
    both = coded(-999)
    both.loc[[50, 60], "load"] = 9999
    assert read(both, period="day", missing="interpolate").curves.values == pytest.approx(VALUES, abs=6)


def test_zeros_at_night_and_values_at_a_cap_are_data_and_stray_zeros_get_a_remark():
    solar = np.where(np.arange(24) < 8, 0, VALUES + 500)
    for values in (solar, np.minimum(VALUES, 70), np.minimum(VALUES + 30, 99), np.round(VALUES / 40) * 100):
        data = read(hourly(values), period="day")
        assert (data.curves.values, data.remarks) == (pytest.approx(values), ())
    assert "give codes=[0]" in read(coded(0, VALUES + 500), period="day").remarks[0]


def test_a_masked_array_keeps_its_mask():
    masked = np.ma.masked_array(VALUES, np.isin(np.arange(480), GAPS).reshape(20, 24))
    for take in (ftslab.Curves, read_curves, lambda values: ftslab.Panel(values[:, None])):
        with pytest.raises(InputError, match="missing"):
            take(masked)
    assert read_curves(masked, missing="interpolate").curves.values[1, 6] != VALUES[1, 6]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["unique_id", "who"])
@pytest.mark.parametrize("shift", ["0min", "7min", "30D"])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_an_id_is_never_ignored(name, shift, is_sorted):
    other = hourly(2 * VALUES, **{name: "bob"}).assign(time=HOURS + pd.Timedelta(shift))
    both = pd.concat([hourly(**{name: "ann"}), other])
    both = both.sort_values("time", kind="stable") if is_sorted else both
    with pytest.raises(InputError, match=r"ann, bob. Choose one with series=NAME") as refusal:
        read(both, period="day", missing="interpolate")
    assert read(both, period="day", series="bob").curves.values == pytest.approx(2 * VALUES)
    assert ("series=all" in str(refusal.value)) == (shift == "0min")


def test_columns_that_follow_time_or_give_a_status_are_no_ids():
    others = {"weekday": HOURS.day_name(), "status": ["final"] * 400 + ["provisional"] * 80, "hour_id": HOURS.hour}
    assert read(hourly(**others), period="day", column="load").curves.values == pytest.approx(VALUES)
    moved = hourly(station=["old"] * 240 + ["new"] * 240)
    assert read(moved, period="day", series="none").curves.values == pytest.approx(VALUES)


HEADERS = {
    "units": "year,month,flow\nYYYY,MM,m3/s\n",
    "formats": "year,month,flow\n4n,2n,14n\n",
    "types": "year,month,flow\nint,int,float\n",
    "logger": "TOA5,site,CR1000\nyear,month,flow\nTS,RN,m/s\n,,Avg\n",
    "commented units": "#year,month,flow\n#yr,mo,m\n",
    "comment between": "year,month,flow\n# checked, twice\n",
}


@pytest.mark.parametrize("head", HEADERS)
def test_the_names_are_the_header(head):
    rows = [(2001 + at // 12, at % 12 + 1, value) for at, value in enumerate(VALUES[:, :12].ravel())]
    assert read(HEADERS[head] + lines(*rows), column="flow").curves.values == pytest.approx(VALUES[:, :12])


@pytest.mark.parametrize("comment", ["# Mean flow from gauges", "# Monthly mean river flow", "Flow in the river"])
def test_prose_is_no_header(comment):
    rows = [(2001 + at // 12, at % 12 + 1, value, 7) for at, value in enumerate(VALUES[:, :12].ravel())]
    with pytest.raises(InputError, match=r"no header.* column=NUMBER"):
        read(f"{comment}\n{lines(*rows, sep=' ')}", column="flow")


@pytest.mark.parametrize("is_merged", [True, False])
@pytest.mark.parametrize("months", [MONTHS, list(range(1, 13))])
def test_a_header_of_two_rows_gives_dates(is_merged, months):
    years = [year if not (is_merged and at) else "" for year in (2029, 2030) for at in range(12)]
    data = read(lines(["", *years], ["age", *months, *months], *([5 * at, *row] for at, row in enumerate(VALUES))))
    assert (data.curves.values, data.labels[-1]) == (pytest.approx(VALUES.T), "2030-12")


def test_a_header_of_two_rows_gives_families():
    rows = lines(["", "female", *[""] * 11, "male"], ["year", *range(12), *range(12)], *yearly(VALUES))
    with pytest.raises(InputError, match=r"female \(12 points\), male"):
        read(rows)
    panel = read(rows, series="all").curves
    assert (panel["male"].values, list(panel.grid)) == (pytest.approx(VALUES[:, 12:]), list(range(12)))


def test_header_true_takes_a_short_row_of_names_and_loses_no_curve():
    assert len(read("year,rates\n" + lines(*yearly()), header=True).curves) == 20


def test_eight_digits_are_dates_in_any_column():
    days = pd.date_range("2030-01-07", periods=70)
    table = pd.DataFrame({"stn": 260, "level": 3, "when": days.strftime("%Y%m%d"), "v": VALUES.ravel()[:70]})
    data = read(table.drop(index=10), column="v", period=7, missing="interpolate")
    assert (data.labels[1], data.curves.values[2:].ravel()) == ("2030-01-14", pytest.approx(table["v"][14:]))


def eurostat(sexes="FM"):
    ages = sorted(["Y_LT1", *(f"Y{age}" for age in range(1, 11)), "Y_GE11"])
    place = {"Y_LT1": 0, "Y_GE11": 11} | {f"Y{age}": age for age in range(1, 11)}
    rows = [["unit,sex,age,geo\\time", *YEARS[::-1]]]
    for shift, sex in enumerate(sexes):
        for age in ["TOTAL", "Y1-4", *ages]:
            newest, *older = VALUES[::-1, 12 * shift + place.get(age, 0)]
            rows.append([f"YR,{sex},{age},ZZ", f"{newest} ep", *(f"{value} " for value in older)])
    return lines(*rows, sep="\t")


def test_packed_keys_are_series_and_ages_and_flags_are_dropped():
    with pytest.raises(InputError, match=r"\(sex\): F, M"):
        read(eurostat())
    data = read(eurostat(), series="M")
    assert (data.curves.values, list(data.curves.grid)) == (pytest.approx(VALUES[:, 12:]), list(range(12)))
    assert "Flags after 28 values" in data.remarks[0]
    assert "TOTAL, Y1-4" in data.remarks[1]


def test_a_multiplier_is_no_flag():
    cells = VALUES.ravel().astype(str)
    cells[40] = "1.2k"
    with pytest.raises(InputError, match=r"'1\.2k', not a usable number"):
        read(hourly(cells), period=24)


@pytest.mark.parametrize("header", [None, ["year", *"abcdefghijklmn"], ["year", *(f"V{at}" for at in range(1, 15))]])
def test_sums_and_means_are_found_by_their_numbers(header):
    months = VALUES[:, :12]
    rows = yearly(np.c_[months, months.sum(axis=1), months.mean(axis=1)].round(2))
    assert read(lines(*[header] * bool(header), *rows)).curves.values == pytest.approx(months)


def test_quarters_between_the_months_stay_out():
    table = pd.DataFrame(VALUES[:, :12], columns=MONTHS)
    for quarter in (4, 3, 2, 1):
        table.insert(3 * quarter, f"Q{quarter}", VALUES[:, 3 * quarter - 3 : 3 * quarter].sum(axis=1))
    table.insert(0, "year", YEARS)
    assert read(table).curves.values == pytest.approx(VALUES[:, :12])


def test_an_unfinished_last_year_is_no_stray_row():
    data = read(lines([2001, 2021], *yearly(), [2021, 50.5, 51.5], [-99.9], ["An index"], sep=" "))
    assert (len(data.curves), data.unfinished.label) == (20, "2021")


def test_a_typical_year_offers_the_files_own_order():
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    years = np.array([1988, 1996, 1990, 1980, 1986, 1989, 1981, 2001, 2003, 1980, 1994, 1980])[hours.month - 1]
    values = np.round(RNG.normal(9, 3, 8760), 1)
    stamped = pd.DataFrame(
        {"time": [f"{year}{text}" for year, text in zip(years, hours.strftime("-%m-%d %H:%M"), strict=True)]}
    )
    parts = pd.DataFrame({"Year": years, "Month": hours.month, "Day": hours.day, "Hour": hours.hour})
    for table in (stamped, parts):
        with pytest.raises(InputError, match=r"years jump about.* dates=ignore period=24"):
            read(table.assign(heat=values), period="day")
        assert read(table.assign(heat=values), period=24, dates="ignore").curves.values.ravel() == pytest.approx(values)


def test_stata_tsf_and_stmomo():
    hourly().to_stata("a.dta", write_index=False)
    hourly().to_stata("b.dta", write_index=False, version=118)
    head = "@relation r\n@attribute name string\n@attribute start date\n@frequency hourly\n@data\n"
    Path("a.tsf").write_text(f"# a note\n{head}A:2030-01-01 00-00-00:{','.join(map(str, VALUES.ravel()))}\n")
    for file in ("a.dta", "b.dta", "a.tsf"):
        data = read_curves(file, period="day")
        assert (data.curves.values, data.labels[0]) == (pytest.approx(VALUES), "2030-01-01")
    exposures = np.full((24, 20), 1000.0)
    rdata.write_rda(
        "a.rda", {"x": {"Dxt": VALUES.T, "Ext": exposures, "ages": np.arange(24.0), "years": np.array(YEARS, float)}}
    )
    assert read_curves("a.rda").curves.values == pytest.approx(VALUES / 1000)
    assert read_curves("a.rda", column="Dxt").labels[-1] == "2020"


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf_in_any_order_of_axes(engine):
    axes = {"depth": 5.0 * np.arange(24), "time": DAYS, "site": ["x", "y"]}
    heat = xarray.DataArray(np.stack([VALUES.T, 2 * VALUES.T], axis=2), axes)
    xarray.Dataset({"heat": heat, "salt": heat + 1}).to_netcdf("a.nc", engine=engine)
    with pytest.raises(InputError, match=r"\(heat, salt\). Choose one with column=NAME"):
        read_curves("a.nc")
    data = read_curves("a.nc", column="heat", series="y")
    assert (data.curves.values, data.curves.grid[-1], data.labels[0]) == (pytest.approx(2 * VALUES), 115, "2030-01-01")


@needs_r
def test_xts_and_zoo_keep_their_dates():
    code = """library(zoo); library(xts); x <- matrix(sin(1:60), 12, dimnames = list(NULL, paste0(1:5, "Y")))
    days <- as.Date("2030-01-01") + 0:11
    saveRDS(xts(x, days), "xts.rds"); saveRDS(zoo(x, days), "zoo.rds")
    saveRDS(xts(x, as.POSIXct(format(days), tz = "Asia/Tokyo")), "tokyo.rds")
    saveRDS(zoo(x, as.yearmon(2030 + 0:11 / 12)), "months.rds")"""
    subprocess.run(["Rscript", "-e", code], check=True, capture_output=True)
    labels = [read_curves(f"{name}.rds").labels[-1] for name in ("xts", "zoo", "tokyo", "months")]
    assert labels == ["2030-01-12"] * 3 + ["2030-12"]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"values": [\n[1.5, 2.5, 3.5],\n[1.5, 2.5, 4.5]]}', "JSON"),
        ("100,NEM12,2030,A,B\n300,20300101,1.5,2.5\n", "NEM12"),
        ("@relation a\n@attribute x numeric\n@data\n1,2\n3,4\n", "ARFF"),
        ("<html><table>1,2\n3,4", "HTML"),
        ("$FL2@(#) SPSS", "SPSS"),
        ("a=[1.5,2.5,3.5,4.5]\nb=[1.5,2.5,3.5,5.5]\nc=[2.5,2.5,3.5,5.5]\n", "no plain table"),
    ],
)
def test_another_format_does_not_pass_as_a_table(content, name):
    with pytest.raises(InputError, match=name):
        read(content)


def test_a_refusal_offers_only_keys_that_work():
    with pytest.raises(InputError, match=r"Give period=day or period=week or period=POINTS\. To read"):
        read(pd.concat([hourly(), hourly().assign(time=HOURS + pd.Timedelta("20D"))]))
    twice = pd.concat([hourly(other=1.5), hourly(2 * VALUES, other=2.5)[40:41]])
    with pytest.raises(InputError, match="No key settles that while this stands: Row 482 is a duplicate") as refusal:
        read(twice, period="day")
    assert "=" not in str(refusal.value)


def followed(message, keys):
    """The keys of each piece of advice in an error, as a user would fill them in."""
    cause, _, advice = (
        re.split(r"(Give|Choose one with) ", message, maxsplit=1)
        if re.search("Give|Choose", message)
        else (message, "", "")
    )
    listed = re.findall(r"(?:: |\()([^():]+?)(?: \(\d+ points\).*|\.|\)\.) $", cause)
    for key, value in re.findall(r"(\w+)=(\[.*?\]|[\w-]+)", advice):
        value = {"NAME": listed[0].split(", ")[0] if listed else "", "POINTS": 2}.get(value, value)
        yield keys | {
            key: [float(number) for number in value[1:-1].split(",")]
            if str(value)[0] == "["
            else {"true": True, "false": False}.get(value, value)
        }


def leads_to_curves(keys, depth=4):
    try:
        return bool(read_curves("file", **keys))
    except InputError as error:
        return depth > 0 and any(leads_to_curves(further, depth - 1) for further in followed(str(error), keys))


QUIRKS = [
    "title",
    "comment",
    "units",
    "footer",
    "total",
    "flags",
    "note",
    "code",
    "reversed",
    "second",
    "compact",
    "site",
]


@pytest.mark.slow
@settings(max_examples=80)
@given(
    st.sampled_from(["wide", "long", "stamped", "turned"]),
    st.sets(st.sampled_from(QUIRKS), max_size=5),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", "."), ("|", ".")]),
    st.sampled_from([-999, 9999.9, -200]),
    st.booleans(),
)
def test_random_layouts_give_the_curves_or_an_error_whose_advice_works(layout, quirks, dialect, code, is_helped):
    sep, mark = dialect
    values = VALUES[:12]
    is_gap = np.isin(np.arange(288), [30, 100, 200]).reshape(12, 24) & ("code" in quirks)
    cells = np.where(is_gap, code, values).astype(str).astype(object)
    cells[3:5, 7] += "*" * ("flags" in quirks)
    cells = np.char.replace(cells.astype(str), ".", mark)
    days = DAYS[:12].strftime("%Y%m%d" if "compact" in quirks and layout != "turned" else "%Y-%m-%d")
    clocks = [f"{hour:02}:00" for hour in range(24)]
    by_cell = [
        (day, clock, cell)
        for day, row in zip(days, cells, strict=True)
        for clock, cell in zip(clocks, row, strict=True)
    ]
    header, rows = {
        "wide": (["date", *clocks], [[day, *row] for day, row in zip(days, cells, strict=True)]),
        "turned": (["hour", *days], [[clock, *row] for clock, row in zip(clocks, cells.T, strict=True)]),
        "long": (["date", "hour", "load"], [[day, int(clock[:2]), cell] for day, clock, cell in by_cell]),
        "stamped": (["time", "load"], [[f"{day}T{clock}", cell] for day, clock, cell in by_cell]),
    }[layout]
    if "total" in quirks and layout == "wide":
        header = [*header, "Total"]
        rows = [[*row, round(total)] for row, total in zip(rows, values.sum(axis=1), strict=True)]
    rows = rows[::-1] if "reversed" in quirks else rows
    if quirks & {"second", "site"}:
        header = ["site", *header]
        other = [["south", *row[:-1], f"1{mark}5"] for row in rows] * ("second" in quirks)
        rows = [*(["north", *row] for row in rows), *other]
    rows[2] = [*rows[2], "estimated"] if "note" in quirks else rows[2]
    above = [["Hourly load of the town"]] * ("title" in quirks) + [["# made by a logger"]] * ("comment" in quirks)
    units = [["(kW)"] * len(header)] * ("units" in quirks)
    below = [[], ["Source: the town"]] * ("footer" in quirks)
    Path("file").write_text(lines(*above, header, *units, *rows, *below, sep=sep))

    keys = {}
    if is_helped:
        keys = {"missing": "interpolate"} | ({"period": "day"} if layout == "stamped" else {})
        keys |= ({"series": "north"} if "second" in quirks else {}) | ({"codes": [code]} if code == -200 else {})
    try:
        data = read_curves("file", **keys)
    except InputError as error:
        assert not is_helped, error
        advice = list(followed(str(error), keys))
        assert advice, error
        assert all(map(leads_to_curves, advice)), error
    else:
        assert np.where(is_gap, values, data.curves.values) == pytest.approx(values)
        assert np.abs(data.curves.values - values).max() < 6
        assert (data.labels[0], list(data.curves.grid)) == ("2030-01-01", list(range(24)))


@pytest.mark.usefixtures("no_rendering")
@pytest.mark.parametrize("keys", ["series=a", "series=all"])
def test_the_command_tells_the_reading_and_writes_a_table_that_reads_the_same(cli, keys):
    pd.concat([coded(-999).assign(site="a"), hourly(2 * VALUES).assign(site="b")]).to_csv("in.csv", index=False)
    printed = cli(f"read in.csv period=day missing=interpolate {keys} out=clean.csv")
    for line in (
        "Rows: 480 rows, from 2 to 481",
        "Header: Row 1",
        "Dates: From column 1 (time)",
        "Grid: 24 points at equal",
        "Gaps: 4 of 480",
        "Codes: Gaps are marked by -999 (4 times)",
    ):
        assert line in printed
    series = keys.removeprefix("series=")
    first = read_curves("in.csv", period="day", missing="interpolate", series=series)
    again = read_curves("clean.csv", series="all" if series == "all" else None)
    assert (again.digest(), again.labels) == (first.digest(), first.labels)
    assert "would replace" in cli("read clean.csv out=clean.csv", status=2)


def test_a_long_table_may_have_its_values_first():
    rows = [(VALUES[at, age], age, year) for at, year in enumerate(YEARS) for age in range(24)]
    assert read(pd.DataFrame(rows, columns=["rate", "age", "year"])).curves.values == pytest.approx(VALUES)
