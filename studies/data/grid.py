"""The grid that the points' labels give."""

import re
from collections.abc import Sequence

import numpy as np

from sim.curves.series import Array
from studies.data.tables.numerals import to_either_number

SUMMARY_NAME = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|insgesamt|mean|average|avg|mittel(wert)?|median|ann|annual):?", re.I
)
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
_ENGLISH = [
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
_MONTH_NAMES = [re.compile(rf"({short}|{long})\.?", re.I) for short, long in zip(_MONTHS, _ENGLISH, strict=True)]
_WEEKDAYS = [
    re.compile(rf"{day}(s|r|rs|nes|ur)?(day)?\.?", re.I) for day in ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
]

_TIME = r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:([ap])\.?m\.?)?"
_CLOCK = re.compile(rf"{_TIME}(?: ?(?:-|–|to) ?\d\d?[:h]\d\d.*)?", re.I)  # a span stands for its start
_SQUEEZED_CLOCK = re.compile(r"X?([012]\d)\.?([0-5]\d)()()")  # 0030, or R's X00.30
_WHOLE_HOUR = re.compile(r"(\d\d?)()() ?([ap])\.?m\.?", re.I)
_NUMBERED = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*)")

_AMOUNT = r"(\d+(?:[.,]\d+)?)"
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
_BELOW = re.compile(r"(?:<|under|less than|below|lt|unter)\W*(\d+)(?: ?(?:years?|yrs?|y))?", re.I)
_CLASS = re.compile(
    r"(?:[>≥]=?|<=|≤|ge|over|ab)?\W*(\d+)"
    r"(?:\W*(?:[-–_.]|to|bis)\W*\d+)?(?:\W*(?:years?|yrs?|y|jahre?))?"
    r"(?:\W*(?:plus|p|(?:and|or|&|und)\W*\w+|over))?[ +\-._]*(?:years?)?",
    re.I,
)


def grid_of(labels: Sequence[str]) -> Array | None:
    """The place of each label, or None unless all are of one of these kinds."""
    if not len(labels):
        return None
    for parse in (clock_hours, numbered, _with_units, _age_classes, in_cycle):
        if (grid := parse(labels)) is not None:
            return grid
    return None


def clock_hours(labels: Sequence[str]) -> Array | None:
    """Hours since midnight, and beyond 24 where the labels run on into the next day."""
    is_squeezed = any(re.match(r"X0\d\.|0\d{3}", label) for label in labels)
    matches = []
    for label in labels:
        match = (
            _SQUEEZED_CLOCK.fullmatch(label) if is_squeezed else _CLOCK.fullmatch(label) or _WHOLE_HOUR.fullmatch(label)
        )
        if not match:
            return None
        matches.append(match)
    hours = np.array([_hours(*match.groups()) for match in matches])
    steps = np.diff(hours)
    if (steps < 0).sum() == 1 and hours[-1] <= hours[0] and len(hours) > 2:
        hours[1:] += 24 * np.cumsum(steps < 0)
    return hours if len(hours) else None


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


def month_numbers(labels: Sequence[str]) -> Array | None:
    return _ranks(labels, _MONTH_NAMES)


def common_start(texts: Sequence[str]) -> str:
    first = min(texts)
    last = max(texts)
    return next((first[:at] for at, (one, other) in enumerate(zip(first, last, strict=False)) if one != other), first)


def _hours(hour: str, minute: str, second: str | None, half: str | None) -> float:
    whole = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return whole + int(minute or 0) / 60 + int(second or 0) / 3600


def _cores(labels: Sequence[str]) -> list[str]:
    """Without the code or the words that all have at either end."""
    prefix = re.sub(r"\d[\d.,]*$", "", common_start(labels))
    suffix = re.sub(r"^[^\W_]*", "", common_start([label[len(prefix) :][::-1] for label in labels])[::-1])
    return [label[len(prefix) : len(label) - len(suffix)].strip(" _").lower() for label in labels]


