"""Split-conformal bands with a standard-deviation modulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.bands.caveats import overlapping_errors
from sim.bands.result import check_interval, check_request, support_of
from sim.calls import fit_of, forecast_of, lags_of, tuning_of
from sim.checks import UnsuitableSize, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.origins import forecasts_at
from sim.protocols import Predictor
from sim.results.bands import Bands, modulation


@dataclass(frozen=True, kw_only=True)
class ConformalBands(BuiltIn):
    """Split-conformal bands: fit on the earlier curves, and calibrate on the later ones.

    Parameters
    ----------
    calibration : float, default 0.5
        The share of the series, at its end, on which the band is calibrated.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.

    Notes
    -----
    The half-width is s(t) times the ⌈(l + 1)·level⌉-th of the l values sup |error|/s. Here s is the standard deviation
    of the training errors, or of the training curves where the predictor interpolates them. The coverage is exact for
    exchangeable errors.

    References
    ----------
    Diquigiovanni, Fontana and Vantini (2022).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ConformalBands().bands(curves, ftslab.FAR(), levels=[0.8, 0.95], rng=1).upper.shape
    (2, 32)
    """

    first_defaults = {"calibration": 0.5, "interval": None}

    calibration: float = 0.5
    interval: Sequence[float] | None = None

    def __post_init__(self) -> None:
        require_number("calibration", self.calibration, 0, 1)
        check_interval(self.interval)

    def check_levels(self, n: int, levels: Sequence[float]) -> None:
        n_calibration = int(self.calibration * n)
        needed = math.ceil(max(levels) / (1 - max(levels)) - 1e-9)  # the least l with ⌈(l + 1)·level⌉ ≤ l
        if n_calibration < needed:
            raise UnsuitableSize(
                f"A conformal band at level {max(levels):g} needs {needed} calibration curves; {n} curves give "
                f"{n_calibration}. Lower the level, raise calibration or use a longer series."
            )

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        check_request(levels, horizon)
        curves = as_curves(data)
        n = len(curves)
        support = support_of(curves, self.interval)
        self.check_levels(n, levels)
        n_calibration = int(self.calibration * n)
        training = curves.head(n - n_calibration)
        fit = fit_of(predictor, training)
        first = lags_of(fit) + horizon - 1
        require_curves("The training part of a conformal band", first + 2, len(training), "Lower calibration.")
        forecasts = forecasts_at(fit, curves, range(lags_of(fit), n - horizon + 1), horizon)
        errors = (curves.values[first:] - forecasts)[:, support]

        spread, inverse = modulation(errors[:-n_calibration])
        spread_of_curves, inverse_of_curves = modulation(training.values[:, support])
        if spread.max() <= 1e-6 * spread_of_curves.max():  # the predictor interpolates its training curves
            spread, inverse = spread_of_curves, inverse_of_curves
        ranks = np.ceil((n_calibration + 1) * np.array(levels) - 1e-9).astype(int) - 1
        sizes = np.abs(errors[-n_calibration:])
        pointwise = np.sort(sizes, axis=0)[ranks]
        suprema = (sizes * inverse).max(axis=1)
        uniform = np.sort(suprema)[ranks, None] * spread
        forecast = forecast_of(fit, curves, horizon)[support]
        edges = forecast - pointwise, forecast + pointwise, forecast - uniform, forecast + uniform
        caveats = overlapping_errors(n_calibration, horizon)
        return Bands(tuple(levels), forecast, *edges).describing(tuning_of(fit, horizon), support, caveats)
