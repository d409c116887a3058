"""Which columns give the time of a row, and that time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.common.labels import in_words
from studies.data.account import Account
from studies.data.grid import clock_hours, month_numbers, numbered
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.tables.table import Column
from studies.data.times import clock_changes
from studies.data.times.clock_changes import DAY, HOUR
from studies.data.times.dates import Stamps, is_compact, looks_dated, parse_stamps, week_starts

_NAMES = {
    "date": r".*(date|datum|fecha|stamp|epoch).*|.*time|day|dteday|tag|dt|ds|zeit|unix.*|yyyymmdd.*",
    "year": r"(iso|epi|mmwr|calendar)?(years?|yr|yy(yy)?|jahr|ann[ée]e|a[ñn]o|anno)",
    "quarter": r"quarter|qtr|q|quartal",
    "month": r"months?|mo|mon|mth|mnth|mm|monat|mois|mes",
    "week": r"(iso|epi|mmwr|calendar)?(weeks?|wk|woche|kw|semaine|semana)(no|nr|num|number|ofyear)?",
    "doy": r"doy|dayofyear|yday|julian(day)?",
    "day": r"days?|dd|dy|da|dayofmonth|tag|jour|d[ií]a",
    "hour": r".*hour.*|hrs?|hh|h|he|hrend.*|stunde|heure|hora|ora|uhr|time|hhmm|hrmn",
    "minute": r"minutes?|min|mins|mi|mn|mm",
    "period": r".*(period|interval|slot|halfhour|quarterhour|timestep).*|sp|tp|isp|ptu|mtu",
}
_SPREADSHEET_ZERO = np.datetime64("1899-12-30", "s")
_PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)


@dataclass(frozen=True, eq=False)
class RowTimes:
    """`local` is each row's time on the clock, from the `columns`.

    Where the finest part has a column of its own, `whole` is the unit that it divides: `day` or `year`.
    `counted_from` is set where that column numbers the periods of a day, and `weeks` where it numbers weeks.
    `is_ending` says that times mark the ends of their periods. On the days `changes` the clock is known to change.
    """

    local: Array
    columns: tuple[Column, ...]
    whole: str | None = None
    counted_from: int | None = None
    weeks: tuple[Array, Array] | None = None
    is_ending: bool = False
    changes: Array | None = None


def row_times(columns: Sequence[Column], options: ReadOptions, account: Account, has_header: bool) -> RowTimes | None:
    """A date, with a time of day if dates repeat; or else a year and its parts."""
    if options.dates == "ignore" or not columns:
        return None
    times = _from_date(columns, options, account) or _from_year(columns, has_header)
    if times is None:
        return None
    if calendar.coarsest(times.local).dtype == "M8[D]" and len(calendar.distinct(times.local)) < len(times.local):
        times = (
            _with_time_of_day(times, [column for column in columns if column not in times.columns], has_header) or times
        )
    if options.timezone and times.changes is None:
        raise InputError("timezone needs times with an offset from UTC, or in UTC, and these have none.")
    parts = (
        in_words([str(column) for column in times.columns])
        if any(column.name for column in columns) or len(columns) > 1
        else "the labels"
    )
    account.found("dates", f"From {parts}: {times.local.min()} to {times.local.max()}.")
    return times


def is_named(column: Column, *kinds: str) -> bool:
    name = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", column.name).lower()
    return any(re.fullmatch(_NAMES[kind], name) for kind in kinds)


def _from_date(columns: Sequence[Column], options: ReadOptions, account: Account) -> RowTimes | None:
    """Of several columns the finest; a start before an end, and local time before UTC."""
    found = []
    for column in columns:
        said = Account()
        if (stamps := _stamps(column, column is columns[0], options, said)) is not None:
            found.append((column, stamps, said))
    if not found:
        return None

    def merit(column: Column, stamps: Stamps) -> tuple[bool, bool, bool]:
        has_clock = calendar.coarsest(stamps.local).dtype == "M8[s]"
        return has_clock, stamps.local.dtype != "M8[M]", not re.search("utc|gmt|end", column.name, re.I)

    column, stamps, said = max(found, key=lambda each: merit(*each[:2])) if len(found) > 1 else found[0]
    account.remarks += said.remarks
    if stamps.offsets is None and options.timezone and re.search("utc|gmt", column.name, re.I):
        stamps = replace(stamps, offsets=np.zeros(len(stamps.local), np.int64))
    is_ending = stamps.has_24 or bool(
        re.search(r"(?<![a-z])end(ing|e)?(?![a-z])", column.name.replace("End", "_end").lower())
    )
    times = RowTimes(stamps.local, tuple(column[0] for column in found), is_ending=is_ending)
    return times if stamps.offsets is None else _in_zone(times, stamps.offsets, options.timezone, account)


def _stamps(column: Column, is_first: bool, options: ReadOptions, account: Account) -> Stamps | None:
    if (stamps := column.stamps) is not None:
        if stamps.hasnans:
            raise InputError(f"A date is absent in {column}, so the order of the rows is unknown. Mend it.")
        local = stamps.tz_localize(None).to_numpy("M8[s]")
        return Stamps(
            local, (local - stamps.tz_convert(None).to_numpy("M8[s]")).astype(np.int64) if stamps.tz else None
        )
    sample = [column.text(row) for row in np.linspace(0, len(column.numbers) - 1, 9).astype(int)]
    is_dated = is_named(column, "date")
    if column.is_text and 2 * sum(looks_dated(text) or is_compact(text) for text in sample) > len(sample):
        return parse_stamps(column.texts, options.dates, account)
    absent = np.isnan(column.numbers)
    if is_dated and 0 < absent.mean() < 0.5 and np.nanmin(column.numbers) >= 15_000:
        raise InputError(f"{quoted(column.text(int(absent.argmax())))} in {column} is not a date. Mend it.")
    if absent.any():
        return None
    if all(map(is_compact, sample)) and (is_dated or is_first or (len(sample[0]) >= 8 and len(set(sample)) > 1)):
        return parse_stamps(column.texts, options.dates, account)
    if not (is_dated or is_first):
        return None
    return _from_number(column, is_dated, account) if is_dated or not column.name else None


def _from_number(column: Column, is_dated: bool, account: Account) -> Stamps | None:
    """Spreadsheet days, or seconds or milliseconds since 1970. Without a name they must come at even steps."""
    numbers = column.numbers
    lowest = numbers.min()
    highest = numbers.max()
    steps = np.abs(np.diff(numbers))
    if not is_dated and not (
        len(steps) > 4 and np.mean(np.isclose(steps, np.median(steps), rtol=0.01)) > 0.7 and np.median(steps)
    ):
        return None
    if lowest >= 15_000 and highest <= 75_000 and (is_dated or np.median(steps) <= 31):
        account.remark(f"The numbers in {column} were read as a spreadsheet's dates.")
        return Stamps(calendar.coarsest(_SPREADSHEET_ZERO + 60 * np.round(numbers * 1440).astype(np.int64)))
    for per_second in (1, 1000) if is_dated else ():
        if lowest / per_second >= 3e8 and highest / per_second <= 5e9:
            return Stamps(
                np.round(numbers / per_second).astype(np.int64).astype("M8[s]"), np.zeros(len(numbers), np.int64)
            )
    return None


def _in_zone(times: RowTimes, offsets: Array, zone: str | None, account: Account) -> RowTimes:
    """The file's own clock, unless a `zone` is asked for or the offsets are not those of one place."""
    instants = times.local - offsets
    order = np.argsort(instants, kind="stable")
    years = np.ptp(instants).astype(int) / (365 * DAY)
    if zone:
        try:
            local = pd.DatetimeIndex(instants, tz="UTC").tz_convert(
                re.sub(r"^(?:UTC)?([-+])(\d\d?)$", lambda m: f"{m[1]}{m[2]:0>2}:00", zone)
            )
        except (KeyError, ValueError, OSError):
            raise InputError(f"timezone={zone} is unknown. Give a name such as Europe/Vienna, or UTC+10.") from None
        offsets = (local.tz_localize(None).to_numpy("M8[s]") - instants).astype(np.int64)
    elif np.count_nonzero(np.diff(offsets[order])) > 2 * years + 2 or np.ptp(offsets) > 2 * HOUR:
        offsets = np.full_like(offsets, pd.Series(offsets).mode()[0])
        account.remark(f"The offsets from UTC vary, so all times were put at the commonest, {offsets[0] / HOUR:+g} h.")
    elif not offsets.any():
        account.remark("The times are in UTC. For local days, give a timezone such as Europe/Vienna.")
    local = instants + offsets
    jumps = np.flatnonzero(np.diff(offsets[order]))
    return replace(times, local=local, changes=np.unique(local[order][np.append(jumps, jumps + 1)].astype("M8[D]")))


