"""A refusal offers only keys that read the file, and finds them at a bounded cost."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftslab import InputError, read_curves
from studies.data import reader, trials
from studies.data.remedies import as_typed
from studies.data.trials import Refusal

VALUES = np.random.default_rng(0).normal(50, 3, (4, 12, 6)).round(2)  # series, curves, points
DAYS = pd.date_range("2030-01-01", periods=12).strftime("%Y-%m-%d")
CLOCKS = [f"{4 * point:02}:00" for point in range(6)]
SERIES = [("filter", 1), ("filter", 2), ("beam, long", 1), ("a/b", 3)]


def write(rows):
    Path("file").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def refusal_of(**keys):
    with pytest.raises(Refusal) as caught:
        read_curves("file", **keys)
    return caught.value


@pytest.mark.slow
@settings(max_examples=50)
@given(
    st.sampled_from(["wide", "long", "series"]),
    st.sets(st.sampled_from(["several", "ones", "gap", "code", "other values", "shifted", "table above"]), min_size=1),
)
def test_the_keys_that_a_refusal_offers_read_the_file_and_move_no_value(layout, faults):
    cells = VALUES.astype(object)
    if "gap" in faults:
        cells[:, 1, 2] = ""
    if "code" in faults:
        cells[:, 3:6, 1] = -200
    header = {"wide": ["date", *CLOCKS], "long": ["date", "hour", "load"], "series": ["time", "load"]}[layout]
    rows = []
    for names, curves in zip(SERIES if "several" in faults else SERIES[:1], cells, strict=False):
        for day, curve in zip(DAYS, curves, strict=True):
            if layout == "wide":
                rows.append([*names, day, *curve])
            for clock, value in zip(CLOCKS, curve, strict=True) if layout != "wide" else []:
                time = [day, int(clock[:2])] if layout == "long" else [f"{day} {clock}"]
                rows.append([*names, *time, value])
    header = ["method", "instrument", *header]
    if "ones" in faults:
        header, rows = ["count", *header], [[1, *row] for row in rows]
    if "other values" in faults and layout != "wide":
        header, rows = [*header, "wind"], [[*row, 7.5 + number % 5] for number, row in enumerate(rows)]
    if "shifted" in faults:
        header = ["", *header]
    write([*([["lat", "lon"], [52.1, -1.2]] if "table above" in faults else []), header, *rows])

    try:
        key_sets = [{}] if read_curves("file") else []
    except Refusal as refusal:
        key_sets = refusal.working_keys
        assert key_sets, refusal
        assert any(as_typed(keys) in str(refusal) for keys in key_sets)
        assert str(refusal).endswith("pass the DataFrame to ftslab.read_curves.")
    for keys in key_sets:
        data = read_curves("file", **keys)
        if keys.get("period", "day") != "day" or keys.get("column") == "wind":
            continue  # another cut or another variable is a right answer too
        if "layout" in keys:
            assert data.point_labels[-2:] == ("load", "wind")  # it is offered only "if they are the points of a curve"
            continue
        curves = next(iter(data.members.values())).curves
        expected = pd.DataFrame(VALUES[0], DAYS, range(0, 24, 4)).loc[list(data.labels), curves.grid].to_numpy()
        is_intact = (cells[0] == VALUES[0])[np.ix_(DAYS.isin(data.labels), np.isin(range(0, 24, 4), curves.grid))]
        assert curves.values[is_intact].tolist() == expected[is_intact].tolist(), keys


def test_every_series_that_is_listed_can_be_chosen():
    rows = [
        [day, number, 1, method, *curve]
        for (method, number), curves in zip(SERIES, VALUES, strict=True)
        for day, curve in zip(DAYS, curves, strict=True)
    ]
    write([["date", "instrument", "count", "method", *CLOCKS], *rows])
    assert "filter/1, filter/2, beam, long/1, a/b/3." in str(refusal_of())
    for (method, number), curves in zip(SERIES[:3], VALUES, strict=False):
        assert read_curves("file", series=f"{method}/{number}").curves.values.tolist() == curves.tolist()
    assert read_curves("file", series="a/b/3").curves.values.tolist() == VALUES[3].tolist()


def test_series_is_offered_where_a_few_rows_of_another_kind_repeat_a_time():
    rows = [[day, "value", *curve] for day, curve in zip(DAYS, VALUES[0], strict=True)]
    write([["date", "type", *CLOCKS], *rows, [DAYS[4], "calibration", *VALUES[1, 0]]])
    assert refusal_of().working_keys == [{"series": "value"}]


def test_skip_is_offered_where_another_table_stands_above():
    above = [["name", *"abcdef"], *([f"site{number}", *row] for number, row in enumerate(VALUES[1, :6]))]
    write([*above, ["date", *CLOCKS], *([day, *curve] for day, curve in zip(DAYS, VALUES[0], strict=True))])
    refusal = refusal_of()
    assert refusal.working_keys == [{"skip": 7}]
    assert "skip=7 if the header is row 8" in str(refusal)


def test_trials_on_many_series_parse_once_and_arrange_few(monkeypatch):
    rows = [["unit,sex,age,geo\\time", *range(2001, 2021)]]
    for sex, age, land in itertools.product("FM", range(1, 9), range(30)):
        rows.append([f"YR,{sex},Y{age},L{land}x", *(80 - age + np.sin(np.arange(20) + land)).round(1)])
    write(rows)
    calls = []
    for name in ("without_flags", "arrange"):
        step = getattr(reader, name)
        monkeypatch.setattr(reader, name, lambda *given, step=step: calls.append(step.__name__) or step(*given))
    assert refusal_of().working_keys == [{"series": "F/L0x"}]
    assert calls == ["without_flags", "arrange", "arrange"]


def test_an_alternative_that_could_not_be_tried_is_named_as_such(monkeypatch):
    write([["1,234", "2,250"], ["5,125", "1,000"]])
    monkeypatch.setattr(trials, "_LEAST_ALLOWANCE", 15_000)
    monkeypatch.setattr(trials, "_READS_FOR_TRIALS", 1)
    assert "Give decimal=comma. The table is too large to try the following. Give decimal=point." in str(refusal_of())


def test_every_refusal_ends_with_a_way_out():
    for content, ending in (('{"a": [1]}', "Otherwise, load it with pandas"), ("a,b\n", "header_row, time_column")):
        Path("file").write_text(content)
        assert ending in str(refusal_of())
    with pytest.raises(InputError, match="a row for each curve"):
        read_curves(pd.DataFrame({"a": ["x", "y"]}))
