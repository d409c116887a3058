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
from studies.data.grid import clock_hours, month_numbers, numbered
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.tables.table import Column
from studies.data.times import clock_changes
from studies.data.times.clock_changes import DAY, HOUR
from studies.data.times.dates import UNKNOWN_ZONE, Stamps, is_compact, looks_dated, parse_stamps, week_starts

# The names of the columns for each part of a time, in lower case and without punctuation.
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
_HOUR_SPAN = re.compile(r"(\d\d?)[ab]?\s*[-–]\s*(\d\d?)\s*(?:h|uhr)?\s*[ab*]?", re.I)  # a and b mark a repeated hour
_SPREADSHEET_ZERO = np.datetime64("1899-12-30", "s")
_SPREADSHEET_DAYS = (15_000, 75_000)  # the years 1941 to 2105
_UNIX_SECONDS = (3e8, 5e9)  # the years 1979 to 2128
_PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)  # of 60, 30, 15, 10 and 5 minutes


@dataclass(frozen=True, eq=False)
class RowTimes:
    """The time of each row of a table.

    Attributes
    ----------
    local
        The times on the local clock.
    columns
        The columns that they were read from.
    implied_period
        The period that the columns suggest: `day` if one of them gives the time of day, and `year` if the finest is a
        quarter, a month, a week or a day of the year.
    counted_from
        The number of a day's first period, if that column numbers the periods of a day.
    weeks
        The year and the week of each row, if that column numbers weeks.
    is_ending
        Whether the times mark the ends of their intervals.
    changes
        The days on which the clock is known to change, if the file tells.
    hour_labels
        The file's label for each hour, if it writes hours as spans.
    is_zone_unknown
        Whether the times are given in UTC for want of their true zone.
    """

    local: Array
    columns: tuple[Column, ...]
    implied_period: str | None = None
    counted_from: int | None = None
    weeks: tuple[Array, Array] | None = None
    is_ending: bool = False
    changes: Array | None = None
    hour_labels: dict[float, str] | None = None
    is_zone_unknown: bool = False

    @property
    def is_repeating(self) -> bool:
        """Whether the times come twice or more on average."""
        return 2 * len(calendar.distinct(self.local)) <= len(self.local)


def row_times(columns: Sequence[Column], options: ReadOptions, log: ReadLog, has_header: bool) -> RowTimes | None:
    """Find the times in these columns: a date or a year with its parts, and a time of day if the dates repeat."""
    if options.dates == "ignore" or not columns:
        return None
    times = _from_date(columns, options, log) or _from_year(columns, has_header)
    if times is None:
        return None
    if calendar.coarsest(times.local).dtype == "M8[D]" and len(calendar.distinct(times.local)) < len(times.local):
        other_columns = [column for column in columns if column not in times.columns]
        times = _with_time_of_day(times, other_columns, has_header) or times
    if options.timezone and times.changes is None:
        raise InputError("timezone needs times with an offset from UTC, or in UTC, and these have none.")
    origin = "the labels"
    if len(columns) > 1 or columns[0].name:
        origin = in_words([str(column) for column in times.columns])
    log.conclude("dates", f"From {origin}: {times.local.min()} to {times.local.max()}.")
    return times


def is_named(column: Column, *kinds: str) -> bool:
    """Tell whether a column is named like one of these parts of a time, such as `date` or `hour`."""
    return is_name_of(column.name, *kinds)


def is_name_of(name: str, *kinds: str) -> bool:
    """Tell whether a name means one of these parts of a time. What stands in brackets is ignored."""
    bare_name = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name).lower()
    return any(re.fullmatch(_NAMES[kind], bare_name) for kind in kinds)


