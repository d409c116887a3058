"""Labels as times: which curve came first, and which dates are doubled or absent."""

import datetime
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.checks import InputError
from sim.curves import Array
from studies.data.numerals import to_either_number
from studies.data.sheet import quoted

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR_FIRST = re.compile(r"X?([12]\d{3})(?:[-/. ](\d\d?)[-/. ](\d\d?)|[-/ M](\d\d?))((?:[T ]\d.*)?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)((?:,? \d.*)?)")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/]([12]\d{3})")
_NAMED = re.compile(
    rf"(?:\w+,? )?(?:\d\d?\w*[-./ ]+{_MONTH}\W+\d\d|{_MONTH}\W+(?:\d\d?\w*\W+)?\d{{4}}|\d{{4}}\W{_MONTH}).*", re.I
)
_COMPACT = re.compile(r"((?:1[89]|2[01])\d\d)(0[1-9]|1[0-2])([0-3]\d)?")
_NUMBERED = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*)")


@dataclass(frozen=True, eq=False)
class Times:
    """Each label's `position`, in any unit. Row numbers and other codes are not `dated`."""

    positions: Array
    dated: bool

    @property
    def steps(self) -> Array:
        """The gaps between successive times, as multiples of the usual one."""
        gaps = np.diff(np.sort(self.positions))
        usual = np.quantile(gaps[gaps > 0], 0.25, method="lower") if gaps.any() else 1
        return np.maximum(np.round(gaps / usual), 1).astype(int)


def looks_dated(text: str) -> bool:
    return len(text) < 60 and any(each.fullmatch(text) for each in (_YEAR_FIRST, _YEAR_LAST, _MONTH_YEAR, _NAMED))


def numbered(labels: Sequence[str]) -> Array | None:
    """The numbers in labels that are alike but for a number, such as day1, day2 or 400nm, 410nm."""
    numbers = np.array([to_either_number(label) for label in labels])
    if np.isfinite(numbers).all():
        return numbers
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(matches) < len(labels) or len({(match[1], match[3]) for match in matches}) > 1:
        return None
    has_dash = all(match[1] and match[2].startswith("-") for match in matches)  # day-1 is no minus
    return np.array([float(match[2][has_dash:].replace(",", ".")) for match in matches])


def times_of(columns: Sequence[Sequence[str]], convention: str | None) -> Times | None:
    """The times that one or more label columns give: dates if there are any, else numbers."""
    if convention == "ignore" or not columns:
        return None
    spans = [columns[start:stop] for start in range(len(columns)) for stop in range(len(columns), start, -1)]
    found = [times for span in spans[:10] if (times := _times_of(span, convention))]
    if not found:
        _refuse_stray_label(columns)
        return None
    return max(found, key=lambda times: (len(np.unique(times.positions)) == len(times.positions), times.dated))


def chronological(labels: Sequence[str], times: Times | None, remarks: list[str], what: str = "curves") -> Array:
    """The order from oldest to newest. Codes that run neither up nor down keep the file's order."""
    order = np.arange(len(labels))
    if times is None or len(labels) < 2:
        return order
    gaps = np.diff(times.positions)
    if not times.dated and not (gaps < 0).all():
        return order
    order = np.argsort(times.positions, kind="stable")
    doubled = np.flatnonzero(np.diff(times.positions[order]) == 0)
    if len(doubled):
        raise InputError(
            f"The date {quoted(labels[order[doubled[0]]])} is a duplicate ({len(doubled)} in all). "
            "Remove the repeats, or give dates=ignore to keep the file's order."
        )
    if (gaps < 0).any():
        state = (
            "ran newest first and were reversed" if (gaps < 0).all() else "were out of order and were sorted by date"
        )
        remarks.append(f"The {what} {state}.")
    return order


def missing_dates(labels: Sequence[str], times: Times | None) -> str | None:
    """A sentence on the absent dates among `labels`, which are in order."""
    if times is None or not times.dated or len(labels) < 3 or times.steps.max() == 1:
        return None
    after = labels[int(np.argmax(times.steps > 1))]
    return f"Dates are missing: {int((times.steps - 1).sum())} in all, the first after {after}."


