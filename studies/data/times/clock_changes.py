"""When clocks change, for files that give local times without their zone."""

import numpy as np
import pandas as pd

from sim.curves import calendar
from sim.curves.series import Array

HOUR = 3600  # seconds
DAY = 86400

# One zone for each of the main rules of daylight saving time.
_ZONES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Athens",
    "America/New_York",
    "America/Mexico_City",
    "America/Santiago",
    "America/Sao_Paulo",
    "Australia/Sydney",
    "Pacific/Auckland",
    "Asia/Jerusalem",
    "Asia/Tehran",
    "Africa/Cairo",
)
_SUNDAY = 6
_MONTHS_OF_CHANGES = (3, 4, 9, 10, 11)


def is_skipped(local: Array) -> Array:
    """Tell for each time whether it did not exist in one of the main zones."""
    return _is_irregular(local, skipped=True)


def is_repeated(local: Array) -> Array:
    """Tell for each time whether it may have come twice: in a main zone, or early on a Sunday in spring or autumn."""
    is_early = local.astype(np.int64) % DAY < 4 * HOUR
    return _is_irregular(local, skipped=False) | (is_usual_day(local) & is_early)


def is_usual_day(local: Array) -> Array:
    """Tell for each time whether it is on a Sunday in a month in which clocks usually change."""
    months = local.astype("M8[M]").astype(np.int64) % 12 + 1
    return (calendar.weekday(local) == _SUNDAY) & np.isin(months, _MONTHS_OF_CHANGES)


def is_short_day(days: Array) -> Array:
    """Tell for each day whether one of its first four hours did not exist in one of the main zones."""
    first_hours = days.astype("M8[s]")[:, None] + HOUR * np.arange(4)
    return np.asarray(is_skipped(first_hours.ravel()).reshape(-1, 4).any(axis=1))


def _is_irregular(local: Array, skipped: bool) -> Array:
    """Tell for each time whether one of the main zones `skipped` it, or else whether one repeated it.

    The hour before counts too, since some operators name an hour by its end.
    """
    is_irregular = np.zeros(len(local), bool)
    at_night = np.flatnonzero((local.astype(np.int64) + 2 * HOUR) % DAY < 7 * HOUR)  # from 22:00 to 05:00
    if not len(at_night):
        return is_irregular
    stamps = pd.DatetimeIndex(np.concatenate([local[at_night], local[at_night] - HOUR]))
    for zone in _ZONES:
        if skipped:
            in_zone = stamps.tz_localize(zone, ambiguous=np.ones(len(stamps), bool), nonexistent="NaT")
        else:
            in_zone = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward")
        is_irregular[at_night] |= in_zone.isna().reshape(2, -1).any(axis=0)
    return is_irregular
