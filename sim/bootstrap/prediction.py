"""The sieve bootstrap of a prediction error (Paparoditis and Shang, Steps 1 to 8)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.bootstrap.adjusted import with_estimation_error
from sim.bootstrap.batches import PseudoPredictor, add_remainders, run_backward
from sim.bootstrap.sieve import Sieve, assemble_sieve, choose_order, leading_scores
from sim.bootstrap.target import Target
from sim.calls import fit_of, lags_of, tuning_of
from sim.checks import InputError, require_count, require_curves, require_flag
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.linear.var import fit_var
from sim.patterns.adjustment import Adjusted
from sim.protocols import Fit, Predictor
from sim.results.errors import BootstrapErrors
from sim.traits import traits_of


def sieve_bootstrap(
    settings: "SieveBootstrap", curves: Curves, predictor: Predictor, fit: Fit, target: Target, rng: np.random.Generator
) -> BootstrapErrors:
    """Resample the error of the forecast that `fit` makes, by Steps 1 to 8 of section 3.2."""
    forecast = target.forecast(fit, curves)

    # Step 1: centre the curves, Y_t = X_t − X̄, and find the eigenfunctions v_j of their covariance.
    pca = fpca(curves)

    # Step 2: choose m and p, and take the scores ξ_t = (⟨Y_t, v_1⟩, …, ⟨Y_t, v_m⟩).
    scores = leading_scores(settings, pca)
    order = choose_order(settings, scores)

    # Step 3: fit the forward VAR(p) and continue it. The future curve is X* = X̄ + Σ ξ*_j v_j + U*.
    forward = fit_var(scores, order, settings.var_fit)
    sieve = assemble_sieve(settings, curves, pca, scores, forward)
    draws = sieve.draw_future(rng, settings.boot, target.horizon)
    future_scores = sieve.future_scores(draws)
    future_curves = target.value(partial(sieve.future_curves, future_scores, draws))

    if settings.refit:
        # Step 4: fit the backward VAR(p).
        backward = sieve.fit_backward()

        # Step 5: run it back from the last k observed scores.
        k = settings.k or lags_of(fit)
        pseudo_scores = run_backward(sieve, backward, future_scores, k, rng)

        # Step 6: add resampled remainders U*_t, which gives pseudo-series that end in the last k observed curves.
        pseudo_series = add_remainders(sieve, pseudo_scores, k, rng)

        # Step 7: estimate the predictor on each pseudo-series, and forecast from the observed curves, as in (14).
        pseudo_forecasts = PseudoPredictor(predictor, fit, curves, settings.reselect).forecasts(pseudo_series, target)
    else:
        pseudo_forecasts = forecast

    # Step 8: the distribution of E* = X* − X̂* estimates that of the prediction error.
    errors = future_curves - pseudo_forecasts
    if settings.center_errors:
        errors -= errors.mean(axis=0)
    return BootstrapErrors(forecast, errors, sieve.tuning | tuning_of(fit, target.steps[0]))


@dataclass(frozen=True, kw_only=True)
class SieveBootstrap(Sieve):
    """The sieve bootstrap of a prediction error.

    Parameters
    ----------
    m : int or str, default "variance"
        The number of components in the VAR, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    p : int or str, default "aicc"
        The order of the VAR: a number, or `aicc` for the best up to `max_p` that the series can support.
    m_variance : float, default 0.85
        The share that the rules `variance` and `gvr` ask for.
    max_p : int, default 9
        The highest order for `p="aicc"`.
    var_fit : str, default "yule_walker"
        The estimator of the VAR: `yule_walker` or `least_squares`.
    boot : int, default 1000
        The number B of replicates.
    k : int, optional
        How many observed curves end each pseudo-series. By default as many as the predictor uses.
    refit : bool, default True
        Whether to fit the predictor anew on each pseudo-series. If not, its estimation error is left out.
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
        if self.refit:
            return super().unused()
        return super().unused() | {"k", "reselect"}

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if self.k is not None:
            require_curves(f"k={self.k}", self.k + 1, n, "Lower k.")

    def memory(self, n: int, points: int) -> float:
        return 48.0 * self.boot * points

    def errors(self, data: CurvesLike, predictor: Predictor, horizon: int = 1, rng: Seed = None) -> BootstrapErrors:
        """Draw B replicates of `X*_{n+h} − X̂*_{n+h}`. Under a season or a trend, they include its estimation."""
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        require_count("horizon", horizon)
        if isinstance(predictor, Adjusted):
            return self._adjusted_errors(curves, predictor, horizon, rng)
        fit = self._fit_predictor(curves, predictor)
        return sieve_bootstrap(self, curves, predictor, fit, Target.at(horizon), rng)

    def sample(self, data: CurvesLike, count: int, rng: Seed = None) -> Array:
        """Draw pseudo-series (count, n, J) that end in the last k observed curves.

        Parameters
        ----------
        data : Curves or array_like, shape (n, J)
            The series, oldest curve first.
        count : int
            The number of pseudo-series.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        require_count("count", count)
        self.check(len(curves), curves.points)
        sieve = self.fit(curves)
        future_scores = sieve.future_scores(sieve.draw_future(rng, count, 1))
        k = 1 if self.k is None else self.k
        pseudo = sieve.backward_series(sieve.draw_series(rng, count, k), future_scores)
        return np.array([pseudo.values(replicate) for replicate in range(count)])

    def _fit_predictor(self, curves: Curves, predictor: Predictor) -> Fit:
        """Fit the predictor, unless the sieve cannot resample these curves for it."""
        self.check(len(curves), curves.points)
        if (curves.covariates or curves.lagged) and traits_of(predictor).uses_covariates:
            raise InputError(
                "The sieve resamples the curves without their covariates. Use adaptive, Aue's or conformal bands."
            )
        return fit_of(predictor, curves)

    def _adjusted_errors(
        self, curves: Curves, predictor: Adjusted, horizon: int, rng: np.random.Generator
    ) -> BootstrapErrors:
        """Bootstrap the stationary part of the curves, and add the error of estimating their season and trend."""
        adjustment = predictor.adjustment(curves)
        stationary = adjustment.removed(curves)
        target = Target(adjustment.steps(horizon))
        fit = self._fit_predictor(stationary, predictor.inner)
        sample = sieve_bootstrap(self, stationary, predictor.inner, fit, target, rng)

        sieve = self.fit(stationary)
        forecast_from = partial(target.forecast, fit)
        errors = with_estimation_error(sample.errors, adjustment, sieve, stationary, forecast_from, horizon, rng)
        forecast = adjustment.restored(sample.forecast, curves, horizon)
        return BootstrapErrors(forecast, errors, sample.tuning | adjustment.tuning)
