"""The sieve bootstrap of a prediction error (Paparoditis and Shang, Steps 1 to 8)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.bootstrap.adjusted import with_estimation_error
from sim.bootstrap.errors import BootstrapErrors
from sim.bootstrap.pseudo import PseudoSeries
from sim.bootstrap.sieve import Sieve, SieveFit
from sim.calls import batch_forecasts, fit_of, forecast_of, lags_of, many_forecasts, refit, tuning_of
from sim.checks import InputError, require_count, require_curves, require_flag
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.patterns.adjustment import Adjusted
from sim.protocols import Fit, Predictor
from sim.traits import traits_of


@dataclass(frozen=True, kw_only=True)
class SieveBootstrap(Sieve):
    """The sieve bootstrap of a prediction error.

    Parameters
    ----------
    m : int or str, default "variance"
        The components in the VAR: a number, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    p : int or str, default "aicc"
        The order of the VAR: a number, or `aicc` for the best up to `max_p` that the series can support.
    m_variance : float, default 0.85
        The share that the rules `variance` and `gvr` ask for.
    max_p : int, default 9
        The highest order for `p="aicc"`.
    var_fit : str, default "yule_walker"
        `yule_walker` or `least_squares`.
    boot : int, default 1000
        The number B of replicates.
    k : int, optional
        How many observed curves end each pseudo-series. By default as many as the predictor uses.
    refit : bool, default True
        Whether to fit the predictor anew on each pseudo-series. Without, its estimation error is left out.
    reselect : bool, default False
        Whether to choose the predictor's tuning anew too, which is slow.
    center_errors : bool, default False
        Whether to subtract the errors' mean, which removes the shift due to a misspecified predictor.

    Notes
    -----
    Steps 1 to 8 of the paper. A VAR for the leading scores and resampled remainders give the future curve X*. Run
    backward from the last k curves, they give a pseudo-series, on which the predictor is fitted anew. E* is X* less
    that forecast.

    References
    ----------
    Paparoditis and Shang (2023).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SieveBootstrap(boot=200).errors(curves, ftslab.FAR(), rng=1).errors.shape
    (200, 32)
    """

    paper = "Paparoditis and Shang (2023)"
    first_defaults = Sieve.first_defaults | {"k": None, "refit": True, "reselect": False, "center_errors": False}

    k: int | None = None
    refit: bool = True
    reselect: bool = False
    center_errors: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("k", self.k, rules=[None])
        for name in ("refit", "reselect", "center_errors"):
            require_flag(name, getattr(self, name))

    def unused(self) -> set[str]:
        return super().unused() | (set() if self.refit else {"k", "reselect"})

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if self.k is not None:
            require_curves(f"k={self.k}", self.k + 1, n, "Lower k.")

    def memory(self, n: int, points: int) -> float:
        return 48.0 * self.boot * points

    def errors(self, data: CurvesLike, predictor: Predictor, horizon: int = 1, rng: Seed = None) -> BootstrapErrors:
        """B replicates of X*_{n+h} − X̂*_{n+h}. Under a season or a trend, they include its estimation."""
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        require_count("horizon", horizon)
        if not isinstance(predictor, Adjusted):
            fit, sieve = self._fitted(curves, predictor)
            return self._errors(curves, predictor, fit, sieve, range(horizon, horizon + 1), rng)
        adjustment = predictor.adjustment(curves)
        stationary = adjustment.removed(curves)
        steps = adjustment.steps(horizon)
        fit, sieve = self._fitted(stationary, predictor.inner)
        sample = self._errors(stationary, predictor.inner, fit, sieve, steps, rng)
        forecast = partial(_summed_forecasts, fit, steps)
        errors = with_estimation_error(sample.errors, adjustment, sieve, stationary, forecast, horizon, rng)
        tuning = sample.tuning | adjustment.tuning
        return BootstrapErrors(adjustment.restored(sample.forecast, curves, horizon), errors, tuning)

    def _fitted(self, curves: Curves, predictor: Predictor) -> tuple[Fit, SieveFit]:
        self.check(len(curves), curves.points)
        if (curves.covariates or curves.lagged) and traits_of(predictor).uses_covariates:
            raise InputError(
                "The sieve resamples the curves without their covariates. Use method=adaptive, aue or conformal."
            )
        return fit_of(predictor, curves), self.fit(curves)  # Steps 1 and 2

    def _errors(
        self, curves: Curves, predictor: Predictor, fit: Fit, sieve: SieveFit, steps: range, rng: np.random.Generator
    ) -> BootstrapErrors:
        """Of the sum of the curves at these `steps` ahead, which are one alone unless the curves are differences."""
        forecast = _summed_forecasts(fit, steps, curves)
        future_draws = sieve.draw_future(rng, self.boot, steps[-1])
        future_scores = sieve.future_scores(future_draws)  # Step 3
        errors = sieve.future_curves(future_scores, future_draws, steps[0])
        for step in steps[1:]:
            errors += sieve.future_curves(future_scores, future_draws, step)
        if self.refit:
            for batch in sieve.batches(self.boot):
                draws = sieve.draw_series(rng, batch.stop - batch.start, self.k or lags_of(fit))
                pseudo = sieve.backward_series(draws, future_scores[:, :, batch])  # Steps 4 to 6
                for step in steps:
                    errors[batch] -= self._pseudo_forecasts(pseudo, curves, predictor, fit, step)  # Steps 7 and 8
        if self.center_errors:
            errors -= np.ones(self.boot) @ errors / self.boot
        elif not self.refit:
            errors -= forecast
        return BootstrapErrors(forecast, errors, sieve.tuning | tuning_of(fit))

    def sample(self, data: CurvesLike, count: int, rng: Seed = None) -> Array:
        """Pseudo-series (count, n, J) that end in the last k observed curves.

        Parameters
        ----------
        data : Curves or array_like, shape (n, J)
            The series, oldest curve first.
        count : int
            How many to draw.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        sieve = self.fit(curves)
        future_scores = sieve.future_scores(sieve.draw_future(rng, count, 1))
        pseudo = sieve.backward_series(sieve.draw_series(rng, count, self.k or 1), future_scores)
        return np.array([pseudo.values(replicate) for replicate in range(count)])

    def _pseudo_forecasts(
        self, pseudo: PseudoSeries, curves: Curves, predictor: Predictor, fit: Fit, horizon: int
    ) -> Array:
        """Equation (14) for each pseudo-series (B, J)."""
        forecasts = None if self.reselect else batch_forecasts(fit, pseudo, horizon)
        if forecasts is not None:
            return forecasts
        rows: list[Array] = []
        for chunk in pseudo.chunks():  # (14) estimates the operator on the pseudo-series but keeps the sample's mean
            many = None if self.reselect else many_forecasts(fit, chunk, curves, horizon)
            refits = (refit(predictor, fit, curves.with_trusted(series), self.reselect) for series in chunk)
            rows.extend((np.array(forecast_of(refit, curves, horizon)) for refit in refits) if many is None else many)
        return np.array(rows)


def _summed_forecasts(fit: Fit, steps: range, history: Curves) -> Array:
    return np.sum([forecast_of(fit, history, step) for step in steps], axis=0)
