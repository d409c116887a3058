"""The grid that the points' labels give."""

import os
import re
from collections.abc import Mapping, Sequence

import numpy as np

from sim.curves.series import Array
from studies.data.tables.numerals import to_either_number

SUMMARY_NAME = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|insgesamt|mean|average|avg|mittel(wert)?|median|ann|annual):?", re.I
)
# Short names of the months in English, German, French and Spanish.
_MONTHS = (
    "jan|januar|janv|ene",
    "feb|februar|févr?|fevr?",
    "mar|mär|märz|mrz|mars",
    "apr|avr|abr",
    "may|mai",
    "jun|juni|juin",
    "jul|juli|juil",
    "aug|août?|ago",
    "sep|sept",
    "oct|okt|oktober",
    "nov",
    "dec|dez|dezember|déc|dic",
)
_ENGLISH_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_MONTH_NAMES = [re.compile(rf"({short}|{long})\.?", re.I) for short, long in zip(_MONTHS, _ENGLISH_MONTHS, strict=True)]
_WEEKDAYS = [
    re.compile(rf"{day}(s|r|rs|nes|ur)?(day)?\.?", re.I) for day in ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
]

_TIME = r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:([ap])\.?m\.?)?"
_CLOCK = re.compile(rf"{_TIME}(?:\s?(?:-|–|to)\s?\d\d?[:h]\d\d.*)?", re.I)  # a span stands for its start
# The empty groups give these patterns the four groups of `_CLOCK`: hour, minute, second, and a or p.
_CLOCK_WITHOUT_COLON = re.compile(r"X?([012]\d)\.?([0-5]\d)()()")  # 0030, or R's X00.30
_WHOLE_HOUR = re.compile(r"(\d\d?)()() ?([ap])\.?m\.?", re.I)
_NUMBERED = re.compile(r"(?P<before>\D*?)(?P<number>-?\d+(?:[.,]\d+)?)(?P<after>\D*)")

_AMOUNT = r"(\d+(?:[.,]\d+)?)"
# The size of each unit in years, hours, metres and hertz. The first system that has all units of a header is used.
_UNITS = (
    {
        "d|days?": 1 / 365,
        "w|wks?|weeks?": 7 / 365,
        "m|mos?|mths?|mon|months?|monate?": 1 / 12,
        "y|yrs?|years?|j|jahre?|a|": 1,
    },
    {"ms": 1 / 3.6e6, "s|secs?": 1 / 3600, "m|mins?|minutes?": 1 / 60, "h|hrs?|hours?": 1, "d|days?": 24},
    {"nm": 1e-9, "[uµμ]m": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3},
    {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9},
)
_OLDEST_AGE = 150  # spans of larger numbers are years or some other classes
_AGES_BELOW = re.compile(r"(?:<|under|less than|below|lt|unter)\W*(\d+)(?: ?(?:years?|yrs?|y))?", re.I)
_AGE_CLASS = re.compile(
    r"(?:[>≥]=?|<=|≤|ge|over|ab)?\W*(\d+)"
    r"(?:\W*(?:[-–_.]|to|bis)\W*\d+)?(?:\W*(?:years?|yrs?|y|jahre?))?"
    r"(?:\W*(?:plus|p|(?:and|or|&|und)\W*\w+|over))?[ +\-._]*(?:years?)?",
    re.I,
)


def grid_of(labels: Sequence[str]) -> Array | None:
    """Return the point of each label, if all are clock times, numbers, days, amounts, ages, months or weekdays."""
    if not len(labels):
        return None
    for parse in (clock_hours, numbered, _days_of_year, _with_units, _age_classes, in_cycle):
        if (grid := parse(labels)) is not None:
            return grid
    return None


def clock_hours(labels: Sequence[str]) -> Array | None:
    """Parse clock times as hours since midnight. Where they run on into the next day, the hours go beyond 24."""
    lacks_colons = any(re.match(r"X0\d\.|0\d{3}", label) for label in labels)
    hours = np.empty(len(labels))
    for index, label in enumerate(labels):
        if lacks_colons:
            match = _CLOCK_WITHOUT_COLON.fullmatch(label)
        else:
            match = _CLOCK.fullmatch(label) or _WHOLE_HOUR.fullmatch(label)
        if not match:
            return None
        hour, minute, second, am_or_pm = match.groups()
        hours[index] = hour_of_day(hour, am_or_pm) + int(minute or 0) / 60 + int(second or 0) / 3600
    midnights = np.flatnonzero(np.diff(hours) < 0)
    if len(midnights) == 1 and hours[-1] <= hours[0] and len(hours) > 2:
        hours[midnights[0] + 1 :] += 24
    return hours if len(hours) else None