def _from_year(columns: Sequence[Column], has_header: bool) -> RowTimes | None:
    named = [column for column in columns if is_named(column, "year") and column.spans(1000, 2500)]
    year = next(iter(named or [column for column in columns if column.spans(1800, 2200)]), None)
    if year is None:
        return _from_decimal_years(columns[0])
    years = (year.numbers.astype(int) - 1970).astype("M8[Y]")
    if len(calendar.distinct(years)) == len(years):
        return RowTimes(years, (year,))
    rest = [column for column in columns if column is not year]
    if not has_header:
        rest = _named_by_place(columns[columns.index(year) + 1 :])

    def part(kind: str, lowest: int, highest: int) -> Column | None:
        return next((column for column in rest if is_named(column, kind) and column.spans(lowest, highest)), None)

    def own(*parts: Column) -> tuple[Column, ...]:
        return (year, *(column for column in columns if column.position in [one.position for one in parts]))

    month = part("month", 1, 12) or next(filter(None, map(_month_by_name, rest)), None)
    if month and (day := part("day", 1, 31)):
        months = years.astype("M8[M]") + (month.numbers.astype(int) - 1)
        days = months.astype("M8[D]") + (day.numbers.astype(int) - 1)
        if (wrong := days.astype("M8[M]") != months).any():
            raise InputError(f"{months[wrong][0]} has no day {day.numbers[wrong][0]:g}. Mend it.")
        return RowTimes(days, own(month, day))
    if day := part("doy", 1, 366) or (None if month else part("day", 1, 366)):
        return RowTimes(years.astype("M8[D]") + (day.numbers.astype(int) - 1), own(day), "year")
    if week := part("week", 0, 53):
        return RowTimes(
            week_starts(year.numbers, week.numbers), own(week), "year", weeks=(years, week.numbers.astype(int))
        )
    if month:
        return RowTimes(years.astype("M8[M]") + (month.numbers.astype(int) - 1), own(month), "year")
    if quarter := part("quarter", 1, 4):
        return RowTimes(years.astype("M8[M]") + 3 * (quarter.numbers.astype(int) - 1), own(quarter), "year")
    return RowTimes(years, (year,))


