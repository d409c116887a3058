"""Forecasts that any method should beat."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.patterns.seasons import Season, calendar_season, check_season, season_of
from sim.resampling.pseudo import PseudoSeries


@dataclass(frozen=True)
class Mean(BuiltIn):
    """The mean curve, whatever the horizon.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Mean().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.37, 0.38, 0.4]
    """

    def fit(self, data: CurvesLike) -> "MeanFit":
        return MeanFit(as_curves(data).mean)


@dataclass(frozen=True, eq=False)
class MeanFit:
    """The fit of `Mean`, which is the sample's mean curve."""

    mean: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return self.mean.copy()

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array:
        """Return the sample's mean for every pseudo-series, since the sieve's pseudo-predictor keeps that mean."""
        return np.tile(self.mean, (len(pseudo), 1))


@dataclass(frozen=True)
class LastCurve(BuiltIn):
    """The latest curve, whatever the horizon.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.LastCurve().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.15, 0.96, 0.72]
    """

    def fit(self, data: CurvesLike) -> "LastCurveFit":
        return LastCurveFit(as_curves(data).values[-1])


@dataclass(frozen=True, eq=False)
class LastCurveFit:
    """The fit of `LastCurve`. It keeps the sample's `last` curve, in which every pseudo-series ends."""

    last: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return as_curves(history).values[-1]

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array:
        return np.tile(self.last, (len(pseudo), 1))


@dataclass(frozen=True)
class Drift(BuiltIn):
    """The latest curve, plus the mean change from one curve to the next for each step ahead.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Drift().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.17, 0.98, 0.74]
    """

    def fit(self, data: CurvesLike) -> "DriftFit":
        values = as_curves(data).values
        require_curves("A drift", 2, len(values))
        return DriftFit((values[-1] - values[0]) / (len(values) - 1))


@dataclass(frozen=True, eq=False)
class DriftFit:
    """The fit of `Drift`, with the mean `change` (X_n − X_1)/(n − 1) from one curve to the next."""

    change: Array

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        return as_curves(history).values[-1] + horizon * self.change

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array:
        return history.values[-1] + horizon * (series[:, -1] - series[:, 0]) / (series.shape[1] - 1)


@dataclass(frozen=True)
class SeasonalNaive(BuiltIn):
    """The latest curve at the same position in the season. Without a season it is the latest curve.

    Parameters
    ----------
    season : int or str, default "auto"
        The length of the season in curves, or `none`. `auto` detects it from the curves, and otherwise takes the one
        that their dates suggest.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SeasonalNaive().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.15, 0.96, 0.72]
    """

    uses_dates = True
    revision = 2

    season: int | str = "auto"

    def __post_init__(self) -> None:
        check_season(self.season)

    def fit(self, data: CurvesLike) -> "SeasonalNaiveFit":
        curves = as_curves(data)
        season = season_of(curves, self.season)
        if self.season == "auto" and season.length == 1:
            season = calendar_season(curves)
        return SeasonalNaiveFit(season)


@dataclass(frozen=True, eq=False)
class SeasonalNaiveFit:
    """The fit of `SeasonalNaive`, which has nothing to estimate but the season."""

    season: Season

    @property
    def lags(self) -> int:
        return self.season.length

    @property
    def tuning(self) -> dict[str, float]:
        return {"season": self.season.length}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        if horizon < 0 or horizon % 1 != 0:
            raise InputError(f"horizon={horizon} must be a whole number of steps ahead.")
        curves = as_curves(history)
        phases = self.season.phases(curves, horizon)
        same_phase = np.flatnonzero(phases[: len(curves)] == phases[-1])
        if len(same_phase) == 0:
            return curves.values[-1]
        return curves.values[same_phase[-1]]

    def refit(self, curves: CurvesLike) -> "SeasonalNaiveFit":
        return self

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array:
        return np.tile(self.predict(history, horizon), (len(series), 1))