def hour_of_day(hour: str, am_or_pm: str | None) -> int:
    """Convert an hour to the 24-hour clock. `am_or_pm` is the letter a or p, if there is one."""
    if not am_or_pm:
        return int(hour)
    return int(hour) % 12 + (12 if am_or_pm.lower() == "p" else 0)


def numbered(labels: Sequence[str]) -> Array | None:
    """Return the numbers in labels that are alike but for a number, such as day1, day2 or 400nm, 410nm."""
    numbers = np.array([to_either_number(label) for label in labels])
    if np.isfinite(numbers).all():
        return numbers
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    surroundings = {(match["before"], match["after"]) for match in matches}
    if len(matches) < len(labels) or len(surroundings) > 1:
        return None
    numbers = np.array([float(match["number"].replace(",", ".")) for match in matches])
    has_hyphens = all(match["before"] and match["number"].startswith("-") for match in matches)  # as in day-1
    return np.abs(numbers) if has_hyphens else numbers


def label_numbers(labels: Sequence[str]) -> Array | None:
    """Return the numbers that put labels of curves in order. A span of years, such as 1990-1994, gives its first."""
    spans = [re.fullmatch(r"([12]\d{3}) ?(?:-|–|/|_|to) ?(?:[12]\d)?\d\d", label) for label in labels]
    if all(spans):
        return np.array([float(span[1]) for span in spans if span])
    return numbered(labels)


def month_numbers(labels: Sequence[str]) -> Array | None:
    """Return 1 for January and so on, if all labels are names of months."""
    return _ranks(labels, _MONTH_NAMES)


def in_cycle(labels: Sequence[str]) -> Array | None:
    """Number months or weekdays from 1. A run of consecutive ones may start anywhere, as a fiscal year does."""
    for names in (_MONTH_NAMES, _WEEKDAYS):
        if (ranks := _ranks(labels, names)) is not None:
            is_run = (np.diff(ranks) % len(names) == 1).all()
            return np.arange(1.0, len(ranks) + 1) if is_run else ranks
    return None


def age_span(label: str) -> tuple[float, float] | None:
    """Return the first and the last age of a class, or None if the label is no class of ages."""
    bare_label = _bare_age_class(label)
    if below := _AGES_BELOW.fullmatch(bare_label):
        return 0, float(below[1]) - 1
    if not _AGE_CLASS.fullmatch(bare_label) or re.search(r"\d\.\d", bare_label):
        return None
    ages = [float(age) for age in re.findall(r"\d+", bare_label)]
    if re.match(r"<=|≤", bare_label) or re.search(r"(under|younger|less|-)$", bare_label, re.I):
        return 0, ages[0]
    if re.search(r"[>≥+]|^ge|^ab|over|plus|older|more|\dp$", bare_label, re.I):
        return ages[0], np.inf
    return ages[0], max(ages)


def common_start(texts: Sequence[str]) -> str:
    """Return the longest text with which all texts start."""
    return os.path.commonprefix(list(texts))  # noqa: RUF071 (these are no paths)


