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
    p_values = _p_values(curves, [Season(length) for length in lengths]) if lengths else []
    if not p_values or min(p_values) > _EVIDENCE / len(lengths):
        return 1
    best = lengths[int(np.argmin(p_values))]
    divisors = (length for length in lengths if best % length == 0 and p_values[length - 2] <= min(p_values))
    return next(divisors)


def season_p_value(curves: Curves, season: Season) -> float:
    """Of an F test for seasonal means beside two own lags and a line, on each of three scores; Bonferroni's bound."""
    return _p_values(curves, [season])[0]


def _p_values(curves: Curves, seasons: list[Season]) -> list[float]:
    from scipy.special import fdtrc

    scores, n = fpca(curves).scores[:, :3].T, len(curves) - 2
    line = np.broadcast_to(np.arange(n), (len(scores), n))
    variables = np.stack([scores[:, 1:-1], scores[:, :-2], line, scores[:, 2:]], axis=1)
    without, p_values = _residual_sums(variables - variables.mean(axis=2, keepdims=True)), []
    for season in seasons:
        phases = season.phases(curves)[2:]
        members = np.eye(season.length)[phases]
        counts = members.sum(axis=0)
        gained, free = np.count_nonzero(counts) - 1, n - np.count_nonzero(counts) - 3
        if gained > 0 and free > 2 and len(scores):
            within = _residual_sums(variables - (variables @ members / np.maximum(counts, 1))[:, :, phases])
            ratios = np.maximum(without - within, 0) / gained / np.maximum(within / free, 1e-12 * scores.var(axis=1))
            p_values.append(min(1.0, len(scores) * float(fdtrc(gained, free, ratios).min())))
        else:
            p_values.append(1.0)
    return p_values


def _residual_sums(variables: Array) -> Array:
    """For each score's `variables` (4, n), that of the last on the others."""
    residuals = (each[-1] - np.linalg.lstsq(each[:-1].T, each[-1])[0] @ each[:-1] for each in variables)
    return np.array([each @ each for each in residuals])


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
