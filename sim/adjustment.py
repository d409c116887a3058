"""Taking a season and a trend out of a series, and putting them back into its forecast."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.checks import require_choice, require_count, require_curves
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.fpca import fpca
from sim.protocols import (
    Fit,
    Predictor,
    check_size,
    forecast_of,
    lags_of,
    memory_of,
    notes_of,
    parameters_of,
    refit,
    tuning_of,
)
from sim.seasons import Season, check_season, season_of

TRENDS = ("none", "linear", "difference", "auto")
_DICKEY_FULLER = {"line": -3.41, "mean": -2.86}  # 5% points
_CLEAR_SLOPE = 2.6


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`effects` (season, J) sum to zero. The line is `slope` (J,) times the distance from the curve number `centre`."""

    season: Season
    trend: str
    effects: Array
    slope: Array
    centre: float

    @classmethod
    def of(cls, curves: Curves, season: int | str, trend: str) -> "Adjustment":
        cycle = season_of(curves, season)
        if trend == "auto":
            trend = _trend_of(cls._estimated(curves, cycle, "none").removed(curves))
        return cls._estimated(curves, cycle, trend)

    @classmethod
    def _estimated(cls, curves: Curves, season: Season, trend: str) -> "Adjustment":
        """Seasonal means and the line, jointly by least squares."""
        series = _differenced(curves) if trend == "difference" else curves
        members = np.eye(season.length)[season.phases(series)]
        means = members.T / np.maximum(members.sum(axis=0), 1)[:, None]
        time = series.offset + np.arange(len(series))
        within = time - members @ (means @ time)
        slope = within @ series.values / (within @ within) if trend == "linear" else np.zeros(curves.points)
        level = series.values - np.outer(time - time.mean(), slope)
        return cls(season, trend, means @ (level - level.mean(axis=0)), slope, time.mean())

    @property
    def tuning(self) -> dict[str, float]:
        kinds = {f"trend_{name}": float(self.trend == name) for name in ("linear", "difference")}
        return {"season": self.season.length} | kinds

    def removed(self, curves: Curves) -> Curves:
        """The stationary part, which keeps its mean. Differences are one curve fewer."""
        series = _differenced(curves) if self.trend == "difference" else curves
        return series.with_values(series.values - self._pattern(series, 0))

    def steps(self, horizon: int) -> range:
        """The horizons whose stationary parts add up to the curve `horizon` ahead."""
        return range(1 if self.trend == "difference" else horizon, horizon + 1)

    def restored(self, total: Array, history: Curves, horizon: int) -> Array:
        """The forecast, from the sum of those of the stationary part at the `steps`."""
        pattern = self._pattern(history, horizon)[-len(self.steps(horizon)) :].sum(axis=0)
        return total + pattern + (history.values[-1] if self.trend == "difference" else 0)

    def _pattern(self, curves: Curves, ahead: int) -> Array:
        time = curves.offset + np.arange(len(curves) + ahead) - self.centre
        return self.effects[self.season.phases(curves, ahead)] + np.outer(time, self.slope)


@dataclass(frozen=True)
class Adjusted:
    """Any predictor on the series less its `season` and `trend`.

    `season` is `none`, a number of curves or `auto`. `trend` is `none`, `linear`, `difference` or `auto`, which chooses
    by Dickey–Fuller tests on the first score. The bootstraps resample the stationary part alone.

    >>> from sim import Mean
    >>> line = np.arange(12.0)[:, None] * [1, 2]
    >>> Adjusted(Mean(), trend="difference").fit(line).predict(line, 2).tolist()
    [13.0, 26.0]
    """

    inner: Predictor
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        check_adjustment(self.season, self.trend)

    @property
    def uses_covariates(self) -> bool | None:
        return uses_covariates(self.inner)

    def check(self, n: int, points: int) -> None:
        if isinstance(self.season, int):
            require_curves(f"season={self.season}", 2 * self.season, n, "Lower season.")
        require_curves(f"trend={self.trend}", 8 if self.trend == "auto" else 3, n)
        check_size(n - (self.trend == "difference"), points, self.inner)

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, self.inner)

    def notes(self) -> list[str]:
        return notes_of(self.inner)

    def adjustment(self, curves: Curves) -> Adjustment:
        self.check(len(curves), curves.points)
        return Adjustment.of(curves, self.season or "none", self.trend or "none")

    def fit(self, data: CurvesLike) -> "AdjustedFit":
        curves = as_curves(data)
        adjustment = self.adjustment(curves)
        return AdjustedFit(self.inner, adjustment, self.inner.fit(adjustment.removed(curves)))


@dataclass(frozen=True, eq=False, repr=False)
class AdjustedFit:
    predictor: Predictor
    adjustment: Adjustment
    inner: Fit

    @property
    def lags(self) -> int:
        return lags_of(self.inner) + (self.adjustment.trend == "difference")

    @property
    def parameters(self) -> int:
        return parameters_of(self.inner) + self.adjustment.season.length - 1 + (self.adjustment.trend == "linear")

    @property
    def tuning(self) -> dict[str, float]:
        return tuning_of(self.inner) | self.adjustment.tuning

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


def check_adjustment(season: int | str, trend: str) -> None:
    check_season(season)
    require_choice("trend", trend or "none", TRENDS)


def is_adjusted(season: int | str, trend: str) -> bool:
    check_adjustment(season, trend)
    return season not in ("none", None) or trend not in ("none", None)


def adjusted(predictor: Predictor, season: int | str, trend: str) -> Predictor:
    """The predictor under the keys `season` and `trend`. One that has been given this season handles it itself."""
    if getattr(predictor, "handles_season", False) and getattr(predictor, "season", None) == season:
        season = "none"
    return Adjusted(predictor, season, trend) if is_adjusted(season, trend) else predictor


def uses_covariates(predictor: Any) -> bool | None:
    """None if that cannot be told, as of a user's predictor."""
    return getattr(predictor, "uses_covariates", False if type(predictor).__module__.startswith("sim.") else None)


def _differenced(curves: Curves) -> Curves:
    require_curves("trend=difference", 2, len(curves))
    return curves.window(1, len(curves)).with_values(np.diff(curves.values, axis=0))


def _trend_of(curves: Curves) -> str:
    score = fpca(curves).scores[:, 0]
    changes, lags = np.diff(score), min(int(len(score) ** (1 / 3)), len(score) // 10)
    columns = [
        score[lags:-1],
        *(changes[lags - lag : -lag] for lag in range(1, lags + 1)),
        np.ones(len(changes) - lags),
    ]
    with_line = _t_values(np.column_stack([*columns, np.arange(len(columns[0]))]), changes[lags:])
    if with_line[0] < _DICKEY_FULLER["line"]:
        return "linear" if abs(with_line[-1]) > _CLEAR_SLOPE else "none"
    return "none" if _t_values(np.column_stack(columns), changes[lags:])[0] < _DICKEY_FULLER["mean"] else "difference"


def _t_values(design: Array, target: Array) -> Array:
    inverse = np.linalg.pinv(design / np.linalg.norm(design, axis=0).clip(1e-300))
    estimates, fitted = inverse @ target, design / np.linalg.norm(design, axis=0).clip(1e-300) @ (inverse @ target)
    variance = np.sum((target - fitted) ** 2) / max(len(target) - design.shape[1], 1)
    return estimates / np.sqrt(np.maximum(variance * np.sum(inverse**2, axis=1), 1e-300))
