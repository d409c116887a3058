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
        times = np.append(curves.times, np.asarray(curves.next_times(more))) if more else curves.times
        return self._by_calendar(times)[: len(curves) + ahead]

    def _by_calendar(self, times: Array) -> Array:
        if times.dtype == "M8[D]" and self.length == 5 and (calendar.weekday(times) < 5).all():
            return calendar.weekday(times)
        if times.dtype == "M8[D]" and self.length == 52:
            return np.minimum((times - times.astype("M8[Y]")).astype(int) // 7, 51)
        if times.dtype != "M8[Y]" and calendar.is_monthly(times):
            counts = times.astype("M8[M]").astype(int)
        else:
            counts = times.astype(int)
        if times.dtype == "M8[D]" and self.length % 7 and calendar.is_weekdays_only(times):
            counts = np.busday_count(np.datetime64("1970-01-05"), times)
        usual_gap = max(int(np.quantile(np.diff(counts), 0.25, method="lower")), 1)
        return counts // usual_gap % self.length


def phase_means(values: Array, phases: Array, length: int) -> tuple[Array, Array]:
    """Return the mean (length, ...) of the `values` (n, ...) at each position in a season, and the counts."""
    counts = np.bincount(phases, minlength=length)
    averaging = np.zeros((length, len(phases)))
    averaging[phases, np.arange(len(phases))] = 1 / counts[phases]
    return (averaging @ values.reshape(len(values), -1)).reshape(length, *values.shape[1:]), counts


def check_season(season: int | str | None) -> None:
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
    return Season(_from_times(curves) or 1)


def _cached_season(curves: Curves) -> int:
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
    usual = calendar_season(curves).length
    lengths = range(2, min(_LONGEST_SEASON, len(curves) // _FEWEST_CYCLES) + 1)
    ticks = np.arange(len(curves)) if curves.times is None else calendar.ticks(curves.times)
    usual_p_value, *p_values = _p_values(curves, Season(usual).phases(curves), ticks, lengths)
    is_usual_shown = usual_p_value <= _CALENDAR_SIGNIFICANCE
    needed = _SIGNIFICANCE / len(lengths)  # Bonferroni's correction for the search
    if is_usual_shown:
        needed *= usual_p_value
    if min(p_values) >= needed:
        return usual if is_usual_shown else 1
    best = lengths[int(np.argmin(p_values))]
    return next(length for length in lengths if best % length == 0 and p_values[length - 2] <= min(p_values))


def _p_values(curves: Curves, usual_phases: Array, ticks: Array, lengths: range) -> Array:
    """Test for seasonal means in the calendar's season, and then in a season of each of the `lengths`.

    Each of the three leading scores is regressed on its own lag and a line. An F test asks whether seasonal means add
    to that, and the smallest of the three p-values gets Bonferroni's correction.
    """
    from scipy.special import fdtrc

    scores = fpca(curves).scores[:, :3].T
    n = len(curves) - 1
    line = np.broadcast_to(np.arange(n), (len(scores), n))
    variables = np.stack([scores[:, :-1], line, scores[:, 1:]], axis=1)
    variables = variables - variables.mean(axis=2, keepdims=True)
    variables /= np.maximum(np.linalg.norm(variables, axis=2, keepdims=True), 1e-300)
    products = variables @ variables.mT

    by_time = np.column_stack([np.ones(n), variables.reshape(-1, n).T])
    sums = _sums_by_phase(by_time, usual_phases[1:], ticks[1:], lengths)
    counts = sums[:, :, 0]
    scaled = (sums[:, :, 1:] / np.sqrt(np.maximum(counts, 1))[:, :, None]).reshape(*counts.shape, len(scores), 3)
    between = scaled.transpose(0, 2, 3, 1) @ scaled.transpose(0, 2, 1, 3)
    places = np.count_nonzero(counts, axis=1)
    numerator_degrees = places[:, None] - 1
    denominator_degrees = n - numerator_degrees - 3
    within = _residual_sums(products - between)
    explained = np.maximum(_residual_sums(products) - within, 0)
    is_testable = (numerator_degrees > 0) & (denominator_degrees > 2)
    ratios = (
        explained
        / np.maximum(numerator_degrees, 1)
        / np.maximum(within, _ROUNDING)
        * np.maximum(denominator_degrees, 1)
    )
    p_values = fdtrc(np.maximum(numerator_degrees, 1), np.maximum(denominator_degrees, 1), ratios)
    p_values = np.where(is_testable, p_values, 1)
    return np.minimum(len(scores) * p_values.min(axis=1), 1)


def _sums_by_phase(rows: Array, usual_phases: Array, ticks: Array, lengths: range) -> Array:
    """Sum the `rows` by their position in the calendar's season, and then in a season of each length.

    The result is (seasons, positions, columns), with zeros at the positions that a season lacks.
    """
    sums = np.zeros((1 + len(lengths), max(usual_phases.max() + 1, lengths.stop), rows.shape[1]))
    np.add.at(sums[0], usual_phases, rows)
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


def _from_times(curves: Curves) -> int | None:
    """Return the season that the spacing suggests: a week of days, a year of months, a day of hours and so on.

    Yearly curves have no season.
    """
    times = curves.times
    if times is None or len(times) < 3:
        return None
    if calendar.is_monthly(times):
        length = max(12 // int(np.median(np.diff(times.astype("M8[M]").astype(int)))), 1)
    elif calendar.is_weekdays_only(times):
        length = 5
    else:
        seconds = int(np.median(np.diff(times.astype("M8[s]").astype(int))))
        if seconds not in _SEASON_BY_SPACING:
            return None
        length = _SEASON_BY_SPACING[seconds]
    return length if len(curves) >= 2 * length else 1