def _from_date(columns: Sequence[Column], options: ReadOptions, log: ReadLog) -> RowTimes | None:
    """Parse a column of dates. Of several, prefer the finest, a start to an end, and local time to UTC."""
    parsed = {}
    logs = {}
    for column in columns:
        logs[column] = ReadLog()
        if (stamps := _stamps(column, column is columns[0], options, logs[column])) is not None:
            parsed[column] = stamps
    if not parsed:
        return None

    def score(column: Column) -> tuple[bool, bool, bool]:
        local = parsed[column].local
        has_clock = calendar.coarsest(local).dtype == "M8[s]"
        return has_clock, local.dtype != "M8[M]", not re.search("utc|gmt|end", column.name, re.I)

    best = max(parsed, key=score) if len(parsed) > 1 else next(iter(parsed))
    stamps = parsed[best]
    log.remarks += logs[best].remarks
    offsets = stamps.offsets
    if offsets is None and options.timezone and re.search("utc|gmt", best.name, re.I):
        offsets = np.zeros(len(stamps.local), np.int64)
    words_of_name = best.name.replace("End", "_end").lower()  # IntervalEnd has two words
    is_named_end = re.search(r"(?<![a-z])end(ing|e)?(?![a-z])", words_of_name)
    times = RowTimes(stamps.local, tuple(parsed), is_ending=stamps.has_24 or bool(is_named_end))
    if offsets is None:
        return times

    # Times that all fall on a midnight of UTC are dates, whatever the zone.
    has_lost_zone = best.stamps is not None and best.stamps.tz is UNKNOWN_ZONE
    if has_lost_zone and not options.timezone and calendar.coarsest(stamps.local).dtype == "M8[s]":
        log.remark("The times are local, but the file does not name their zone. They are shown in UTC; see timezone.")
        return replace(times, is_zone_unknown=True)
    return _in_zone(times, offsets, options.timezone, log)


def _stamps(column: Column, is_first: bool, options: ReadOptions, log: ReadLog) -> Stamps | None:
    """Parse a column as dates, or return None if it holds something else."""
    if (typed := column.stamps) is not None:
        if typed.hasnans:
            raise InputError(f"A date is absent in {column}, so the order of the rows is unknown. Mend it.")
        local = typed.tz_localize(None).to_numpy("M8[s]")
        if typed.tz is None:
            return Stamps(local)
        return Stamps(local, (local - typed.tz_convert(None).to_numpy("M8[s]")).astype(np.int64))

    sample = [column.text(row) for row in np.linspace(0, len(column.numbers) - 1, 9).astype(int)]
    if column.is_text and 2 * sum(looks_dated(text) or is_compact(text) for text in sample) > len(sample):
        return parse_stamps(column.texts, options.dates, log)
    is_named_date = is_named(column, "date")
    is_absent = np.isnan(column.numbers)
    if is_named_date and 0 < is_absent.mean() < 0.5 and np.nanmin(column.numbers) >= _SPREADSHEET_DAYS[0]:
        raise InputError(f"{quoted(column.text(int(is_absent.argmax())))} in {column} is not a date. Mend it.")
    if is_absent.any():
        return None
    has_varying_days = len(sample[0]) >= 8 and len(set(sample)) > 1
    if all(map(is_compact, sample)) and (is_named_date or is_first or has_varying_days):
        return parse_stamps(column.texts, options.dates, log)
    if is_named_date or (is_first and not column.name):
        return _from_number(column, is_named_date, log)
    return None


def _from_number(column: Column, is_named_date: bool, log: ReadLog) -> Stamps | None:
    """Parse a spreadsheet's days, or seconds or milliseconds since 1970. Without a name, only steady days count."""
    numbers = column.numbers
    lowest = numbers.min()
    highest = numbers.max()
    if not is_named_date:
        steps = np.abs(np.diff(numbers))
        if len(steps) <= 4:
            return None
        usual_step = np.median(steps)
        share_of_usual_steps = np.mean(np.isclose(steps, usual_step, rtol=0.01))  # 0.8 if there are only weekdays
        if not 0 < usual_step <= 31 or share_of_usual_steps <= 0.7:
            return None
    if _SPREADSHEET_DAYS[0] <= lowest and highest <= _SPREADSHEET_DAYS[1]:
        log.remark(f"The numbers in {column} were read as a spreadsheet's dates.")
        minutes = np.round(numbers * 24 * 60).astype(np.int64)
        return Stamps(calendar.coarsest(_SPREADSHEET_ZERO + 60 * minutes))
    for per_second in (1, 1000):
        if is_named_date and _UNIX_SECONDS[0] <= lowest / per_second and highest / per_second <= _UNIX_SECONDS[1]:
            instants = np.round(numbers / per_second).astype(np.int64).astype("M8[s]")
            return Stamps(instants, np.zeros(len(numbers), np.int64))
    return None