def _days_of_year(labels: Sequence[str]) -> Array | None:
    """Number a run of days such as jan01, jan02, … or 1 Jan, 2 Jan, … by their place in the year.

    jan01 could also be January 2001, so the labels must be consecutive days. A run may pass the end of the year.
    """
    months = []
    days = []
    for label in labels:
        month_first = re.fullmatch(r"(?P<month>[^\W\d_]+)[-_./ ]*(?P<day>\d\d?)", label)
        parts = month_first or re.fullmatch(r"X?(?P<day>\d\d?)[-_./ ]*(?P<month>[^\W\d_]+)", label)
        if not parts:
            return None
        month = month_numbers([parts["month"]])
        if month is None:
            return None
        months.append(int(month[0]))
        days.append(int(parts["day"]))
    february = 29 if (2, 29) in zip(months, days, strict=True) else 28
    month_starts = np.cumsum([0, 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    days_of_year = month_starts[np.array(months) - 1] + days
    if len(labels) < 2 or (np.diff(days_of_year) % month_starts[-1] != 1).any():
        return None
    return days_of_year[0] + np.arange(float(len(labels)))


def _without_common_ends(labels: Sequence[str]) -> list[str]:
    """Remove the code or the words that all labels have at either end. Digits and units stay."""
    prefix = re.sub(r"\d[\d.,]*$", "", common_start(labels))
    common_end = common_start([label[len(prefix) :][::-1] for label in labels])[::-1]
    suffix = re.sub(r"^[^\W_]*", "", common_end)
    return [label[len(prefix) : len(label) - len(suffix)].strip(" _").lower() for label in labels]


def _with_units(labels: Sequence[str]) -> Array | None:
    """Parse maturities in years, as in 3 Mo, 1Y6M, M3 or DGS10 beside DGS3MO, or else hours, metres or hertz."""
    is_overnight = np.array([label.lower() in ("on", "o/n", "overnight") for label in labels])
    others = [label for label, is_left_out in zip(labels, is_overnight, strict=True) if not is_left_out]
    texts = _without_common_ends(others or [""])
    texts = [re.sub(rf"^([a-z]+)[ _]?{_AMOUNT}$", r"\2\1", text) for text in texts]  # m3 is 3m
    term = rf"{_AMOUNT}[ ._-]*([a-zµμ]*)[ ._]*"
    one_or_two_terms = rf"{term}(?:(?<![\d.,_ ])\s?{term})?"
    if not all(len(text) < 30 and re.fullmatch(one_or_two_terms, text) for text in texts):  # slow on long texts
        return None
    terms_of_labels = [re.findall(term, text) for text in texts]
    used_units = {unit for terms in terms_of_labels for _, unit in terms}
    if used_units == {""}:
        return None
    for system in _UNITS:
        sizes = _sizes_of_units(used_units, system)
        if len(sizes) < len(used_units):
            continue
        totals = []
        for terms in terms_of_labels:
            totals.append(sum(float(amount.replace(",", ".")) * sizes[unit] for amount, unit in terms))
        grid = np.full(len(labels), 1 / 365)  # overnight is one day
        grid[~is_overnight] = totals
        return grid
    return None


def _sizes_of_units(units: set[str], system: Mapping[str, float]) -> dict[str, float]:
    """Return the size of each of the units that this system in `_UNITS` knows."""
    sizes = {}
    for unit in units:
        for spellings, size in system.items():
            if re.fullmatch(spellings, unit):
                sizes[unit] = size
    return sizes


def _age_classes(labels: Sequence[str]) -> Array | None:
    """Return the lower bounds of classes such as <1, 1-4, 15 to 19 years, Y_GE85 or 110+."""
    ages = np.empty(len(labels))
    is_upper_bound = np.zeros(len(labels), bool)
    for index, label in enumerate(labels):
        bare_label = _bare_age_class(label)
        below = _AGES_BELOW.fullmatch(bare_label)
        match = below or _AGE_CLASS.fullmatch(bare_label)
        if not match:
            return None
        ages[index] = float(match[1])
        is_upper_bound[index] = below is not None

    # A class such as "under 15" is taken to be as wide as the others.
    lower_bounds = np.sort(ages[~is_upper_bound])
    width = np.median(np.diff(lower_bounds)) if len(lower_bounds) > 1 else 1
    grid = np.where(is_upper_bound, np.maximum(ages - width, 0), ages)
    return grid if len(set(grid)) == len(grid) and grid.max() <= _OLDEST_AGE else None


def _bare_age_class(label: str) -> str:
    """Remove a leading word such as "age" or Eurostat's Y from the label of a class."""
    bare_label = re.sub(r"^(ages?|aged|alter|[xya])?[ _.]*(?=\d|[<>≥≤]|under|less|lt|ge)", "", label, flags=re.I)
    return re.sub(r"_(?!\d)", " ", bare_label)


def _ranks(labels: Sequence[str], names: Sequence[re.Pattern[str]]) -> Array | None:
    """Return the number, from 1, of the name that each label matches, or None if one matches none."""
    ranks = []
    for label in labels:
        rank = next((rank for rank, name in enumerate(names, 1) if name.fullmatch(label)), None)
        if rank is None:
            return None
        ranks.append(rank)
    return np.array(ranks, float)
