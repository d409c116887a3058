"""Dates and times of day as people write them. Each distinct date and each distinct time is parsed once."""

import datetime
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.grid import hour_of_day
from studies.data.log import ReadLog
from studies.data.remedies import Ambiguous, give
from studies.data.sheet import quoted
from studies.data.times.clock_changes import DAY, HOUR

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR_FIRST = re.compile(r"X?([12]\d{3})(?:[-/. ](\d\d?)[-/. ](\d\d?)|[-/ M](\d\d?))\.?")
_YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/]([12]\d{3})")
_QUARTER = re.compile(r"([12]\d{3})[- ]?Q([1-4])|Q([1-4])[- /]?([12]\d{3})", re.I)
_WEEK = re.compile(r"([12]\d{3})[- ]?W(\d\d?)", re.I)
_WITH_MONTH_NAME = re.compile(
    rf"(?:[a-z]+,? )?(?:\d\d?[a-z]*[-./ ]*{_MONTH}\W*\d\d(?:\d\d)?"
    rf"|{_MONTH}\W+(?:\d\d?[a-z]*\W+)?\d{{4}}|\d{{4}}\W{_MONTH}(?:\W\d\d?)?)",
    re.I,
)
_DATE_FORMS = (_YEAR_FIRST, _YEAR_LAST, _MONTH_YEAR, _WITH_MONTH_NAME, _QUARTER, _WEEK)
_COMPACT = re.compile(r"((?:1[89]|2[01])\d\d)(0[1-9]|1[0-2])(?P<day>[0-3]\d)?")
# A time of day may follow only if the day is given.
_COMPACT_WITH_CLOCK = re.compile(rf"{_COMPACT.pattern}(?(day)(?:[T :_]?[012]\d(?::?[0-5]\d){{0,2}}Z?)?)")
_WITH_CLOCK = r"^(?P<date>.*?\d\.?)(?:(?:,? +|[T_])(?P<clock>\d\d?[:h]\d\d.*|\d\d? ?[aApP][mM]))?$"
_CLOCK = re.compile(
    r"(\d\d?)(?:[:h]?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:(Z|UTC|GMT)?(?:([-+])(\d\d?):?(\d\d)?)?|[A-Z]{3,5})(?: [-–] .*)?",
    re.I,
)
# The zone of times that are known as instants, but whose local zone the file does not name. They are shown in UTC.
UNKNOWN_ZONE = datetime.timezone(datetime.timedelta(0), "unknown")
_NO_DAY = np.datetime64("NaT", "D")


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column of parsed times.

    Attributes
    ----------
    local
        The times on the clock, in the unit that was written: months, days or seconds.
    offsets
        The seconds by which each is ahead of UTC, if all say so.
    has_24
        Whether midnight is written as 24:00, so that it ends a day.
    """

    local: Array
    offsets: Array | None = None
    has_24: bool = False


def looks_dated(text: str) -> bool:
    """Tell whether a text has the form of a date, a month, a quarter or a week, perhaps with a time of day."""
    if len(text) >= 70 or not re.search(r"\d", text):  # no date is that long, and the patterns are slow on prose
        return False
    date = text
    if match := re.match(_WITH_CLOCK, text):
        date = re.sub(r"(?<=[-/.]\d\d)[T ]\d\d?$", "", match["date"])  # an hour without minutes
    return any(pattern.fullmatch(date) for pattern in _DATE_FORMS)


def is_compact(text: str) -> bool:
    """Tell whether a text is a time without separators, such as 202003, 20200315, 2020031513 or 20200315T1330."""
    return bool(_COMPACT_WITH_CLOCK.fullmatch(text))


def parse_stamps(texts: pa.Array, date_order: str | None, log: ReadLog) -> Stamps:
    """Parse a column of times. `date_order` is `day_first` or `month_first`, if the user has said which."""
    date_texts, clock_texts = _split(texts)
    dates = pc.dictionary_encode(date_texts)
    clocks = pc.dictionary_encode(clock_texts)
    distinct_clocks = clocks.dictionary.to_pylist()
    has_clock = any(distinct_clocks)
    distinct_days = _days(dates.dictionary.to_pylist(), date_order, has_clock, log)
    days = distinct_days[dates.indices.to_numpy()]
    seconds, offsets = np.array([_clock(text) for text in distinct_clocks]).T
    clock_of_row = clocks.indices.to_numpy()
    is_invalid = np.isnat(days) | np.isnan(seconds)[clock_of_row]
    if is_invalid.any():
        text = texts[int(is_invalid.argmax())].as_py()
        raise InputError(f"{quoted(text)} is not a date, so the order of the rows is unknown. Mend it.")
    if not has_clock:
        return Stamps(days)
    local = days.astype("M8[s]") + seconds.astype(np.int64)[clock_of_row]
    has_24 = DAY in seconds and 0 not in seconds
    if np.isnan(offsets).any():
        return Stamps(local, None, has_24)
    return Stamps(local, offsets.astype(np.int64)[clock_of_row], has_24)


def week_starts(years: Array, weeks: Array) -> Array:
    """Return the Mondays of ISO weeks. Week 1 is the one with 4 January."""
    fourth = (years.astype(int) - 1970).astype("M8[Y]").astype("M8[D]") + 3
    return fourth - calendar.weekday(fourth) + 7 * (weeks.astype(int) - 1)


def _split(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Split each text into its date and its time of day, which may be empty. The common forms need no pattern."""
    sample = [texts[row].as_py() for row in (0, len(texts) // 2, len(texts) - 1)]
    if all(map(is_compact, sample)):
        return _split_after(texts, len("20200315"), "T :_")
    are_iso = all(re.match(r"\d{4}-\d\d-\d\d(T|$)", text) for text in sample)
    if are_iso and pc.min(pc.utf8_length(texts)).as_py() >= len("2020-03-15"):
        return _split_after(texts, len("2020-03-15"), "T ")
    if all(re.match(r"\d+[-/.]\d+[-/.]\d+( |$)", text) for text in sample):
        with_final_space = pc.binary_join_element_wise(texts, "", " ")  # so that each text has a second part
        words = pc.split_pattern(with_final_space, " ", max_splits=1)
        return pc.list_element(words, 0), pc.utf8_trim_whitespace(pc.list_element(words, 1))
    parts = pc.extract_regex(texts, _WITH_CLOCK)
    dates = pc.if_else(parts.is_valid(), parts.field("date"), texts)
    return dates, parts.field("clock").fill_null("")


def _split_after(texts: pa.Array, date_length: int, separators: str) -> tuple[pa.Array, pa.Array]:
    """Split texts whose dates have a fixed length, and drop the `separators` before the time of day."""
    dates = pc.utf8_slice_codeunits(texts, 0, date_length)
    rest = pc.utf8_slice_codeunits(texts, date_length, 99)
    return dates, pc.utf8_ltrim(rest, separators)


def _clock(text: str) -> tuple[float, float]:
    """Parse a time of day as its seconds since midnight and its offset from UTC. What it does not give is NaN."""
    match = _CLOCK.fullmatch(text or "0")
    if not match:
        return np.nan, np.nan
    hour, minute, second, am_or_pm, utc, sign, offset_hours, offset_minutes = match.groups()
    seconds: float = HOUR * hour_of_day(hour, am_or_pm) + 60 * int(minute or 0) + int(second or 0)
    if seconds > DAY or int(minute or 0) >= 60:
        seconds = np.nan
    offset = 0 if utc else np.nan
    if sign:
        offset = HOUR * int(offset_hours) + 60 * int(offset_minutes or 0)
        if sign == "-":
            offset = -offset
    return seconds, offset


def _days(texts: Sequence[str], date_order: str | None, has_clock: bool, log: ReadLog) -> Array:
    """Parse distinct dates. A text that is no date gives NaT."""
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    if 2 * len(matches) <= len(texts):
        iso_texts = [_iso(text) for text in texts]
        days = _from_iso(iso_texts)
        are_months = all(len(iso) == len("2020-03") for iso in iso_texts)
        return days.astype("M8[M]") if are_months else days

    # The year comes last, so either the day or the month may come first.
    years = _full_years(np.array([int(match["year"]) for match in matches]), log)
    orders = ["day_first", "month_first"]
    if date_order in orders:
        orders = [date_order]
    parsed = {}
    for order in orders:
        iso_of_text = {}
        for match, year in zip(matches, years, strict=True):
            if order == "day_first":
                day, month = match["first"], match["second"]
            else:
                month, day = match["first"], match["second"]
            iso_of_text[match[0]] = f"{year}-{int(month):02}-{int(day):02}"
        parsed[order] = _from_iso([iso_of_text.get(text) or _iso(text) for text in texts])
    valid = [days for days in parsed.values() if not np.isnat(days).any()]
    if len(valid) < 2 or np.array_equal(valid[0], valid[1]):
        return min(parsed.values(), key=lambda days: np.isnat(days).sum())
    return _likelier(parsed["day_first"], parsed["month_first"], texts[0], has_clock, log)


def _likelier(day_first: Array, month_first: Array, example: str, has_clock: bool, log: ReadLog) -> Array:
    """Choose the order of day and month that leaves the fewest dates absent, unless the choice is in doubt."""

    def length(days: Array) -> tuple[int, int]:
        """Return the steps and the days from the first date to the last."""
        span = int(np.ptp(days).astype(int))
        step_count = span if has_clock else int(calendar.ticks(days).max())
        return step_count, span

    best, other = sorted([day_first, month_first], key=length)
    steps = np.diff(best).astype(int)
    best_step_count, _ = length(best)
    other_step_count, _ = length(other)
    is_unbroken_run = len(best) >= 8 and best_step_count + 1 == len(best)
    is_only_unbroken_run = is_unbroken_run and other_step_count > len(best)
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    if not (is_only_unbroken_run or is_sorted or np.array_equal(best.argsort(), other.argsort())):
        cause = f"The order of dates such as {quoted(example)} depends on whether the day or the month comes first."
        raise Ambiguous(cause, give(dates="day_first"), give(dates="month_first"))
    if best is day_first:
        log.remark("The dates were read with the day first. If that is wrong, give dates=month_first.")
    else:
        log.remark("The dates were read with the month first. If that is wrong, give dates=day_first.")
    return best


def _full_years(years: Array, log: ReadLog) -> Array:
    """Complete years of two digits so that they form the shortest run, which ends between 1950 and 2049."""
    short_years = np.unique(years[years < 100])
    if not len(short_years):
        return years
    gaps_after = np.diff(short_years, append=short_years[0] + 100)
    last = short_years[np.argmax(gaps_after)]
    century = 2000 if last < 50 else 1900
    full_last = century + last
    log.remark(f"The years have two digits; the last was read as {full_last}.")
    return np.where(years < 100, full_last - (last - years) % 100, years)


def _iso(text: str) -> str:
    """Rewrite a date as 2020-03-15, or a month as 2020-03. The result is empty for any other text."""
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, lone_month = match.groups()
        if lone_month:
            return f"{year}-{int(lone_month):02}"
        return f"{year}-{int(month):02}-{int(day):02}"
    if match := _MONTH_YEAR.fullmatch(text):
        return f"{match[2]}-{int(match[1]):02}"
    if match := _COMPACT.fullmatch(text):
        return "-".join(filter(None, match.groups()))
    if match := _QUARTER.fullmatch(text):
        year = match[1] or match[4]
        quarter = int(match[2] or match[3])
        return f"{year}-{3 * quarter - 2:02}"  # the quarter's first month
    if match := _WEEK.fullmatch(text):
        (monday,) = week_starts(np.array([int(match[1])]), np.array([int(match[2])]))
        return str(monday)
    if not _WITH_MONTH_NAME.fullmatch(text):
        return ""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        date = pd.to_datetime(text, dayfirst=not text[:4].isdigit(), errors="coerce")
    if pd.isna(date):
        return ""
    has_day = len(re.findall(r"\d+", text)) > 1
    form = "%Y-%m-%d" if has_day else "%Y-%m"
    return date.strftime(form)


def _from_iso(iso_texts: Sequence[str]) -> Array:
    """Parse the results of `_iso`. A month gives its first day, and a day that does not exist gives NaT."""
    full_texts = pa.array([f"{iso}-01" if len(iso) == len("2020-03") else iso for iso in iso_texts], pa.string())
    stamps = pc.strptime(full_texts, "%Y-%m-%d", "s", error_is_null=True)
    days = stamps.to_numpy(zero_copy_only=False).astype("M8[D]")
    exists = np.datetime_as_string(days) == full_texts.to_numpy(zero_copy_only=False)  # Arrow accepts 31 February
    return np.where(exists, days, _NO_DAY)