def _in_zone(times: RowTimes, offsets: Array, zone: str | None, log: ReadLog) -> RowTimes:
    """Keep the file's own clock, unless a `zone` is asked for or the offsets are not those of one place."""
    instants = times.local - offsets
    order = np.argsort(instants, kind="stable")
    years = np.ptp(instants).astype(int) / (365 * DAY)
    change_count = np.count_nonzero(np.diff(offsets[order]))
    if zone:
        offsets = _offsets_in(zone, instants)
    elif change_count > 2 * years + 2 or np.ptp(offsets) > 2 * HOUR:  # one place changes its clock twice a year
        offsets = np.full_like(offsets, pd.Series(offsets).mode()[0])
        log.remark(f"The offsets from UTC vary, so all times were put at the commonest, {offsets[0] / HOUR:+g} h.")
    elif not offsets.any():
        log.remark("The times are in UTC. For local days, give a timezone such as Europe/Vienna.")
    local = instants + offsets
    before_changes = np.flatnonzero(np.diff(offsets[order]))
    around_changes = local[order][np.append(before_changes, before_changes + 1)]
    return replace(times, local=local, changes=np.unique(around_changes.astype("M8[D]")))


def _offsets_in(zone: str, instants: Array) -> Array:
    """Return the seconds by which a zone such as Europe/Vienna or UTC+10 is ahead of UTC at each instant."""
    name = zone
    if fixed := re.fullmatch(r"(?:UTC)?([-+])(\d\d?)", zone):
        name = f"{fixed[1]}{fixed[2]:0>2}:00"
    try:
        local = pd.DatetimeIndex(instants, tz="UTC").tz_convert(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"timezone={zone} is unknown. Give a name such as Europe/Vienna, or UTC+10.") from None
    return (local.tz_localize(None).to_numpy("M8[s]") - instants).astype(np.int64)


def _from_year(columns: Sequence[Column], has_header: bool) -> RowTimes | None:
    """Take the times from a column of years and, if the years repeat, from the columns that divide them."""
    named_years = [column for column in columns if is_named(column, "year") and column.is_whole_within(1000, 2500)]
    likely_years = [column for column in columns if column.is_whole_within(1800, 2200)]
    if not named_years and not likely_years:
        return _from_decimal_years(columns[0])
    year = (named_years or likely_years)[0]
    years = (year.numbers.astype(int) - 1970).astype("M8[Y]")
    if len(calendar.distinct(years)) == len(years):
        return RowTimes(years, (year,))
    if has_header:
        others = [column for column in columns if column is not year]
    else:
        others = _named_by_place(columns[columns.index(year) + 1 :])

    def part(kind: str, lowest: int, highest: int) -> Column | None:
        """Return the first column that is named like this part of a time, and has its range."""
        for column in others:
            if is_named(column, kind) and column.is_whole_within(lowest, highest):
                return column
        return None

    def with_year(*parts: Column) -> tuple[Column, ...]:
        positions = [column.position for column in parts]  # a part may be a renamed copy of its column
        return (year, *(column for column in columns if column.position in positions))

    def from_zero(column: Column) -> Array:
        return column.numbers.astype(int) - 1

    month = part("month", 1, 12) or _months_from_names(others)
    if month and (day := part("day", 1, 31)):
        months = years.astype("M8[M]") + from_zero(month)
        days = months.astype("M8[D]") + from_zero(day)
        is_wrong = days.astype("M8[M]") != months
        if is_wrong.any():
            raise InputError(f"{months[is_wrong][0]} has no day {day.numbers[is_wrong][0]:g}. Mend it.")
        return RowTimes(days, with_year(month, day))
    day_of_year = part("doy", 1, 366)
    if day_of_year is None and month is None:
        day_of_year = part("day", 1, 366)
    if day_of_year:
        return RowTimes(years.astype("M8[D]") + from_zero(day_of_year), with_year(day_of_year), "year")
    if week := part("week", 0, 53):
        mondays = week_starts(year.numbers, week.numbers)
        return RowTimes(mondays, with_year(week), "year", weeks=(years, week.numbers.astype(int)))
    if month:
        return RowTimes(years.astype("M8[M]") + from_zero(month), with_year(month), "year")
    if quarter := part("quarter", 1, 4):
        return RowTimes(years.astype("M8[M]") + 3 * from_zero(quarter), with_year(quarter), "year")
    return RowTimes(years, (year,))


