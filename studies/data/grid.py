"""The grid that the points' labels give."""

import re
from collections.abc import Sequence

import numpy as np

from sim.curves import Array
from studies.data.times import numbered

_CLOCK = re.compile(r"(\d\d?)[:h](\d\d)(?::(\d\d))? ?(?:([ap])\.?m\.?)?", re.I)
_SQUEEZED_CLOCK = re.compile(r"X?([012]\d)\.?([0-5]\d)()()")  # 0030, or R's X00.30


def grid_of(labels: Sequence[str]) -> Array | None:
    """Hours for clock times, numbers for numbered labels, and None for other text."""
    hours = clock_hours(labels)
    return numbered(labels) if hours is None else hours


def clock_hours(labels: Sequence[str]) -> Array | None:
    is_squeezed = any(re.match(r"X0\d\.|0\d{3}", label) for label in labels)
    matches = [match for label in labels if (match := (_SQUEEZED_CLOCK if is_squeezed else _CLOCK).fullmatch(label))]
    if not labels or len(matches) < len(labels):
        return None
    hours = np.array([_hours(*match.groups()) for match in matches])
    steps = np.diff(hours)
    if (steps < 0).sum() == 1 and hours[-1] <= hours[0] and len(hours) > 2:  # the day runs past midnight
        hours[1:] += 24 * np.cumsum(steps < 0)
    return hours


def _hours(hour: str, minute: str, second: str | None, half: str | None) -> float:
    whole = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return whole + int(minute) / 60 + int(second or 0) / 3600