def _times_of(columns: Sequence[Sequence[str]], convention: str | None) -> Times | None:
    labels = [" ".join(parts) for parts in zip(*columns, strict=True)]
    if (positions := _date_positions(labels, convention)) is not None:
        return Times(positions, True)
    numbers = numbered(columns[0])
    if numbers is None or len(columns) > 2:
        return None
    is_years = bool(((numbers >= 1800) & (numbers <= 2200)).all())
    if len(columns) == 1:
        return Times(numbers, is_years)
    within = numbered(columns[1])
    if within is None:
        return None
    values, ranks = np.unique(within, return_inverse=True)
    return Times(numbers * len(values) + ranks, is_years)


def _refuse_stray_label(columns: Sequence[Sequence[str]]) -> None:
    for labels in columns:
        strays = [label for label in labels if not _readings(label) or pd.isna(_stamps(_readings(label))).all()]
        if 2 * len(strays) < len(labels):
            culprit = f"{quoted(strays[0])} is not a date" if strays else "The dates do not share one format"
            raise InputError(f"{culprit}, so the order of the rows is unknown. Mend it, or give dates=ignore.")


def _readings(label: str) -> tuple[str, str] | None:
    """The label in ISO form, read day first and month first."""
    if match := _YEAR_FIRST.fullmatch(label):
        clock = re.sub(r"^ (\d\d?)$", r" \1:00", match[5])
        iso = f"{match[1]}-{int(match[2] or match[4]):02}-{int(match[3] or 1):02}{clock}"
    elif match := _YEAR_LAST.fullmatch(label):
        year, first, second = int(match[4]), int(match[1]), int(match[3])
        if year < 100:
            year += 2000 if year <= datetime.date.today().year % 100 + 1 else 1900
        clock = match[5].lstrip(",")
        return f"{year}-{second:02}-{first:02}{clock}", f"{year}-{first:02}-{second:02}{clock}"
    elif match := _MONTH_YEAR.fullmatch(label):
        iso = f"{match[2]}-{int(match[1]):02}-01"
    elif match := _COMPACT.fullmatch(label):
        iso = f"{match[1]}-{match[2]}-{match[3] or '01'}"
    elif looks_dated(label):
        iso = label
    else:
        return None
    return iso, iso


def _stamps(texts: Sequence[str] | None) -> pd.DatetimeIndex:
    late = np.array([bool(re.search(r"[T ]24:00", text)) for text in texts or ()])
    texts = [re.sub(r"([T ])24:00", r"\g<1>00:00", text) for text in texts or ()]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stamps = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
        if stamps.hasnans and not all(re.fullmatch(r"[-\d]{10}([T ][\d:]+)?", text) and "0" in text for text in texts):
            stamps = pd.to_datetime(texts, format="mixed", utc=True, errors="coerce")
    return stamps + pd.to_timedelta(late.astype(int), unit="D")


def _date_positions(labels: list[str], convention: str | None) -> Array | None:
    readings = list(_all_readings(labels))
    if len(readings) < len(labels):
        return None
    day_first, month_first = zip(*readings, strict=True)
    choices = {"day_first": [day_first], "month_first": [month_first]}.get(convention or "", {day_first, month_first})
    candidates = [_positions(stamps) for stamps in map(_stamps, choices) if not stamps.hasnans]
    if len(candidates) < 2:
        return candidates[0] if candidates else None
    candidates.sort(key=lambda positions: Times(positions, True).steps.sum())
    gaps = np.diff(candidates[0])
    if (gaps >= 0).all() or (gaps <= 0).all() or np.array_equal(*np.argsort(candidates, axis=1)):
        return candidates[0]
    raise InputError(
        f"The order of dates such as {quoted(labels[0])} depends on whether the day or the month comes first. "
        "Give dates=day_first or dates=month_first."
    )


def _all_readings(labels: list[str]) -> list[tuple[str, str]]:
    """Stops at the first label that is no date."""
    readings = []
    for label in labels:
        if (reading := _readings(label)) is None:
            break
        readings.append(reading)
    return readings


def _positions(stamps: pd.DatetimeIndex) -> Array:
    """Months for monthly dates, whose lengths differ, and else seconds."""
    months = np.asarray(stamps.year * 12 + stamps.month, dtype=float)
    is_monthly = (stamps.day.nunique() == 1 or stamps.is_month_end.all()) and (
        stamps - stamps.normalize()
    ).nunique() == 1
    return months if is_monthly else np.asarray((stamps - stamps[0]).total_seconds())