def _from_decimal_years(column: Column) -> RowTimes | None:
    """Parse the times of a monthly series as R writes them: 1950.000, 1950.083, …"""
    numbers = column.numbers
    if len(numbers) < 13 or not ((numbers >= 1800) & (numbers <= 2200)).all():
        return None
    if abs(np.median(np.abs(np.diff(numbers))) - 1 / 12) > 0.005:  # the rounding of two decimals
        return None
    months = np.floor(12 * (numbers - 1970) + 0.1)  # a month's start may have been rounded down
    return RowTimes(months.astype(int).astype("M8[M]"), (column,))


def _named_by_place(columns: Sequence[Column]) -> list[Column]:
    """Name the columns after the year in a table without a header: month and day, or week, or day of the year."""
    if not columns:
        return []
    if columns[0].is_whole_within(1, 12):
        return [replace(column, name=name) for column, name in zip(columns, ("month", "day"), strict=False)]
    name = {52: "week", 53: "week", 365: "doy", 366: "doy"}.get(columns[0].numbers.max(), "")
    return [replace(columns[0], name=name)]


def _months_from_names(columns: Sequence[Column]) -> Column | None:
    """Return the first column that holds the names of months, with their numbers from 1, or None if there is none."""
    for column in columns:
        if not column.is_text:
            continue
        codes, names = column.levels
        numbers = month_numbers(names)
        if numbers is not None:
            return replace(column, numbers=numbers[codes])
    return None


def _with_time_of_day(times: RowTimes, columns: Sequence[Column], has_header: bool) -> RowTimes | None:
    """Add to the dates the time of day from one of the columns, or return None if none gives it."""
    days = times.local.astype("M8[D]")
    for column in sorted(columns, key=lambda column: (not column.is_text, not is_named(column, "period"))):
        if column.is_text and (hours := _clock_column(column, days)) is not None:
            local = days.astype("M8[s]") + np.round(hours * HOUR).astype(np.int64)
            return RowTimes(local, (*times.columns, column), "day", is_ending=bool(hours.max() == 24))
        if column.is_text and (with_hours := _from_hour_spans(times, column)):
            return with_hours
        follows_date = not has_header and column is columns[0] and len(columns) > 1
        if is_named(column, "hour", "period") or follows_date:
            minutes = [other for other in columns if is_named(other, "minute") and other.is_whole_within(0, 59)]
            minute = minutes[0] if minutes else None
            if with_hours := _from_hours(times, column, minute, has_header):
                return with_hours
    return None


def _clock_column(column: Column, days: Array) -> Array | None:
    """Parse clock times as hours. If a date's rows run on past its midnight, they are points of a curve instead."""
    codes, texts = column.levels
    hours = np.empty(len(texts))
    for level, text in enumerate(texts):
        if (hour := clock_hours([text])) is None:
            return None
        hours[level] = hour[0]
    distinct_days, counts = np.unique(days, return_counts=True)
    levels_of_fullest_day = pd.unique(codes[days == distinct_days[counts.argmax()]])
    running = clock_hours([texts[level] for level in levels_of_fullest_day])
    if running is None or running.max() > 24 or (running.max() == 24 and running.min() == 0):
        return None
    if running.max() == 24:  # 00:00 closes the day
        hours[hours == 0] = 24
    return hours[codes]


