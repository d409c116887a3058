"""The length of a season, and each curve's place in it."""

from dataclasses import dataclass

import numpy as np

from sim import calendar
from sim.checks import require_count, require_curves
from sim.curves import Array, Curves
from sim.fpca import fpca

_LONGEST = 60
_FOR_SPACING = 8  # times from which their spacing can be told
_CYCLES = 3  # a season is looked for only if it comes this often
_EVIDENCE = 1e-3  # the chance of finding a season in curves that have none
_BY_SPACING = {60: 60, 300: 288, 900: 96, 1800: 48, 3600: 24, 86400: 7, 7 * 86400: 52}


@dataclass(frozen=True)
class Season:
    """A cycle of `length` curves. With times it follows the calendar, so an absent curve shifts no other."""

    length: int = 1

    def phases(self, curves: Curves, ahead: int = 0) -> Array:
        """From 0 to `length` − 1, for each curve and the next `ahead`."""
        if self.length == 1 or curves.times is None:
            return (curves.offset + np.arange(len(curves) + ahead)) % self.length
        more = max(ahead, _FOR_SPACING - len(curves))
        times = np.append(curves.times, np.asarray(curves.next_times(more))) if more else curves.times
        return self._by_calendar(times)[: len(curves) + ahead]

    def _by_calendar(self, times: Array) -> Array:
        if times.dtype == "M8[D]" and self.length == 5 and (calendar.weekday(times) < 5).all():
            return calendar.weekday(times)
        if times.dtype == "M8[D]" and self.length == 52:
            return np.minimum((times - times.astype("M8[Y]")).astype(int) // 7, 51)
        counts = (times.astype("M8[M]") if times.dtype != "M8[Y]" and calendar.is_monthly(times) else times).astype(int)
        if times.dtype == "M8[D]" and self.length % 7 and calendar.is_weekdays_only(times):
            counts = np.busday_count(np.datetime64("1970-01-05"), times)
        return counts // max(int(np.quantile(np.diff(counts), 0.25, method="lower")), 1) % self.length


def check_season(season: int | str | None) -> None:
    require_count("season", season, 1, rules=[None, "none", "auto"])


def season_of(curves: Curves, season: int | str | None) -> Season:
    """`auto` takes the season from the dates, and else from the data."""
    if season == "auto":
        return Season(_from_times(curves) or _found_once(curves))
    if isinstance(season, str | None):
        return Season()
    require_curves(f"season={season}", 2 * season, len(curves), "Lower season.")
    return Season(season)


def _found_once(curves: Curves) -> int:
    by_length: dict[int, int] = curves.growing("season", dict)
    if len(curves) not in by_length:
        by_length[len(curves)] = find_season(curves)
    return by_length[len(curves)]


def find_season(curves: Curves) -> int:
    """The length whose means explain most of what an autoregression leaves of the leading scores, or 1."""
    lengths = range(2, min(_LONGEST, len(curves) // (_CYCLES + 1)) + 1)
    p_values = [season_p_value(curves, Season(length)) for length in lengths]
    if not p_values or min(p_values) > _EVIDENCE / len(lengths):
        return 1
    best = lengths[int(np.argmin(p_values))]
    divisors = (length for length in lengths if best % length == 0 and p_values[length - 2] <= min(p_values))
    return next(divisors)


def season_p_value(curves: Curves, season: Season) -> float:
    """Of an F test for seasonal means beside two own lags and a line, on each of three scores; Bonferroni's bound."""
    from scipy.special import fdtrc

    scores, n = fpca(curves).scores[:, :3], len(curves) - 2
    dummies = np.eye(season.length)[season.phases(curves)[2:]]
    dummies = dummies[:, dummies.any(axis=0)]
    gained, free, p_values = dummies.shape[1] - 1, n - dummies.shape[1] - 3, []
    for score in scores.T if gained > 0 and free > 2 else ():
        columns = np.column_stack([score[1:-1], score[:-2], np.arange(n), score[2:]])
        without = _residual_sum(columns - columns.mean(axis=0))
        within = _residual_sum(columns - dummies @ (dummies.T @ columns / dummies.sum(axis=0)[:, None]))
        p_values.append(
            fdtrc(gained, free, max(without - within, 0) / gained / max(within / free, 1e-12 * score.var()))
        )
    return min(1.0, len(p_values) * min(p_values)) if p_values else 1.0


def _residual_sum(columns: Array) -> float:
    """Of the last column on the others."""
    left = columns[:, -1] - columns[:, :-1] @ np.linalg.lstsq(columns[:, :-1], columns[:, -1])[0]
    return float(left @ left)


def _from_times(curves: Curves) -> int | None:
    """A week of days, a year of weeks, months or quarters, or a day of hours. Years have no season."""
    times = curves.times
    if times is None or len(times) < 3:
        return None
    if calendar.is_monthly(times):
        length = max(12 // int(np.median(np.diff(times.astype("M8[M]").astype(int)))), 1)
    elif calendar.is_weekdays_only(times):
        length = 5
    elif (length := _BY_SPACING.get(int(np.median(np.diff(times.astype("M8[s]").astype(int)))), 0)) == 0:
        return None
    return length if len(curves) >= 2 * length else 1
