"""The lasso on lagged hours, the usual baseline for electricity prices."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import require_variation
from sim.fpca.robust import NORMAL_MAD
from sim.linear.lasso import lasso_by_aic
from sim.patterns.seasons import Season, calendar_season, check_season, season_of

_DAYS_BEFORE = (0, 1, 2)  # the regressors are the last curve and the two before it
_MOST_POINTS = 48  # a finer curve is thinned to this many regressors


@dataclass(frozen=True, kw_only=True)
class LEAR(BuiltIn):
    """A lasso for each point, on the last three curves, that of a season ago, and the place in the season.

    Covariates enter for the curve to be forecast, the last one and that of a season ago, and lagged series for the
    last. Each variable is centred on its median, scaled by its median deviation, and taken through the inverse
    hyperbolic sine. Each horizon has its own regression. The penalty is chosen by the corrected AIC.

    Parameters
    ----------
    calibration : int, default 1092
        The number of latest curves from which the model is estimated.
    season : int or str, default "auto"
        The length of the season in curves, or `none`. `auto` takes the one that the dates suggest, and otherwise
        detects it from the curves.

    Notes
    -----
    A curve with more than 48 points is thinned to at most 48 where it serves as a regressor.

    References
    ----------
    Lago, Marcjasz, De Schutter and Weron (2021).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=12).sample(60, rng=0)
    >>> ftslab.LEAR().fit(curves).predict(curves).shape
    (12,)
    """

    uses_dates = True
    paper = "Lago, Marcjasz, De Schutter and Weron (2021)"
    uses_covariates: ClassVar[bool] = True
    handles_season: ClassVar[bool] = True

    calibration: int = 1092
    season: int | str = "auto"

    def __post_init__(self) -> None:
        require_count("calibration", self.calibration, 12)
        check_season(self.season)

    def check(self, n: int, points: int) -> None:
        require_curves("LEAR", 12, n)

    def fit(self, data: CurvesLike) -> "LEARFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        season = calendar_season(curves) if self.season == "auto" else Season()
        if season.length == 1:
            season = season_of(curves, self.season)
        first = max(len(curves) - self.calibration, 0)
        return LEARFit(curves.window(first, len(curves)), season)


@dataclass(frozen=True, eq=False)
class _AsinhTransform:
    """The transform asinh((x − median)/spread) of each column, which damps spikes. The spread is the scaled MAD."""

    centres: Array
    spreads: Array

    @classmethod
    def of(cls, columns: Array) -> "_AsinhTransform":
        centres = np.median(columns, axis=0)
        spreads = np.median(np.abs(columns - centres), axis=0) / NORMAL_MAD
        spreads = np.where(spreads > 0, spreads, columns.std(axis=0))  # for a column that is mostly constant
        spreads = np.where(spreads > 0, spreads, 1)  # for one that is wholly constant
        return cls(centres, spreads)

    def __call__(self, columns: Array) -> Array:
        return np.arcsinh((columns - self.centres) / self.spreads)

    def inverse(self, columns: Array) -> Array:
        return self.centres + self.spreads * np.sinh(columns)


@dataclass(frozen=True, eq=False, repr=False)
class LEARFit:
    """The calibration curves. The regression for a horizon is estimated when it is first needed."""

    curves: Curves
    season: Season
    _regressions: dict[int, tuple[_AsinhTransform, Array, Array]] = field(default_factory=dict)

    @property
    def lags(self) -> int:
        return max(len(_DAYS_BEFORE), self.season.length)

    @property
    def tuning(self) -> dict[str, float]:
        return {"season": self.season.length}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        if horizon not in self._regressions:
            self._regressions[horizon] = self._regression(horizon)
        transform, intercepts, slopes = self._regressions[horizon]
        curves = as_curves(history)
        regressors = self._rows(curves, np.array([len(curves) - 1]), horizon)
        transformed_forecast = intercepts + transform(regressors)[0] @ slopes
        return _AsinhTransform.of(self.curves.values).inverse(transformed_forecast)

    def _regression(self, horizon: int) -> tuple[_AsinhTransform, Array, Array]:
        """Return the transform of the regressors, the intercepts and the slopes for one horizon."""
        curves = self.curves
        require_curves(f"LEAR at horizon={horizon}", self.lags + horizon + 5, len(curves), "Lower the horizon.")
        lasts = np.arange(self.lags - 1, len(curves) - horizon)
        rows = self._rows(curves, lasts, horizon)
        transform = _AsinhTransform.of(rows)
        inputs = transform(rows)
        response_transform = _AsinhTransform.of(curves.values)
        outputs = response_transform(curves.values[lasts + horizon])
        means = inputs.mean(axis=0)
        spreads = np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), np.inf)
        output_means = outputs.mean(axis=0)
        standardised_slopes = lasso_by_aic((inputs - means) / spreads, outputs - output_means)
        slopes = standardised_slopes / spreads[:, None]
        intercepts = output_means - means @ slopes
        return transform, intercepts, slopes

    def _rows(self, curves: Curves, lasts: Array, horizon: int) -> Array:
        """Return the regressors at the origins whose last curves are at the positions `lasts`.

        The first curve of the series stands in for any that would come before it.
        """
        length = self.season.length
        targets = lasts + horizon
        season_ago = []
        if length > 1:
            seasons_back = math.ceil(horizon / length)  # the latest curve at the target's position that is known
            season_ago.append(np.maximum(targets - length * seasons_back, 0))
        recent = [np.maximum(lasts - back, 0) for back in _DAYS_BEFORE]
        blocks = [curves.values[times] for times in (*recent, *season_ago)]
        for name in self.curves.covariates:
            for times in (targets, lasts, *season_ago):
                blocks.append(covariates_at(curves, name, times))
        blocks += [curves.lagged[name][lasts] for name in self.curves.lagged]
        thinned = [_thinned(block) for block in blocks]
        phases = self.season.phases(curves, horizon)[targets]
        season_indicators = np.eye(length)[phases]
        return np.hstack([*thinned, season_indicators])


def _thinned(block: Array) -> Array:
    """Keep at most `_MOST_POINTS` equally spaced columns, going backwards from the last."""
    step = math.ceil(block.shape[1] / _MOST_POINTS)
    return block[:, ::-step]
