"""The length of a season, and each curve's place in it."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.curves import calendar
from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca

_LONGEST_SEASON = 60  # in curves; a longer season is found only if the dates suggest it
_FEWEST_FOR_SPACING = 8  # the usual spacing of the dates is judged from at least this many
_FEWEST_CYCLES = 3  # a season is looked for only if it comes this often
_SIGNIFICANCE = 0.005  # the chance of finding a season in curves that have none
_CALENDAR_SIGNIFICANCE = 0.01  # the level of the test for the season that the dates suggest
_ROUNDING = 1e-10  # a smaller share of the variance is rounding error
_SPARSEST = 10  # with more calendar steps than this for each curve, laying the curves out on the calendar wastes memory
# The season for each spacing in seconds: an hour of minutes, a day, a week of days, a year of weeks.
_SEASON_BY_SPACING = {60: 60, 300: 288, 900: 96, 1800: 48, 3600: 24, 86400: 7, 7 * 86400: 52}


@dataclass(frozen=True)
class Season:
    """A cycle of `length` curves. With times it follows the calendar, so an absent curve shifts no other."""

    length: int = 1

    def phases(self, curves: Curves, ahead: int = 0) -> Array:
        """Return the position in the season, from 0 to `length` − 1, of each curve and of the next `ahead`."""
        if self.length == 1 or curves.times is None:
            return (curves.offset + np.arange(len(curves) + ahead)) % self.length
        more = max(ahead, _FEWEST_FOR_SPACING - len(curves))
        times = curves.times
        if more:
            times = np.append(times, np.asarray(curves.next_times(more)))
        return self._by_calendar(times)[: len(curves) + ahead]

    def _by_calendar(self, times: Array) -> Array:
        """Return the position of each time in the season, counted from a fixed date and not from the first curve."""
        if times.dtype == "M8[D]" and self.length == 5 and (calendar.weekday(times) < 5).all():
            return calendar.weekday(times)
        if times.dtype == "M8[D]" and self.length == 52:
            day_of_year = (times - times.astype("M8[Y]")).astype(int)
            return np.minimum(day_of_year // 7, 51)  # the last days of a year belong to its 52nd week
        if times.dtype != "M8[Y]" and calendar.is_monthly(times):
            counts = times.astype("M8[M]").astype(int)
        else:
            counts = times.astype(int)
        if times.dtype == "M8[D]" and self.length % 7 != 0 and calendar.is_weekdays_only(times):
            counts = np.busday_count(np.datetime64("1970-01-05"), times)  # from a Monday
        usual_gap = max(int(np.quantile(np.diff(counts), 0.25, method="lower")), 1)
        return counts // usual_gap % self.length


def phase_means(values: Array, phases: Array, length: int) -> tuple[Array, Array]:
    """Return the mean (length, ...) of the `values` (n, ...) at each position in a season, and the counts."""
    counts = np.bincount(phases, minlength=length)
    averaging = np.zeros((length, len(phases)))
    averaging[phases, np.arange(len(phases))] = 1 / counts[phases]
    return (averaging @ values.reshape(len(values), -1)).reshape(length, *values.shape[1:]), counts


def check_season(season: int | str | None) -> None:
    """Refuse a `season` that is neither a length nor `none` or `auto`."""
    require_count("season", season, 1, rules=[None, "none", "auto"])


def season_of(curves: Curves, season: int | str | None) -> Season:
    """Turn the setting `season` into a `Season`. With `auto` it is detected from the curves."""
    if season == "auto":
        return Season(_cached_season(curves))
    if isinstance(season, str | None):
        return Season()
    require_curves(f"season={season}", 2 * season, len(curves), "Lower season.")
    return Season(season)


def calendar_season(curves: Curves) -> Season:
    """Return the season that the dates suggest, whether or not the curves show it."""
    return Season(_length_from_times(curves))


def _cached_season(curves: Curves) -> int:
    """Apply `find_season` only once to each stretch of a series."""
    by_length: dict[int, int] = curves.growing("season", dict)
    if len(curves) not in by_length:
        by_length[len(curves)] = find_season(curves)
    return by_length[len(curves)]


def find_season(curves: Curves) -> int:
    """Detect the length of the season, or return 1 if there is none.

    It is the length whose seasonal means explain most of what an autoregression leaves of the leading scores. The
    season that the dates suggest needs less evidence than one that was searched for, but a much clearer one replaces
    it.
    """
    if len(curves) < _FEWEST_FOR_SPACING or not np.ptp(curves.values, axis=0).any():
        return 1
    calendar_length = calendar_season(curves).length
    lengths = range(2, min(_LONGEST_SEASON, len(curves) // _FEWEST_CYCLES) + 1)
    ticks = np.arange(len(curves)) if curves.times is None else calendar.ticks(curves.times)
    calendar_p_value, *p_values = _p_values(curves, Season(calendar_length).phases(curves), ticks, lengths)
    shows_calendar_season = calendar_p_value <= _CALENDAR_SIGNIFICANCE
    threshold = _SIGNIFICANCE / len(lengths)  # Bonferroni's correction for the search
    if shows_calendar_season:
        threshold *= calendar_p_value
    if min(p_values) >= threshold:
        return calendar_length if shows_calendar_season else 1
    return lengths[int(np.argmin(p_values))]  # of lengths with the same p-value, the shortest


def _p_values(curves: Curves, calendar_phases: Array, ticks: Array, lengths: range) -> Array:
    """Test for seasonal means in the calendar's season, and then in a season of each of the `lengths`.

    Each of the three leading scores is regressed on its own lag and a line. An F test asks whether seasonal means add
    to that, and the smallest of the three p-values gets Bonferroni's correction.
    """
    from scipy.special import fdtrc

    scores = fpca(curves).scores[:, :3].T
    n = len(curves) - 1
    line = np.broadcast_to(np.arange(n), (len(scores), n))
    # Each score has three variables: its lag, the line, and the score itself as the response.
    variables = np.stack([scores[:, :-1], line, scores[:, 1:]], axis=1)
    variables = variables - variables.mean(axis=2, keepdims=True)
    variables /= np.maximum(np.linalg.norm(variables, axis=2, keepdims=True), 1e-300)
    products = variables @ variables.mT

    by_time = np.column_stack([np.ones(n), variables.reshape(-1, n).T])
    sums = _sums_by_phase(by_time, calendar_phases[1:], ticks[1:], lengths)
    counts = sums[:, :, 0]
    scaled = (sums[:, :, 1:] / np.sqrt(np.maximum(counts, 1))[:, :, None]).reshape(*counts.shape, len(scores), 3)
    between = scaled.transpose(0, 2, 3, 1) @ scaled.transpose(0, 2, 1, 3)
    occupied_phases = np.count_nonzero(counts, axis=1)
    numerator_degrees = occupied_phases[:, None] - 1
    denominator_degrees = n - numerator_degrees - 3
    within = _residual_sums(products - between)
    explained = np.maximum(_residual_sums(products) - within, 0)
    is_testable = (numerator_degrees > 0) & (denominator_degrees > 2)
    numerator_degrees = np.maximum(numerator_degrees, 1)
    denominator_degrees = np.maximum(denominator_degrees, 1)
    f_statistics = explained / numerator_degrees / np.maximum(within, _ROUNDING) * denominator_degrees
    p_values = fdtrc(numerator_degrees, denominator_degrees, f_statistics)
    p_values = np.where(is_testable, p_values, 1)
    return np.minimum(len(scores) * p_values.min(axis=1), 1)


def _sums_by_phase(rows: Array, calendar_phases: Array, ticks: Array, lengths: range) -> Array:
    """Sum the `rows` by their position in the calendar's season, and then in a season of each length.

    The result is (seasons, positions, columns), with zeros at the positions that a season lacks.
    """
    sums = np.zeros((1 + len(lengths), max(calendar_phases.max() + 1, lengths.stop), rows.shape[1]))
    np.add.at(sums[0], calendar_phases, rows)
    if ticks[-1] > _SPARSEST * len(ticks):
        for season_sums, length in zip(sums[1:], lengths, strict=True):
            np.add.at(season_sums, ticks % length, rows)
        return sums
    on_calendar = np.zeros((ticks[-1] + lengths.stop, rows.shape[1]))
    np.add.at(on_calendar, ticks, rows)
    for season_sums, length in zip(sums[1:], lengths, strict=True):
        cycles = on_calendar[: len(on_calendar) // length * length]
        season_sums[:length] = cycles.reshape(-1, length, rows.shape[1]).sum(axis=0)
    return sums


def _residual_sums(products: Array) -> Array:
    """Return the residual sum of squares of the last variable on the others, from cross products (..., 3, 3)."""
    slopes = np.linalg.solve(products[..., :-1, :-1] + _ROUNDING / 100 * np.eye(2), products[..., :-1, -1:])
    return products[..., -1, -1] - np.sum(products[..., :-1, -1:] * slopes, axis=(-2, -1))


def _length_from_times(curves: Curves) -> int:
    """Return the season that the spacing suggests: a week of days, a year of months, a day of hours and so on.

    The length 1 stands for no season, as with yearly curves or too few curves for two cycles.
    """
    times = curves.times
    if times is None or len(times) < 3:
        return 1
    if calendar.is_monthly(times):
        months = int(np.median(np.diff(times.astype("M8[M]").astype(int))))
        length = max(12 // months, 1)
    elif calendar.is_weekdays_only(times):
        length = 5
    else:
        seconds = int(np.median(np.diff(times.astype("M8[s]").astype(int))))
        length = _SEASON_BY_SPACING.get(seconds, 1)
    return length if len(curves) >= 2 * length else 1
