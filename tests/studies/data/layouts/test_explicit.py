"""A table whose parts are named is read exactly so, whatever else it holds."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ftslab
from ftslab import InputError, read_curves

VALUES = np.random.default_rng(0).normal(50, 9, (2, 7, 4)).round(2)  # series, curves, points
VALUES[..., 3] = VALUES[..., :3].sum(axis=2).round(2)  # a guess would drop this point as a total
DAYS = pd.date_range("2030-01-28", periods=7)
HOURS = [0, 6, 12, 18]
SERIES = [(917, "Arland"), (204, "Korea, Rep.")]
TIME_FORMS = {
    "iso": lambda day: [f"{day:%Y-%m-%d}"],
    "compact": lambda day: [f"{day:%Y%m%d}"],
    "day first": lambda day: [f"{day:%d.%m.%Y}"],
    "parts": lambda day: [day.year, day.month, day.day],
}
MISLEADING_COLUMNS = {
    "year": lambda row: 1990 + row,
    "site": lambda row: f"site{row % 3}",
    "value": lambda row: row / 7,
    "date": lambda row: "2001-05-05",
    "3": lambda row: 4471200,
}


def write(rows, delimiter=","):
    lines = [delimiter.join(f'"{cell}"' if " " in str(cell) else str(cell) for cell in row) for row in rows]
    Path("file").write_text("\n".join(lines) + "\n")


def tidy_rows(layout, time_form, series_count):
    """The columns by their role, and the rows. The names of the columns give no hint of their roles."""
    time_cells = TIME_FORMS[time_form]
    time_names = ["ta", "tb", "tc"][: len(time_cells(DAYS[0]))]
    rows = []
    for names, curves in zip(SERIES[:series_count], VALUES, strict=False):
        if layout == "wide":
            rows += [[*names, *time_cells(day), *curve] for day, curve in zip(DAYS, curves, strict=True)]
        elif layout == "turned":
            rows += [[*names, hour, *point] for hour, point in zip(HOURS, curves.T, strict=True)]
        else:
            for day, curve in zip(DAYS, curves, strict=True):
                rows += [[*names, *time_cells(day), hour, value] for hour, value in zip(HOURS, curve, strict=True)]
    roles = {
        "wide": {"time_column": time_names, "value_columns": [f"h{hour}" for hour in HOURS]},
        "turned": {"point_column": ["p"], "value_columns": list(DAYS.strftime("%Y-%m-%d"))},
        "long": {"time_column": time_names, "point_column": ["p"], "value_columns": ["v"]},
        "series": {"time_column": [*time_names, "td"], "value_columns": ["v"]},
    }[layout]
    return {"series_column": ["sa", "sb"]} | roles, rows


@pytest.mark.slow
@settings(max_examples=80)
@given(
    layout=st.sampled_from(["wide", "turned", "long", "series"]),
    time_form=st.sampled_from(list(TIME_FORMS)),
    series_count=st.integers(1, 2),
    misleading=st.lists(st.sampled_from(list(MISLEADING_COLUMNS)), unique=True, max_size=3),
    clutter=st.sets(st.sampled_from(["prose", "numbers above", "units", "numbers below", "note"])),
    delimiter=st.sampled_from([",", ";", "\t", " "]),
    random=st.randoms(use_true_random=False),
)
def test_the_explicit_form_reads_every_generated_layout(
    layout, time_form, series_count, misleading, clutter, delimiter, random
):
    roles, rows = tidy_rows(layout, time_form, series_count)
    header = [name for names in roles.values() for name in names] + misleading
    rows = [[*row, *(MISLEADING_COLUMNS[name](number) for name in misleading)] for number, row in enumerate(rows)]
    random.shuffle(rows)
    order = random.sample(range(len(header)), len(header))
    header, *rows = ([row[index] for index in order] for row in [header, *rows])

    above = []
    if "prose" in clutter:
        above.append(["Missing", "months", "lack", 3, "days"])
    if "numbers above" in clutter:
        above += [["x"] * len(header), range(len(header))]
    units = [["(kW)"] * len(header)] if "units" in clutter else []
    keys = {role: names if len(names) > 1 else names[0] for role, names in roles.items()}
    keys |= {"header_row": len(above) + 1, "layout": layout.replace("turned", "wide")}
    below = [["Source:", "the town"]] if "note" in clutter else []
    if "numbers below" in clutter:
        below.append([7] * len(header))
        keys["last_row"] = len(above) + 1 + len(units) + len(rows)
    if layout == "series":
        keys["period"] = "day"
    write([*above, header, *units, *rows, *below], delimiter)

    data = read_curves("file", series="Arland", **keys)
    assert data.curves.values.tolist() == VALUES[0].tolist()
    assert (data.labels, data.curves.grid.tolist()) == (tuple(DAYS.strftime("%Y-%m-%d")), HOURS)
    if series_count == 2:
        assert read_curves("file", series="all", **keys).curves["204/Korea, Rep."].values.tolist() == VALUES[1].tolist()


def wide_file():
    write([["id", "n", 1, 2, 3, 4, "heat"], *(["abcdefg"[n], n, *row, n % 3 + 0.5] for n, row in enumerate(VALUES[0]))])


@pytest.mark.parametrize(
    ("columns", "points"), [("1..4", 4), ("3..6", 4), ("..", None), (["1", "2..3"], 3), ("4..1", None), ("3..9", None)]
)
def test_a_range_is_of_names_if_the_header_has_both_ends(columns, points):
    wide_file()
    if points is None:
        with pytest.raises(InputError, match=r"twice|left to right"):
            read_curves("file", time_column="id", value_columns=columns)
    else:
        data = read_curves("file", time_column="id", value_columns=columns)
        assert data.curves.values.tolist() == VALUES[0, :, :points].tolist()


def test_a_covariate_may_be_a_column_that_the_form_does_not_name():
    wide_file()
    curves = read_curves("file", time_column="id", value_columns="1..4", covariates="heat").curves
    assert curves.covariates["heat"].ravel().tolist() == [n % 3 + 0.5 for n in range(7)]


def test_a_header_of_two_rows_and_none():
    write([["", "f", "", "m"], ["year", 0, 5, 0, 5], *([2001 + n, *row] for n, row in enumerate(VALUES[0]))])
    data = read_curves("file", header_row=[1, 2], time_column="year", value_columns="m 0..m 5")
    assert (data.curves.values.tolist(), data.curves.grid.tolist()) == (VALUES[0, :, 2:].tolist(), [0, 5])
    assert (
        read_curves("file", header_row=0, first_row=4, time_column=1).curves.values.tolist() == VALUES[0, 1:].tolist()
    )


def test_the_command_line_takes_the_form(cli, no_rendering):
    roles, rows = tidy_rows("long", "parts", 2)
    write([["A title"], [name for names in roles.values() for name in names], *rows])
    keys = "header_row=2 layout=long time_column=[ta,tb,tc] series_column=sb point_column=6 value_columns=7..7"
    assert "7 curves of 4 points, from 2030-01-28" in cli(f"read file {keys} series=Arland")


def first_value(rng, data, first_row=0):
    return {"first": data.curves.values[0, 0] + first_row}


def test_a_users_parameter_keeps_the_name_of_a_new_key(no_figures):
    write(VALUES[0])
    for keys, expected in (({}, VALUES[0, 0, 0]), ({"study.first_row": 2}, VALUES[0, 1, 0])):
        results = ftslab.run(first_value, data="file", first_row=3, reps=2, jobs=1, out=f"out{len(keys)}", **keys)
        assert results.summary()["estimate"].tolist() == pytest.approx([expected + 3])