def _from_decimal_years(column: Column) -> RowTimes | None:
    """As R writes the times of a monthly series: 1950.000, 1950.083, …"""
    numbers = column.numbers
    if len(numbers) < 13 or not ((numbers >= 1800) & (numbers <= 2200)).all():
        return None
    if abs(np.median(np.abs(np.diff(numbers))) - 1 / 12) > 0.005:
        return None
    return RowTimes(np.floor(12 * (numbers - 1970) + 0.1).astype(int).astype("M8[M]"), (column,))


def _named_by_place(columns: Sequence[Column]) -> list[Column]:
    """Without a header, what follows the year is its month and day, or its week or day."""
    if not columns:
        return []
    if columns[0].spans(1, 12):
        return [replace(column, name=name) for column, name in zip(columns, ("month", "day"), strict=False)]
    highest = columns[0].numbers.max()
    return [replace(columns[0], name="week" if highest in (52, 53) else "doy" if highest in (365, 366) else "")]


def _month_by_name(column: Column) -> Column | None:
    codes, names = column.levels if column.is_text else (None, [])
    numbers = month_numbers(names) if names else None
    return None if numbers is None else replace(column, numbers=numbers[codes])


def _with_time_of_day(times: RowTimes, columns: Sequence[Column], has_header: bool) -> RowTimes | None:
    days = times.local.astype("M8[D]")
    for column in sorted(columns, key=lambda each: (not each.is_text, not is_named(each, "period"))):
        if column.is_text and (hours := _clock_column(column, days)) is not None:
            local = days.astype("M8[s]") + np.round(hours * HOUR).astype(np.int64)
            return RowTimes(local, (*times.columns, column), "day", is_ending=bool(hours.max() == 24))
        if is_named(column, "hour", "period") or (not has_header and column is columns[0] and len(columns) > 1):
            minute = next((column for column in columns if is_named(column, "minute") and column.spans(0, 59)), None)
            if found := _from_hours(times, column, minute, has_header):
                return found
    return None


