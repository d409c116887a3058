"""The regression bootstrap of the kernel predictor (Zhu and Politis, Algorithms 5.1, 5.2, 7.1 and 7.2)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sim.bootstrap.adjusted import with_estimation_error
from sim.bootstrap.sieve import Sieve
from sim.calls import fit_of
from sim.checks import InputError, require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.patterns.adjustment import Adjusted, AdjustedFit
from sim.predictors.kernel import KernelFit, KernelPredictor
from sim.protocols import Predictor
from sim.resampling.kernels import combine_rows, draw_indices
from sim.results.errors import BootstrapErrors


@dataclass(frozen=True, kw_only=True)
class ResidualBootstrap(BuiltIn):
    """The regression bootstrap of the kernel predictor.

    Parameters
    ----------
    residuals : str, default "fitted"
        The kind of residuals: `fitted`, as in Algorithm 7.1, or `predictive` (leave one out), as in 7.2.
    oversmoothing : float, default 1.0
        The ratio of the pilot bandwidth b to the predictor's bandwidth.
    boot : int, default 1000
        The number B of replicates.
    fitted_values : str, default "in_sample"
        What `fitted` residuals are taken from: the `in_sample` fit, or the `leave_one_out` values that Ferraty's kernel
        routine returns under that name.

    Notes
    -----
    Algorithms 5.1, 5.2, 7.1 and 7.2. The pseudo-responses are Ψ_b(X_i) + E*_i at the observed regressors.

    References
    ----------
    Zhu and Politis (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ResidualBootstrap(boot=200).errors(curves, ftslab.KernelPredictor(), rng=1).errors.shape
    (200, 32)
    """

    paper = "Zhu and Politis (2017)"
    first_defaults = {"residuals": "fitted", "oversmoothing": 1.0, "boot": 1000, "fitted_values": "in_sample"}

    residuals: str = "fitted"
    oversmoothing: float = 1.0
    boot: int = 1000
    fitted_values: str = "in_sample"

    def __post_init__(self) -> None:
        require_choice("residuals", self.residuals, ["fitted", "predictive"])
        require_number("oversmoothing", self.oversmoothing, above=0)
        require_count("boot", self.boot, 2)
        require_choice("fitted_values", self.fitted_values, ["in_sample", "leave_one_out"])

    def unused(self) -> set[str]:
        return {"fitted_values"} if self.residuals == "predictive" else set()

    def check_predictor(self, predictor: Predictor) -> None:
        inner = predictor.inner if isinstance(predictor, Adjusted) else predictor
        is_adjusted = inner is not predictor
        if not isinstance(inner, KernelPredictor) or inner.smoothing or (inner.relative and is_adjusted):
            raise InputError("The residual bootstrap is defined for the kernel predictor only.")

    def memory(self, n: int, points: int) -> float:
        return self.boot * (48.0 * points + 8.0 * n) + 40.0 * n * n

    def estimation_errors(
        self, fit: KernelFit, history: CurvesLike, rng: Seed = None, direction: Array | None = None
    ) -> Array:
        """The errors Ψ*_hb(χ) − Ψ_b(χ) at the end χ of `history`, as (B, J), by Algorithm 5.2.

        Parameters
        ----------
        fit : KernelFit
            The fitted kernel predictor.
        history : Curves
            The curves up to the origin.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        direction : ndarray, shape (J,), optional
            If it is given, the result is the errors' inner products (B,) with this curve, as in Algorithm 5.1.
        """
        errors, _ = self._resample(fit, history, 1, np.random.default_rng(rng))
        if direction is None:
            return errors
        return errors @ (direction * fit.curves.weights)

    def errors(self, data: CurvesLike, predictor: Predictor, horizon: int = 1, rng: Seed = None) -> BootstrapErrors:
        """Draw B predictive roots X*_{n+h} − Ψ*_hb(X_n)."""
        self.check_predictor(predictor)
        curves = as_curves(data)
        fit = fit_of(predictor, curves)
        if isinstance(fit, KernelFit):
            return self.roots(fit, horizon, rng)

        # Under a season or a trend, the stationary part is resampled, and the error of estimating them is added.
        assert isinstance(fit, AdjustedFit) and isinstance(fit.inner, KernelFit)
        rng = np.random.default_rng(rng)
        adjustment = fit.adjustment
        inner = replace(fit.inner, is_summed=adjustment.trend == "difference")
        sample = self.roots(inner, horizon, rng)
        forecast = partial(inner.predict, horizon=horizon)
        sieve = Sieve().fit(inner.curves)  # the pattern's error depends on the dependence, which residuals do not keep
        errors = with_estimation_error(sample.errors, adjustment, sieve, inner.curves, forecast, horizon, rng)
        return BootstrapErrors(adjustment.restored(sample.forecast, curves, horizon), errors, fit.tuning)

    def roots(self, fit: KernelFit, horizon: int = 1, rng: Seed = None) -> BootstrapErrors:
        """Do the work of `errors` for a predictor that is already fitted.

        Parameters
        ----------
        fit : KernelFit
            The fitted kernel predictor.
        horizon : int, default 1
            How many steps ahead the target lies.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        rng = np.random.default_rng(rng)
        estimation, residuals = self._resample(fit, fit.curves, horizon, rng)
        errors = residuals[draw_indices(rng, len(residuals), (self.boot,))]
        errors -= estimation
        return BootstrapErrors(fit.predict(fit.curves, horizon), errors, fit.tuning)

    def _resample(
        self, fit: KernelFit, history: CurvesLike, horizon: int, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Return the estimation errors (B, J) and the centred residuals.

        The estimator is linear in the pseudo-responses, so all replicates are one matrix product.
        Only the responses with a positive weight are drawn.
        """
        pilot = fit
        if self.oversmoothing != 1:
            pilot = replace(fit, bandwidth=fit.bandwidth * self.oversmoothing)
        responses = pilot.responses(horizon)
        distances = pilot.pairwise(horizon)
        fitted = fit.settings.weights(distances, pilot.bandwidth) @ responses
        if self.residuals == "predictive" or self.fitted_values == "leave_one_out":
            np.fill_diagonal(distances, np.inf)
            residuals = responses - fit.settings.weights(distances, pilot.bandwidth) @ responses
        else:
            residuals = responses - fitted
        residuals -= residuals.mean(axis=0)
        if np.abs(residuals).max() <= 1e-9 * np.abs(responses).max():
            raise InputError(
                f"With a bandwidth of {pilot.bandwidth:.3g} no curve has a neighbour and all residuals are zero. "
                "Raise the bandwidth or use residuals=predictive."
            )
        weights = fit.weights(history, horizon)
        positive = weights[weights > 0]
        drawn = draw_indices(rng, len(residuals), (len(positive), self.boot))
        pilot_weights = weights if pilot is fit else pilot.weights(history, horizon)
        bias = weights @ fitted - pilot_weights @ responses
        return combine_rows(bias, positive, residuals, drawn), residuals
