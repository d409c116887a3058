"""The times of curves, as numpy datetimes: their spacing, and the times that follow."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = NDArray[Any]
_DAY = np.timedelta64(1, "D")


def coarsest(times: Times) -> Times:
    """Convert times to whole days if no time of day is lost by that, and otherwise to seconds."""
    if np.datetime_data(times.dtype)[0] in ("Y", "M", "D"):
        return times
    days = times.astype("M8[D]")
    return days if (days == times).all() else times.astype("M8[s]")


def distinct(times: Times) -> Times:
    """Return `np.unique(times)`, many times faster for a long series that is nearly in order."""
    counts = np.sort(times.view(np.int64), kind="stable")
    is_new = np.append(True, counts[1:] != counts[:-1])[: len(counts)]
    return counts[is_new].view(times.dtype)


def weekday(times: Times) -> NDArray[Any]:
    """Return the day of the week, from 0 for Monday. Day 0 of NumPy's calendar was a Thursday."""
    return (times.astype("M8[D]").astype(np.int64) + 3) % 7


def is_monthly(times: Times) -> bool:
    """Say whether the dates mark months, quarters or years, whose lengths in days differ."""
    if times.dtype in ("M8[Y]", "M8[M]"):
        return True
    gaps = np.diff(distinct(times))
    return len(gaps) > 0 and bool(gaps.min() >= 25 * _DAY) and not (gaps == 28 * _DAY).all()


def is_weekdays_only(times: Times) -> bool:
    """Say whether daily dates span a weekend but include no Saturday or Sunday."""
    if times.dtype != "M8[D]" or len(times) < 2 or np.median(np.diff(distinct(times)).astype(int)) > 2:
        return False
    return bool((weekday(times) < 5).all() and np.ptp(times) >= 6 * _DAY)


def ticks(times: Times) -> NDArray[Any]:
    """Number the times, so that the numbers rise by one at each usual step and by more where times are absent."""
    if is_weekdays_only(times):
        return np.busday_count(times.min(), times)
    if is_monthly(times):
        times = times.astype("M8[M]")
    counts = times.astype(np.int64)
    gaps = np.diff(distinct(counts)).astype(float)
    usual_gap = np.quantile(gaps, 0.25, method="lower") if len(gaps) else 1
    steps_in_gaps = np.round(gaps / usual_gap).clip(1)
    numbers = np.append(0, np.cumsum(steps_in_gaps)).astype(np.int64)
    return numbers[np.searchsorted(distinct(counts), counts)]


def following(times: Times, count: int) -> Times:
    """Return the next `count` times. A series of weekdays skips weekends, but no holidays."""
    ahead = np.arange(1, count + 1)
    last = times[-1]
    if is_weekdays_only(times):
        return np.busday_offset(last, ahead)
    if times.dtype != "M8[Y]" and is_monthly(times):
        months = times.astype("M8[M]")
        later = months[-1] + ahead * _usual_gap(months)
        if times.dtype == months.dtype:
            return later
        ends = (later + 1).astype("M8[D]") - 1
        # A date counts as the end of its month if it is among the last four days.
        at_month_ends = ((times.astype("M8[D]") + 4).astype("M8[M]") > months).all()
        if at_month_ends:
            return ends.astype(times.dtype)
        same_day_of_month = later + (last - months[-1])
        return np.minimum(same_day_of_month, ends).astype(times.dtype)
    return last + ahead * _usual_gap(times)


def _usual_gap(times: Times) -> Any:
    """Return the lower quartile of the gaps between the times, which a few absent times do not move."""
    gaps = np.sort(np.diff(times))
    return gaps[len(gaps) // 4] if len(gaps) else 1