def _from_hour_spans(times: RowTimes, column: Column) -> RowTimes | None:
    """Parse hours such as "02 - 03". Ages look the same, so the column needs a fitting name or all 24 hours."""
    codes, texts = column.levels
    starts = []
    for text in texts:
        span = _HOUR_SPAN.fullmatch(text)
        if not span or int(span[1]) > 23 or int(span[2]) % 24 != (int(span[1]) + 1) % 24:
            return None
        starts.append(int(span[1]))
    if len(set(starts)) < 24 and not is_named(column, "hour", "period"):
        return None
    local = times.local.astype("M8[D]").astype("M8[s]") + HOUR * np.array(starts)[codes]
    first_labels: dict[float, str] = {}
    for start, text in zip(starts, texts, strict=True):
        first_labels.setdefault(float(start), text)
    return RowTimes(local, (*times.columns, column), "day", hour_labels=first_labels)


def _from_hours(times: RowTimes, column: Column, minute: Column | None, has_header: bool) -> RowTimes | None:
    """Parse hours from 0, times such as 1330, fractions of a day, or periods that are counted from 1."""
    days = times.local.astype("M8[D]")
    numbers = column.numbers
    columns = (*times.columns, column)
    if np.isnan(numbers).any():  # as in H01, or 2A and 2B for a repeated hour
        codes, texts = column.levels
        level_numbers = numbered([re.sub(r"(?<=\d)[abx*]$", "", text, flags=re.I) for text in texts])
        if level_numbers is None:
            return None
        numbers = level_numbers[codes]
    is_whole = bool((numbers % 1 == 0).all())
    lowest = numbers.min()
    highest = numbers.max()

    if is_whole and lowest >= 0 and not minute:
        last_of_day = pd.Series(numbers).groupby(days.astype(np.int64)).transform("max").to_numpy()
        usual_count = int(pd.Series(last_of_day).mode().max())
        if lowest == 0:
            usual_count += 1
        if usual_count in _PERIODS_IN_A_DAY and (lowest == 1 or usual_count > 24 or highest > 23):
            count_of_day = last_of_day - lowest + 1
            return _from_periods(days, numbers - lowest, count_of_day, usual_count, int(lowest), columns)

    has_all_hours = not has_header and is_whole and (lowest, highest) == (0, 23)
    if not is_named(column, "hour") and not has_all_hours:
        return None
    hours = numbers
    if is_whole and 100 <= highest <= 2400 and (numbers % 100 < 60).all():
        hours = numbers // 100 + numbers % 100 / 60
    elif highest < 1:
        hours = numbers * 24
    if minute:
        hours = hours + minute.numbers / 60
        columns = (*columns, minute)
    if hours.min() < 0 or hours.max() > 24 or np.ptp(hours) == 24:
        return None
    local = days.astype("M8[s]") + 60 * np.round(hours * 60).astype(np.int64)
    return RowTimes(local, columns, "day", is_ending=bool(hours.max() == 24))


def _from_periods(
    days: Array, index: Array, count_of_day: Array, usual_count: int, first_number: int, columns: tuple[Column, ...]
) -> RowTimes | None:
    """Turn each row's `index` among the periods of its day into a time.

    On a day with an hour more or less, the second hour is taken as the one that comes twice or not at all.
    """
    per_hour = usual_count // 24
    is_long = count_of_day == usual_count + per_hour
    if ((count_of_day > usual_count) & ~is_long).any():
        return None
    short_days = np.unique(days[(count_of_day == usual_count - per_hour) & (days < days.max())])
    is_change = clock_changes.is_short_day(short_days) | (clock_changes.is_usual_day(short_days) & is_long.any())
    is_short = np.isin(days, short_days[is_change])

    on_clock = index.copy()
    on_clock[is_short & (index >= per_hour)] += per_hour
    on_clock[is_long & (index >= 2 * per_hour)] -= per_hour
    local = days.astype("M8[s]") + (on_clock * (DAY // usual_count)).astype(np.int64)
    changes = np.unique(days[is_short | is_long])
    known_changes = changes if len(changes) else None
    return RowTimes(local, columns, "day", counted_from=first_number, changes=known_changes)