def _clock_column(column: Column, days: Array) -> Array | None:
    """Hours, unless a date's rows run on past its midnight: then they are points of a curve, not times."""
    codes, texts = column.levels
    each = [clock_hours([text]) for text in texts] if clock_hours(texts[:1]) is not None else [None]
    if any(hour is None for hour in each):
        return None
    hours = np.array(each).ravel()
    distinct, counts = np.unique(days, return_counts=True)
    fullest = pd.unique(codes[days == distinct[counts.argmax()]])
    running = clock_hours([texts[code] for code in fullest])
    if running is None or running.max() > 24 or (running.max() == 24 and running.min() == 0):
        return None
    return np.where(hours == 0, 24, hours)[codes] if running.max() == 24 else hours[codes]


def _from_hours(times: RowTimes, column: Column, minute: Column | None, has_header: bool) -> RowTimes | None:
    """Hours from 0, times such as 1330, fractions of a day, or periods that are counted from 1."""
    days = times.local.astype("M8[D]")
    numbers = column.numbers
    columns = (*times.columns, column)
    if np.isnan(numbers).any():  # as in H01, or 2A and 2B for a repeated hour
        codes, texts = column.levels
        found = numbered([re.sub(r"(?<=\d)[abx*]$", "", text, flags=re.I) for text in texts])
        if found is None:
            return None
        numbers = found[codes]
    is_whole = bool((numbers % 1 == 0).all())
    lowest = numbers.min()
    highest = numbers.max()
    if is_whole and lowest >= 0 and not minute:
        last = pd.Series(numbers).groupby(days.astype(np.int64)).transform("max").to_numpy()
        count = int(pd.Series(last).mode().max() + (lowest == 0))
        if count in _PERIODS_IN_A_DAY and (lowest == 1 or count > 24 or highest > 23):
            return _from_periods(days, numbers - lowest, last - lowest + 1, count, int(lowest), columns)
    if not is_named(column, "hour") and (has_header or not is_whole or (lowest, highest) != (0, 23)):
        return None
    if is_whole and 100 <= highest <= 2400 and (numbers % 100 < 60).all():
        numbers = numbers // 100 + numbers % 100 / 60
    elif highest < 1:
        numbers = numbers * 24
    if minute:
        numbers = numbers + minute.numbers / 60
        columns = (*columns, minute)
    if numbers.min() < 0 or numbers.max() > 24 or np.ptp(numbers) == 24:
        return None
    local = days.astype("M8[s]") + 60 * np.round(numbers * 60).astype(np.int64)
    return RowTimes(local, columns, "day", is_ending=bool(numbers.max() == 24))


def _from_periods(
    days: Array, index: Array, in_day: Array, count: int, first: int, columns: tuple[Column, ...]
) -> RowTimes | None:
    """On a day with an hour more or less, the second hour is the one that comes twice or not at all."""
    hour = count // 24
    is_long = in_day == count + count // 24
    if (in_day > count + hour).any() or ((in_day > count) & ~is_long).any():
        return None
    short = np.unique(days[(in_day == count - hour) & (days < days.max())])
    short = short[clock_changes.is_short_day(short) | (clock_changes.is_usual_day(short) & is_long.any())]
    is_short = np.isin(days, short)
    index = index + hour * (is_short & (index >= hour)) - hour * (is_long & (index >= 2 * hour))
    local = days.astype("M8[s]") + (index * (DAY // count)).astype(np.int64)
    changes = np.unique(days[is_short | is_long])
    return RowTimes(local, columns, "day", counted_from=first, changes=changes if len(changes) else None)
