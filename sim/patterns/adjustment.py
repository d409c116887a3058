"""Taking a season and a trend out of a series, and putting them back into its forecast."""

from dataclasses import dataclass, replace

import numpy as np

from sim.calls import check_size, fit_of, forecast_of, lags_of, memory_of, notes_of, parameters_of, refit, tuning_of
from sim.checks import require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.patterns.seasons import Season, check_season, phase_means, season_of
from sim.patterns.trends import level_of
from sim.protocols import Fit, Predictor
from sim.traits import traits_of

TRENDS = ("none", "linear", "difference", "auto")
TREND_OF_LEVEL = {"steady": "none", "step": "none", "line": "linear", "wandering": "difference"}


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The estimated season and trend of a series.

    The pattern at curve t is effects[phase of t] + slope·(t − centre), where `effects` is (season length, J) and
    `slope` is (J,). With the trend `difference`, it is the pattern of the differences between the curves.
    """

    season: Season
    trend: str
    effects: Array
    slope: Array
    centre: float

    @classmethod
    def of(cls, curves: Curves, season: int | str | None, trend: str | None) -> "Adjustment":
        """Estimate the season and the trend, after choosing whichever of them is `auto`."""
        if trend == "auto":
            trend = TREND_OF_LEVEL[level_beside_season(curves, season)]
        return cls._estimated(curves, season_of(curves, season), trend or "none")

    @classmethod
    def _estimated(cls, curves: Curves, season: Season, trend: str) -> "Adjustment":
        """Estimate the seasonal means and the line jointly, by least squares."""
        series = _differenced(curves) if trend == "difference" else curves
        phases = season.phases(series)
        time = series.offset + np.arange(len(series))
        slope = np.zeros(curves.points)
        if trend == "linear":
            mean_times, _ = phase_means(time, phases, season.length)
            within_season = time - mean_times[phases]
            slope = within_season @ series.values / (within_season @ within_season)
        detrended = series.values - np.outer(time - time.mean(), slope)
        effects, _ = phase_means(detrended - detrended.mean(axis=0), phases, season.length)
        return cls(season, trend, effects, slope, time.mean())

    def pattern_in(self, stationary: Curves, ahead: int) -> Array:
        """Estimate the mean and a pattern of this kind on other curves, and return their sum (n + `ahead`, J)."""
        trend = "linear" if self.trend == "linear" else "none"
        estimate = self._estimated(stationary, self.season, trend)
        return stationary.values.mean(axis=0) + estimate._pattern(stationary, ahead)

    @property
    def tuning(self) -> dict[str, float]:
        kinds = {f"trend_{name}": float(self.trend == name) for name in ("linear", "difference")}
        return {"season": self.season.length} | kinds

    def removed(self, curves: Curves) -> Curves:
        """Return the stationary part of the curves, which keeps its mean. Differencing costs one curve."""
        series = _differenced(curves) if self.trend == "difference" else curves
        return series.with_values(series.values - self._pattern(series, 0))

    def steps(self, horizon: int) -> range:
        """Return the horizons whose stationary parts add up to the curve that lies `horizon` steps ahead."""
        first = 1 if self.trend == "difference" else horizon
        return range(first, horizon + 1)

    def restored(self, total: Array, history: Curves, horizon: int) -> Array:
        """Put the season and the trend back into `total`, the sum of the stationary part's forecasts at `steps`."""
        pattern = self._pattern(history, horizon)[-len(self.steps(horizon)) :].sum(axis=0)
        if self.trend == "difference":
            return total + pattern + history.values[-1]
        return total + pattern

    def _pattern(self, curves: Curves, ahead: int) -> Array:
        """Return the season plus the line (n + `ahead`, J), at these curves and at the next `ahead`."""
        time = curves.offset + np.arange(len(curves) + ahead) - self.centre
        return self.effects[self.season.phases(curves, ahead)] + np.outer(time, self.slope)