def _with_units(labels: Sequence[str]) -> Array | None:
    """Maturities in years, as in 3 Mo, 1Y6M, M3 or DGS10 beside DGS3MO; else hours, metres or hertz."""
    overnight = np.array([label.lower() in ("on", "o/n", "overnight") for label in labels])
    cores = _cores([label for label, is_overnight in zip(labels, overnight, strict=True) if not is_overnight] or [""])
    cores = [re.sub(rf"^([a-z]+)[ _]?{_AMOUNT}$", r"\2\1", core) for core in cores]
    term = rf"{_AMOUNT}[ ._-]*([a-zµμ]*)[ ._]*"
    if not all(len(core) < 30 and re.fullmatch(rf"{term}(?:(?<![\d.,_ ])\s?{term})?", core) for core in cores):
        return None
    terms = [re.findall(term, core) for core in cores]
    for units in _UNITS:
        used = {unit for term in terms for _, unit in term}
        sizes = {unit: size for unit in used for names, size in units.items() if re.fullmatch(names, unit)}
        if len(sizes) == len(used) and used != {""}:
            grid = np.full(len(labels), 1 / 365)
            grid[~overnight] = [
                sum(float(amount.replace(",", ".")) * sizes[unit] for amount, unit in term) for term in terms
            ]
            return grid
    return None


def _age_classes(labels: Sequence[str]) -> Array | None:
    """The lower bounds of classes such as <1, 1-4, 15 to 19 years, Y_GE85 or 110+."""
    bounds = []
    for label in labels:
        core = _age_core(label)
        below = _BELOW.fullmatch(core)
        match = _CLASS.fullmatch(core)
        if below:
            bounds.append(-float(below[1]))
        elif match:
            bounds.append(float(match[1]))
        else:
            return None
    grid = np.array(bounds)
    width = np.median(np.diff(np.sort(grid[grid >= 0]))) if (grid >= 0).sum() > 1 else 1
    grid = np.where(grid < 0, np.maximum(-grid - width, 0), grid)  # an open first class is as wide as the others
    return grid if len(set(grid)) == len(grid) and grid.max() <= 150 else None


def age_span(label: str) -> tuple[float, float] | None:
    """The first and the last age of a class."""
    core = _age_core(label)
    if below := _BELOW.fullmatch(core):
        return 0, float(below[1]) - 1
    if not _CLASS.fullmatch(core) or re.search(r"\d\.\d", core):
        return None
    first, *last = map(float, re.findall(r"\d+", core))
    if re.match(r"<=|≤", core) or re.search(r"(under|younger|less|-)$", core, re.I):
        return 0, first
    is_open = re.search(r"[>≥+]|^ge|^ab|over|plus|older|more|\dp$", core, re.I)
    return first, np.inf if is_open else max([first, *last])


def _age_core(label: str) -> str:
    core = re.sub(r"^(ages?|aged|alter|[xya])?[ _.]*(?=\d|[<>≥≤]|under|less|lt|ge)", "", label, flags=re.I)
    return re.sub(r"_(?!\d)", " ", core)


def in_cycle(labels: Sequence[str]) -> Array | None:
    """Months or weekdays. A run of them may start anywhere, as a fiscal year does."""
    for names in (_MONTH_NAMES, _WEEKDAYS):
        if (ranks := _ranks(labels, names)) is not None:
            is_run = (np.diff(ranks) % len(names) == 1).all()
            return np.arange(1.0, len(ranks) + 1) if is_run else ranks
    return None


def _ranks(labels: Sequence[str], names: Sequence[re.Pattern[str]]) -> Array | None:
    ranks = []
    for label in labels:
        ranks.append(next((rank for rank, name in enumerate(names, 1) if name.fullmatch(label)), 0))
        if not ranks[-1]:
            return None
    return np.array(ranks, float)
