"""When clocks change, for files that give local times without their zone."""

import numpy as np
import pandas as pd

from sim.curves import calendar
from sim.curves.series import Array

HOUR = 3600
DAY = 86400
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


def is_skipped(local: Array) -> Array:
    """Whether each time did not exist in one of the main zones. Operators differ by an hour in how they name it."""
    return _is_void(local, skipped=True)


def is_repeated(local: Array) -> Array:
    """Whether each time may have come twice: in one of the main zones, or early on a Sunday in spring or autumn."""
    return _is_void(local, skipped=False) | (is_usual_day(local) & (local.astype(np.int64) % DAY < 4 * HOUR))


def is_usual_day(local: Array) -> Array:
    months = local.astype("M8[M]").astype(np.int64) % 12 + 1
    return (calendar.weekday(local) == 6) & np.isin(months, (3, 4, 9, 10, 11))


def is_short_day(days: Array) -> Array:
    skipped = is_skipped((days.astype("M8[s]")[:, None] + HOUR * np.arange(4)).ravel())
    return np.asarray(skipped.reshape(-1, 4).any(axis=1))


def _is_void(local: Array, skipped: bool) -> Array:
    void = np.zeros(len(local), bool)
    at_night = np.flatnonzero((local.astype(np.int64) + 2 * HOUR) % DAY < 7 * HOUR)
    if not len(at_night):
        return void
    stamps = pd.DatetimeIndex(np.concatenate([local[at_night], local[at_night] - HOUR]))
    settled = np.ones(len(stamps), bool)
    for zone in _ZONES:
        if skipped:
            found = stamps.tz_localize(zone, ambiguous=settled, nonexistent="NaT")
        else:
            found = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward")
        void[at_night] |= found.isna().reshape(2, -1).any(axis=0)
    return void
