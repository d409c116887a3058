"""Dates and times of day as people write them. Each distinct date and each distinct time is parsed once."""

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
from studies.data.account import Account, Doubt, offer
from studies.data.sheet import quoted

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR_FIRST = re.compile(r"X?([12]\d{3})(?:[-/. ](\d\d?)[-/. ](\d\d?)|[-/ M](\d\d?))\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/]([12]\d{3})")
_QUARTER = re.compile(r"([12]\d{3})[- ]?Q([1-4])|Q([1-4])[- /]?([12]\d{3})", re.I)
_WEEK = re.compile(r"([12]\d{3})[- ]?W(\d\d?)", re.I)
_NAMED = re.compile(
    rf"(?:[a-z]+,? )?(?:\d\d?[a-z]*[-./ ]*{_MONTH}\W*\d\d(?:\d\d)?"
    rf"|{_MONTH}\W+(?:\d\d?[a-z]*\W+)?\d{{4}}|\d{{4}}\W{_MONTH}(?:\W\d\d?)?)",
    re.I,
)
_COMPACT = re.compile(r"((?:1[89]|2[01])\d\d)(0[1-9]|1[0-2])([0-3]\d)?")
_WITH_CLOCK = r"^(?P<date>.*?\d\.?)(?:(?:,? +|[T_])(?P<clock>\d\d?[:h]\d\d.*|\d\d? ?[aApP][mM]))?$"
_CLOCK = re.compile(
    r"(\d\d?)(?:[:h]?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:(Z|UTC|GMT)?(?:([-+])(\d\d?):?(\d\d)?)?|[A-Z]{3,5})(?: [-–] .*)?",
    re.I,
)
_NO_DAY = np.datetime64("NaT", "D")


@dataclass(frozen=True, eq=False)
class Stamps:
    """`local` are the times on the clock, in the unit that was written: months, days or seconds.

    `offsets` from UTC are in seconds, where all have one. With `has_24`, a day ends at 24:00.
    """

    local: Array
    offsets: Array | None = None
    has_24: bool = False
    is_weekly: bool = False


def looks_dated(text: str) -> bool:
    if len(text) >= 70 or not re.search(r"\d", text):
        return False
    match = re.match(_WITH_CLOCK, text)
    date = re.sub(r"(?<=[-/.]\d\d)[T ]\d\d?$", "", match["date"]) if match else text
    return any(pattern.fullmatch(date) for pattern in (_YEAR_FIRST, _YEAR_LAST, _MONTH_YEAR, _NAMED, _QUARTER, _WEEK))


def is_compact(text: str) -> bool:
    """As 202003, 20200315, 2020031513 or 20200315T1330."""
    return bool(re.fullmatch(rf"{_COMPACT.pattern}(?(3)(?:[T :_]?[012]\d(?::?[0-5]\d){{0,2}}Z?)?)", text))


def parse_stamps(texts: pa.Array, convention: str | None, account: Account) -> Stamps:
    dates, clocks = (pc.dictionary_encode(pieces) for pieces in _split(texts))
    written = clocks.dictionary.to_pylist()
    has_clock = any(written)
    days = _days(dates.dictionary.to_pylist(), convention, has_clock, account)[dates.indices.to_numpy()]
    seconds, offsets = np.array([_clock(text) for text in written]).T
    codes = clocks.indices.to_numpy()
    if (bad := np.isnat(days) | np.isnan(seconds)[codes]).any():
        raise InputError(
            f"{quoted(texts[int(bad.argmax())].as_py())} is not a date, so the order of the rows is unknown. Mend it."
        )
    if not has_clock:
        return Stamps(days, is_weekly=bool(_WEEK.fullmatch(texts[0].as_py())))
    local = days.astype("M8[s]") + seconds.astype(np.int64)[codes]
    has_24 = 86400 in seconds and 0 not in seconds
    return Stamps(local, None if np.isnan(offsets).any() else offsets.astype(np.int64)[codes], has_24)


def week_starts(years: Array, weeks: Array) -> Array:
    """The Mondays of ISO weeks."""
    fourth = (years.astype(int) - 1970).astype("M8[Y]").astype("M8[D]") + 3
    return fourth - calendar.weekday(fourth) + 7 * (weeks.astype(int) - 1)