@dataclass(frozen=True)
class Adjusted(BuiltIn):
    """Any predictor on the series less its season and trend, which are put back into the forecast.

    Parameters
    ----------
    inner : Predictor
        The predictor for the stationary part.
    season : int or str, default "none"
        The length of the season in curves, `none`, or `auto` to detect it from the curves.
    trend : str, default "none"
        The kind of trend: `none`, `linear`, `difference`, or `auto` to choose by tests.

    Notes
    -----
    Seasonal means and a line are estimated jointly by least squares. `trend="auto"` chooses by KPSS and Dickey–Fuller
    tests on the first score. The bootstraps resample the stationary part, and add the error of estimating the rest.

    References
    ----------
    Kwiatkowski, Phillips, Schmidt and Shin (1992); Dickey and Fuller (1979).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> line = np.arange(12.0)[:, None] * [1, 2]
    >>> ftslab.Adjusted(ftslab.Mean(), trend="difference").fit(line).predict(line, 2).tolist()
    [13.0, 26.0]
    """

    uses_dates = True
    revision = 2

    inner: Predictor
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        check_adjustment(self.season, self.trend)

    @property
    def uses_covariates(self) -> bool | None:
        """Whether the inner predictor does, or None if that cannot be told."""
        return traits_of(self.inner).uses_covariates

    def check(self, n: int, points: int) -> None:
        if isinstance(self.season, int):
            require_curves(f"season={self.season}", 2 * self.season, n, "Lower season.")
        needed = 8 if self.trend == "auto" else 3
        require_curves(f"trend={self.trend}", needed, n)
        check_size(length_after(self.trend, n), points, self.inner)

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, self.inner)

    def notes(self) -> list[str]:
        return notes_of(self.inner)

    def adjustment(self, curves: Curves) -> Adjustment:
        """Estimate the season and the trend of a series.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        """
        self.check(len(curves), curves.points)
        return Adjustment.of(curves, self.season, self.trend)

    def fit(self, data: CurvesLike) -> "AdjustedFit":
        curves = as_curves(data)
        adjustment = self.adjustment(curves)
        return AdjustedFit(self.inner, adjustment, fit_of(self.inner, adjustment.removed(curves)))


@dataclass(frozen=True, eq=False, repr=False)
class AdjustedFit:
    """The fit `inner` of a `predictor` to the stationary part, and the `adjustment` that is put back."""

    predictor: Predictor
    adjustment: Adjustment
    inner: Fit

    @property
    def lags(self) -> int:
        if self.adjustment.trend == "difference":
            return lags_of(self.inner) + 1
        return lags_of(self.inner)

    @property
    def parameters(self) -> int:
        count = parameters_of(self.inner) + self.adjustment.season.length - 1
        if self.adjustment.trend == "linear":
            count += 1
        return count

    @property
    def tuning(self) -> dict[str, float]:
        return self.tuning_at(1)

    def tuning_at(self, horizon: int) -> dict[str, float]:
        nearest_step = self.adjustment.steps(horizon)[0]
        return tuning_of(self.inner, nearest_step) | self.adjustment.tuning

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        stationary = self.adjustment.removed(curves)
        total = np.sum([forecast_of(self.inner, stationary, step) for step in self.adjustment.steps(horizon)], axis=0)
        return self.adjustment.restored(total, curves, horizon)

    def refit(self, data: CurvesLike) -> "AdjustedFit":
        curves = as_curves(data)
        adjustment = Adjustment._estimated(curves, self.adjustment.season, self.adjustment.trend)
        return replace(self, adjustment=adjustment, inner=refit(self.predictor, self.inner, adjustment.removed(curves)))


def level_beside_season(curves: Curves, season: int | str | None = None) -> str:
    """Apply `level_of` to the curves less their seasonal means. Without a given season, it is detected."""
    if season in ("none", None):
        season = "auto"
    cycle = season_of(curves, season)
    with_line = Adjustment._estimated(curves, cycle, "linear")  # so that no trend enters the seasonal means
    return level_of(replace(with_line, slope=np.zeros(curves.points)).removed(curves))


def length_after(trend: str, n: int) -> int:
    """Return how many of n curves are left once the trend is removed."""
    return n - 1 if trend == "difference" else n


def check_adjustment(season: int | str, trend: str) -> None:
    """Refuse a value of the setting `season` or `trend` that is unknown."""
    check_season(season)
    require_choice("trend", trend or "none", TRENDS)


def is_adjusted(season: int | str, trend: str) -> bool:
    """Say whether these settings ask for a season or a trend to be removed."""
    check_adjustment(season, trend)
    return season not in ("none", None) or trend not in ("none", None)


def adjusted(predictor: Predictor, season: int | str, trend: str) -> Predictor:
    """Wrap a predictor so that it removes a season and a trend, except a season that it handles itself."""
    if traits_of(predictor).handles_season and getattr(predictor, "season", None) == season:
        season = "none"
    return Adjusted(predictor, season, trend) if is_adjusted(season, trend) else predictor


def _differenced(curves: Curves) -> Curves:
    require_curves("trend=difference", 2, len(curves))
    return curves.window(1, len(curves)).with_values(np.diff(curves.values, axis=0))
