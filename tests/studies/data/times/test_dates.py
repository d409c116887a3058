"""Dated series in any layout give the calendar's curves, or a refusal that names the cause."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ftslab
from ftslab import InputError, read_curves
from sim.curves import calendar


def read(frame, **keys):
    frame.to_csv("series.csv", index=False)
    return read_curves("series.csv", **keys)


def clock(stamps):
    return stamps.tz_localize(None)


def since_midnight(stamps, step):
    """Elapsed steps, as settlement periods count them."""
    return (stamps - stamps.normalize()) // step


LAYOUTS = {
    "iso": lambda t, step: {"time": clock(t).astype(str)},
    "offsets": lambda t, step: {"stamp": [each.isoformat() for each in t]},
    "day first": lambda t, step: {"Datum": t.strftime("%d.%m.%Y %H:%M")},
    "american": lambda t, step: {"When": t.strftime("%m/%d/%y %I:%M %p")},
    "month names": lambda t, step: {"When": t.strftime("%d %b %Y %H:%M")},
    "compact": lambda t, step: {"MESS_DATUM": t.strftime("%Y%m%d%H%M")},
    "date and clock": lambda t, step: {"Date": t.strftime("%Y/%m/%d"), "Time": t.strftime("%H:%M:%S")},
    "parts": lambda t, step: {
        "No": range(len(t)),
        "YR": t.year,
        "MO": t.month,
        "DY": t.day,
        "HR": t.hour,
        "MN": t.minute,
    },
    "periods": lambda t, step: {"TradingDate": t.date, "TradingPeriod": since_midnight(t, step) + 1},
    "spreadsheet": lambda t, step: {"Date": (clock(t) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)},
    "ending": lambda t, step: {"Interval End": (clock(t) + step).astype(str)},
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4)
@given(
    st.sampled_from(["2021-03-10", "2021-10-20", "2024-02-20", "2023-12-20"]),
    st.sampled_from(["Europe/London", "America/New_York", "Europe/Vienna"]),
    st.sampled_from([24, 48]),
    st.booleans(),
    st.integers(0, 6),
    st.integers(0, 99),
)
def test_any_layout_gives_the_same_days(layout, start, zone, period, shuffled, absent, seed):
    rng, step = np.random.default_rng(seed), pd.Timedelta(days=1) / period
    stamps = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=21), freq=step, tz=zone, inclusive="left")
    frame = pd.DataFrame(
        LAYOUTS[layout](stamps, step) | {"other": 1.5, "load": rng.normal(50, 9, len(stamps)).round(2)}
    )
    dropped = rng.choice(np.arange(period, len(stamps) - period), absent, replace=False)
    kept = frame.drop(dropped).sample(frac=1, random_state=seed) if shuffled else frame.drop(dropped)
    keys = {"column": "load", "period": [period, "day"][seed % 2]}
    data = read(kept, missing="interpolate" if absent else "error", **keys)

    days = pd.Series(clock(stamps).normalize())
    assert data.labels == tuple(days.dt.strftime("%Y-%m-%d").unique())
    assert data.curves.points == period
    for number, (_, rows) in enumerate(frame.groupby(days)):
        known = ~rows.index.isin(dropped)
        if len(rows) == period:
            assert data.curves.values[number, known].tolist() == rows["load"][known].tolist()
        elif known.all():
            assert "The clock changed" in str(data.remarks)
            assert data.curves.values[number, period // 6 :].tolist() == rows["load"].tolist()[period // 6 - period :]
    if absent and (days.value_counts()[days[dropped]] == period).any():
        with pytest.raises(InputError, match="is missing point"):
            read(kept, **keys)


def hourly(days=5, start="2022-06-01"):
    stamps = pd.date_range(start, periods=24 * days, freq="h")
    return pd.DataFrame({"time": stamps, "load": np.arange(24.0 * days) % 24 * 1.5 + np.arange(24 * days) // 24})


def test_a_long_file_is_read_in_bulk_with_the_same_result():
    frame = hourly(60).assign(load=lambda each: each["load"] + 1000.25)
    expected = frame["load"].to_numpy().reshape(60, 24)
    german = "Titel\n" + frame.to_csv(index=False, sep=";", decimal=",") + "Quelle: Netz\n"
    lines = frame.to_csv(index=False).splitlines()
    cluttered = ["\n".join([*lines[:700], extra, *lines[700:]]) for extra in ("", "# a note", lines[0], ",")]
    for content in (german, german.replace(";10", ";1.0"), *cluttered):
        Path("a.csv").write_text(content)
        assert np.array_equal(read_curves("a.csv", period=24).curves.values, expected)
    Path("a.csv").write_text("\n".join([*lines[:700], lines[700][:20] + "oops", *lines[701:]]))
    with pytest.raises(InputError, match=r"Row 701, column 2 \(load\) is 'oops'"):
        read_curves("a.csv", period=24)


def test_unfinished_curves_are_set_aside_and_the_last_is_kept():
    data = read(hourly()[5:-14], period=24)
    assert data.labels == ("2022-06-02", "2022-06-03", "2022-06-04")
    assert data.unfinished.label == "2022-06-05"
    assert np.array_equal(data.unfinished.values, [*(4 + 1.5 * np.arange(10)), *[np.nan] * 14], equal_nan=True)
    assert "The first curve, 2022-06-01, is unfinished (19 of 24 points)" in str(data.remarks)
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 5)), pd.date_range("2020-01-01", periods=6))
    wide.iloc[-1, 2:] = np.nan
    assert read_curves(wide).unfinished.label == "2020-01-06"


def test_a_long_gap_at_an_end_takes_the_shape_of_other_curves():
    frame = hourly()
    data = read(frame.drop(range(48, 63)), period=24, missing="interpolate")
    assert data.curves.values.ravel() == pytest.approx(frame["load"].to_numpy())
    assert "most in curve 2022-06-03 (15 of 24 points)" in str(data.remarks)


def test_a_repeated_time_is_refused_unless_it_changes_nothing():
    frame = hourly()
    assert "count once" in str(read(pd.concat([frame, frame[30:31]]), period=24).remarks)
    twice = pd.concat([frame, frame[30:31].assign(load=99)])
    with pytest.raises(InputError, match="Row 122 is a duplicate of curve '2022-06-02' at point '06:00'"):
        read(twice, period=24)
    assert len(read(twice, period=24, since="2022-06-03").curves) == 3


def test_utc_days_and_local_days():
    series = pd.Series(np.arange(96.0), pd.date_range("2022-06-01", periods=96, freq="h", tz="UTC"))
    assert read_curves(series, period=24).curves.values[:, 0].tolist() == [0, 24, 48, 72]
    assert read_curves(series, period=24, timezone="Europe/Vienna").curves.values[:, 0].tolist() == [22, 46, 70]
    assert read_curves(series, period="day", timezone="UTC-3").curves.values[:, 0].tolist() == [3, 27, 51]
    epochs = pd.DataFrame(
        {"timestamp": series.index.astype("datetime64[s, UTC]").astype(int), "v": series.to_numpy() + 0.5}
    )
    assert read(epochs, period=24).labels[0] == "2022-06-01"


@pytest.mark.parametrize("period", [365, "year"])
def test_29_february_moves_no_other_day(period):
    days = pd.date_range("2019-01-01", "2021-12-31")
    data = read_curves(pd.Series(days.month * 100.0 + days.day, days), period=period)
    assert data.labels == ("2019", "2020", "2021")
    assert (data.curves.values == data.curves.values[0]).all()
    assert data.remarks == ("29 February was left out, in 2020.",)


def test_week_53_moves_no_other_week():
    mondays = pd.date_range("2018-12-31", "2021-12-27", freq="7D")
    iso = mondays.isocalendar()
    cases = iso["week"].to_numpy() + 0.5
    for columns in (
        {"Year": iso["year"], "Week": iso["week"]},
        {"date": mondays + pd.Timedelta(days=5)},
        {"w": mondays.strftime("%G-W%V")},
    ):
        data = read(
            pd.DataFrame({name: np.array(each) for name, each in columns.items()} | {"cases": cases}), period=52
        )
        assert data.curves.values.tolist() == [list(np.arange(1.5, 53))] * 3
        assert data.remarks == ("Week 53 was left out, in 2020.",)


def test_weeks_start_on_monday_and_weekdays_have_no_missing_weekends():
    days = pd.bdate_range("2024-01-03", "2024-02-02")
    data = read_curves(pd.Series(days.day_of_week + 0.5, days), period="week")
    assert (data.labels[0], data.point_labels) == ("2024-01-08", ("Mon", "Tue", "Wed", "Thu", "Fri"))
    wide = read_curves(pd.DataFrame(np.random.default_rng(0).normal(size=(len(days), 3)), days))
    assert (wide.remarks, wide.next_labels(2)) == ((), ("2024-02-05", "2024-02-06"))
    trading = pd.DatetimeIndex([day + pd.Timedelta(minutes=570 + 30 * at) for day in days for at in range(13)])
    for period in (13, "day"):
        data = read_curves(pd.Series(np.arange(len(trading)) + 0.5, trading), period=period)
        assert (data.curves.values.shape, data.point_labels[0], data.remarks) == ((23, 13), "09:30", ())


def test_months_follow_the_calendar_unless_they_are_whole_years_as_they_come():
    months = pd.Series(np.arange(60.0), pd.period_range("2000-07", periods=60, freq="M"))
    assert read_curves(months, period=12).curves.values[0, 0] == 0
    assert read_curves(months, period="year").curves.values[0, 0] == 6
    assert read_curves(months[:-1], period=12).labels[0] == "2001"


def test_an_absent_row_moves_nothing_without_dates_too():
    frame = pd.DataFrame({"day": np.repeat([1, 2, 3, 4], 6), "hour": np.tile(range(6), 4), "v": np.arange(24) ** 1.1})
    for columns in (["day", "hour", "v"], ["hour", "v"]):
        data = read(frame[columns].drop(8), period=6, missing="interpolate")
        assert data.curves.values[2:].ravel() == pytest.approx(frame["v"][12:].to_numpy())


@pytest.mark.parametrize("wide", [False, True])
def test_several_series_must_be_chosen_from(wide):
    frame = hourly()
    if wide:
        frame = frame.pivot_table("load", frame["time"].dt.date, frame["time"].dt.hour).reset_index()
    both = pd.concat([frame.assign(zone="north"), frame.assign(zone="South")]).iloc[
        :, [0, -1, *range(1, frame.shape[1])]
    ]
    keys = {} if wide else {"period": 24}
    with pytest.raises(InputError, match=r"\(zone\): north, South. Choose one with series=NAME"):
        read(both, **keys)
    assert read(both, series="south", **keys).digest() == read(frame, **keys).digest()
    with pytest.raises(InputError, match="Did you mean north"):
        read(both, series="nort", **keys)


def test_variables_and_groups_are_never_taken_for_points():
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-01", periods=30)
    weather = pd.DataFrame(
        {"date": days, "temp": rng.normal(9, 4, 30), "pressure": rng.normal(1010, 5, 30), "wind": rng.random(30)}
    )
    with pytest.raises(InputError, match="column=NAME"):
        read(weather, missing="interpolate")
    with pytest.raises(InputError, match="series=NAME"):
        read(weather.melt("date"))
    assert read(weather.melt("date"), series="temp", period=10).curves.values.ravel() == pytest.approx(
        weather["temp"].to_numpy()
    )
    rates = pd.MultiIndex.from_product([["A", "B"], ["f", "m"], range(1990, 1995), ["<1", "1-4", "5-9", "10+"]])
    table = rates.to_frame(False, ["country", "sex", "year", "age"]).assign(rate=rng.random(80))
    with pytest.raises(InputError, match=r"A/f, A/m, B/f, B/m"):
        read(table)
    data = read(table, series="B/f")
    assert (data.curves.values.ravel().tolist(), data.curves.grid.tolist()) == (
        pytest.approx(table["rate"][40:60].tolist()),
        [0, 1, 5, 10],
    )


@pytest.mark.slow
@pytest.mark.parametrize("digits", [2, 8])
@pytest.mark.parametrize("names", [["id", "t", "value"], ["subject", "pos", "signal"], None])
def test_curves_with_their_own_points_get_a_common_grid(digits, names):
    rng = np.random.default_rng(0)
    points = [np.unique([0, *rng.random(30).round(digits), 1]) for _ in range(20)]
    frame = pd.DataFrame([(number, t, number + 2 * t) for number, each in enumerate(points, 1) for t in each])
    frame.to_csv("own.csv", index=False, header=names or False)
    with pytest.raises(InputError, match="their own points"):
        read_curves("own.csv")
    curves = read_curves("own.csv", missing="interpolate").curves
    assert curves.values == pytest.approx(np.arange(1, 21)[:, None] + 2 * curves.grid)


@pytest.mark.slow
def test_since_until_and_domain_come_before_checks_and_transforms(cli, no_rendering):
    frame = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (60, 8)), range(1950, 2010), range(0, 120, 15))
    frame.iloc[30, -1], frame.iloc[3, 1] = 0, np.nan
    frame.to_csv("rates.csv", index_label="year")
    keys = "transform=log domain=[0,90] since=1960 until=2005"
    for command in ("forecast", "changepoint", "evaluate predictor=mean method=aue jobs=1"):
        name, _, more = command.partition(" ")
        assert "46 curves of 7 points, from 1960 to 2005" in cli(f"{name} rates.csv {keys} {more}")
    assert set(pd.read_csv("results/forecast/forecast.csv")["label"]) == {2006}
    assert "domain=[200, 300] holds no point" in cli("forecast rates.csv domain=[200,300]", status=2)
    assert "since=soon must be" in cli("forecast rates.csv since=soon", status=2)
    assert read(hourly(90), period=24, since="2022-07", until="2022-07").curves.times[[0, -1]].astype(str).tolist() == [
        "2022-07-01",
        "2022-07-31",
    ]
    assert read_curves(frame.fillna(1).to_numpy(), since=11, domain=[0, 0.5]).curves.values.shape == (50, 4)


@pytest.mark.parametrize(
    ("times", "following"),
    [
        ("2019 2020", "2021"),
        ("2020-10 2021-01", "2021-04"),
        ("2020-11-30 2020-12-31 2021-01-31", "2021-02-28"),
        ("2020-01-15 2020-02-15", "2020-03-15"),
        ("2024-01-01 2024-01-08", "2024-01-15"),
        ("2024-02-27 2024-02-28", "2024-02-29"),
    ],
)
def test_the_next_date_follows_the_calendar(times, following):
    assert str(calendar.following(np.array(times.split(), "M8"), 1)[0]) == following


def test_windows_and_pseudo_series_keep_their_times():
    curves = ftslab.as_curves(
        pd.read_csv(io.StringIO("d,0,1\n2020-01-01,1,2\n2020-01-02,3,4\n2020-01-05,5,7"), index_col=0, parse_dates=True)
    )
    assert str(curves.window(1, 2).with_values([[0, 0]]).times[0]) == "2020-01-02"
    assert str(curves.head(2).next_times(1)[0]) == "2020-01-05"


@pytest.mark.parametrize("seconds", [45, 90, 150])
@pytest.mark.parametrize("name", ["time", "interval end"])
def test_steps_that_are_no_whole_minutes_may_end_their_periods(seconds, name):
    values = np.random.default_rng(0).normal(size=(3, 86400 // seconds))
    ends = pd.date_range("2020-01-06", periods=values.size + 1, freq=f"{seconds}s")[1:]
    data = read_curves(pd.DataFrame({name: ends, "value": values.ravel()}), period="day")
    assert np.array_equal(data.curves.values, values)