def _split(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The date and the time of day, which may be empty."""
    sample = [texts[row].as_py() for row in (0, len(texts) // 2, len(texts) - 1)]
    if all(map(is_compact, sample)):
        return pc.utf8_slice_codeunits(texts, 0, 8), pc.utf8_ltrim(pc.utf8_slice_codeunits(texts, 8, 99), "T :_")
    if all(re.match(r"\d{4}-\d\d-\d\d(T|$)", text) for text in sample) and pc.min(pc.utf8_length(texts)).as_py() >= 10:
        return pc.utf8_slice_codeunits(texts, 0, 10), pc.utf8_ltrim(pc.utf8_slice_codeunits(texts, 10, 99), "T ")
    if all(re.match(r"\d+[-/.]\d+[-/.]\d+( |$)", text) for text in sample):
        words = pc.split_pattern(pc.binary_join_element_wise(texts, "", " "), " ", max_splits=1)
        return pc.list_element(words, 0), pc.utf8_trim_whitespace(pc.list_element(words, 1))
    parts = pc.extract_regex(texts, _WITH_CLOCK)
    return pc.if_else(parts.is_valid(), parts.field("date"), texts), parts.field("clock").fill_null("")


def _clock(text: str) -> tuple[float, float]:
    """The seconds since midnight and the offset from UTC, or NaN."""
    match = _CLOCK.fullmatch(text or "0")
    if not match:
        return np.nan, np.nan
    hour, minute, second, half, utc, sign, offset_hours, offset_minutes = match.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0) + int(second or 0)
    offset = (
        int(f"{sign}1") * (3600 * int(offset_hours) + 60 * int(offset_minutes or 0)) if sign else 0 if utc else np.nan
    )
    return (seconds if seconds <= 86400 and int(minute or 0) < 60 else np.nan), offset


def _days(texts: Sequence[str], convention: str | None, has_clock: bool, account: Account) -> Array:
    """NaT for a text that is no date."""
    if len(matches := [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]) * 2 <= len(texts):
        isos = [_iso(text) for text in texts]
        days = _from_iso(isos)
        return days.astype("M8[M]") if all(len(iso) == 7 for iso in isos) else days
    years = _full_years(np.array([int(match[4]) for match in matches]), account)
    found = {match[0]: (year, int(match[1]), int(match[3])) for match, year in zip(matches, years, strict=True)}
    orders = {"day_first": ["{0}-{2:02}-{1:02}"], "month_first": ["{0}-{1:02}-{2:02}"]}
    forms = orders.get(convention or "", [*orders["day_first"], *orders["month_first"]])
    readings = [
        _from_iso([form.format(*found[text]) if text in found else _iso(text) for text in texts]) for form in forms
    ]
    valid = [days for days in readings if not np.isnat(days).any()]
    if len(valid) < 2 or np.array_equal(valid[0], valid[1]):
        return min(readings, key=lambda days: np.isnat(days).sum())
    return _likelier(valid, texts[0], has_clock, account)


def _likelier(readings: list[Array], example: str, has_clock: bool, account: Account) -> Array:
    """Of day first and month first, the reading with the fewest absent dates."""

    def length(days: Array) -> tuple[int, int]:
        span = int(np.ptp(days).astype(int))
        return span if has_clock else int(calendar.ticks(days).max()), span

    best, other = sorted(readings, key=length)
    gaps = np.diff(best).astype(int)
    is_plain = 8 <= length(best)[0] + 1 == len(best) < length(other)[0]
    if not (is_plain or (gaps >= 0).all() or (gaps <= 0).all() or np.array_equal(best.argsort(), other.argsort())):
        cause = f"The order of dates such as {quoted(example)} depends on whether the day or the month comes first."
        raise Doubt(cause, offer(dates="day_first"), offer(dates="month_first"))
    order, key = ("day", "month_first") if best is readings[0] else ("month", "day_first")
    account.remark(f"The dates were read with the {order} first. If that is wrong, give dates={key}.")
    return best


def _full_years(years: Array, account: Account) -> Array:
    """Two-digit years form the shortest run, which ends between 1950 and 2049."""
    short = np.unique(years[years < 100])
    if not len(short):
        return years
    last = short[np.argmax(np.diff(short, append=short[0] + 100))]
    end = last + (2000 if last < 50 else 1900)
    account.remark(f"The years have two digits; the last was read as {end}.")
    return np.where(years < 100, end - (last - years) % 100, years)


def _iso(text: str) -> str:
    """A day or a month in ISO form, or nothing."""
    if match := _YEAR_FIRST.fullmatch(text):
        return f"{match[1]}-{int(match[4]):02}" if match[4] else f"{match[1]}-{int(match[2]):02}-{int(match[3]):02}"
    if match := _MONTH_YEAR.fullmatch(text):
        return f"{match[2]}-{int(match[1]):02}"
    if match := _COMPACT.fullmatch(text):
        return "-".join(filter(None, match.groups()))
    if match := _QUARTER.fullmatch(text):
        return f"{match[1] or match[4]}-{3 * int(match[2] or match[3]) - 2:02}"
    if match := _WEEK.fullmatch(text):
        return str(week_starts(np.array([int(match[1])]), np.array([int(match[2])]))[0])
    if not _NAMED.fullmatch(text):
        return ""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        day = pd.to_datetime(text, dayfirst=not text[:4].isdigit(), errors="coerce")
    return "" if pd.isna(day) else day.strftime("%Y-%m-%d" if len(re.findall(r"\d+", text)) > 1 else "%Y-%m")


def _from_iso(isos: Sequence[str]) -> Array:
    full = pa.array([iso if len(iso) != 7 else f"{iso}-01" for iso in isos], pa.string())
    days = pc.strptime(full, "%Y-%m-%d", "s", error_is_null=True).to_numpy(zero_copy_only=False).astype("M8[D]")
    is_real = np.datetime_as_string(days) == full.to_numpy(zero_copy_only=False)  # 31 February is not 2 March
    return np.where(is_real, days, _NO_DAY)
