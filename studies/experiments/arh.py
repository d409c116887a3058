"""The errors of ARH(1) estimators against the curve ξ_n = (ln n)^β / n^(1/root) (Álvarez-Liébana)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from sim import Curves, Diagonal, InputError, Predictor, SpectralARH
from sim.calls import check_size, fit_of, forecast_of
from sim.checks import require_choice, require_count, require_number
from sim.curves.series import Array
from sim.linear.moments import Moments, RunningSums
from sim.predictors.arh.base import MomentEstimator
from sim.predictors.kernel_forecasts import KernelForecasts
from sim.processes.spectral import is_long_path, long_path_sums
from studies.experiments.base import Draw, Experiment, Outcome, Record, working_memory


def threshold(n: Any, beta: float, root: float) -> Any:
    """Return ξ_n = (ln n)^β / n^(1/root), with which the errors are compared."""
    return np.log(n) ** beta / n ** (1 / root)


@dataclass(frozen=True, kw_only=True)
class _AgainstThreshold(Experiment):
    """An error of an estimator at the sample size `n`, and whether it exceeds ξ_n.

    All sizes are beginnings of one path. The exception is a long path for an estimator that needs only its moments:
    there each size has a path of its own, of which only the sums are drawn.
    """

    criteria = ("exceedance_rate", "mean_error", "convergence_rate")
    aggregates = ("convergence_rate",)
    along = "n"
    measurable = ("error", "fit", "process")
    figures: ClassVar[tuple[str, ...]] = ("convergence",)
    stream = ("process",)
    batched = ("n",)
    reported = ("beta", "root")
    labels = ("n",)

    process: SpectralARH
    predictor: Predictor
    n: int = 750
    beta: float = 0.65
    root: float = 2.0

    def __post_init__(self) -> None:
        if not isinstance(self.process, SpectralARH):
            raise InputError("The ARH studies need the known operator of process=spectral.")
        require_count("n", self.n, 3)
        require_number("beta", self.beta)
        require_number("root", self.root, above=0)
        check_size(self.n, self.process.terms, self.predictor)

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        exceeds = records["error"] > threshold(reported["n"], reported["beta"], reported["root"])
        return {"exceedance_rate": Outcome(exceeds.astype(float), "rate"), "mean_error": Outcome(records["error"])}

    @staticmethod
    def summarise_along(levels: Sequence[str], records: Sequence[Mapping[str, Array]]) -> dict[str, Outcome]:
        """Estimate r in mean error ∝ n^−r by least squares on the logarithms, with its error by the delta method."""
        errors = np.array([record["error"] for record in records])
        log_sizes = np.log(np.array(levels, float))
        # Minus the least-squares slope is r = Σ w_k log(mean_k). A replication's influence on log(mean_k) is its
        # deviation from that mean, divided by the mean.
        weights = (log_sizes.mean() - log_sizes) / (len(levels) * log_sizes.var())
        means = errors.mean(axis=1)
        rate = weights @ np.log(means)
        influences = weights / means @ (errors - means[:, None])
        return {"convergence_rate": Outcome(rate + influences)}

    def memory(self) -> float:
        n = 0 if isinstance(self.predictor, MomentEstimator) else self.n
        return working_memory(n, self.process.points, self.process, self.predictor)

    def revisions(self) -> list[str]:
        if isinstance(self.predictor, MomentEstimator) and is_long_path(self.process, self.n):
            return [*super().revisions(), "long paths 2"]
        return super().revisions()

    def _record(self, error: float, fit: object) -> Record:
        return {"error": error} | self.measured(error=error, fit=fit, process=self.process)

    def _streamed(self, batch: Sequence[Self], draw: Draw, center: bool) -> list[tuple[RunningSums, Moments]]:
        """Return the sums and the moments at each size of the batch, which all estimators share."""
        direct_sizes = sorted(cell.n for cell in batch if not is_long_path(self.process, cell.n))

        def sums(n: int) -> RunningSums:
            if n not in direct_sizes:
                return draw.once(("long sums", n), lambda: long_path_sums(self.process, n, _rng_of_size(draw, n)))
            name = ("sums", *direct_sizes)
            by_size = draw.once(name, lambda: self.process.running_sums(direct_sizes, draw.data_rng()))
            return by_size[n]

        def moments(n: int) -> Moments:
            return draw.once(("moments", n, center), lambda: sums(n).moments(self.process.basis, center))

        return [(sums(cell.n), moments(cell.n)) for cell in batch]


def _rng_of_size(draw: Draw, n: int) -> np.random.Generator:
    """Return a stream for one size alone, so that its draw does not depend on which other sizes are asked for."""
    entropy = draw.data_rng().integers(2**63, size=2)
    return np.random.default_rng([*entropy.tolist(), n])


@dataclass(frozen=True, kw_only=True)
class ForecastError(_AgainstThreshold):
    """The error ‖(ρ − ρ̂)(X_{n−1})‖ of the forecast one step ahead.

    With `error=truncated`, ρ is cut to the estimator's k_n sines, as in (53) and (54). `error=full` is (55), and is
    also what an estimator without components gets.
    """

    first_defaults = {"n": 750, "beta": 0.65, "root": 2.0, "error": "truncated"}

    error: str = "truncated"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("error", self.error, ["truncated", "full"])

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        basis = self.process.basis
        records = []
        if isinstance(self.predictor, MomentEstimator):
            for cell, (sums, moments) in zip(batch, self._streamed(batch, draw, self.predictor.center), strict=True):
                with draw.working_on(cell):
                    history = basis.with_values([sums.last @ basis.values])
                    records.append(self._fitted_record(self.predictor.fit_moments(moments), history))
            return records
        longest = max(cell.n for cell in batch)
        path = draw.once(("path", longest), lambda: self.process.sample(longest, draw.data_rng()))
        for cell in batch:
            draw._seed_generators()
            with draw.working_on(cell):
                records.append(cell._record_from_path(path, draw))
        return records

    def _record_from_path(self, path: Curves, draw: Draw) -> Record:
        """Return the record of a predictor that needs the curves themselves, which are the first n of `path`."""
        if KernelForecasts.suit(self.predictor) and not self.measures:  # a measure may ask for the fit
            kernel: Any = self.predictor
            forecasts = draw.once(("kernel forecasts", len(path)), lambda: KernelForecasts(path))
            return {"error": self._error(forecasts.forecast(kernel, self.n), path.values[self.n - 1])}
        history = path.head(self.n)
        return self._fitted_record(fit_of(self.predictor, history), history)

    def _fitted_record(self, fit: Any, history: Curves) -> Record:
        """Return the record of a fit that forecasts from the last curve of `history`."""
        components = None
        if self.error == "truncated":
            components = getattr(fit, "n_components", None)  # any fit may have it, a user's too
        forecast = forecast_of(fit, history, 1)
        error = self._error(forecast, history.values[-1], components)
        return self._record(error, fit)

    def _error(self, forecast: Array, last_curve: Array, components: int | None = None) -> float:
        """Return the distance of the forecast from ρ(X), where ρ is cut to so many sines, or is whole for None."""
        basis = self.process.basis
        sines = basis.values[:components]
        coefficients = sines @ (last_curve * basis.weights)
        truth = coefficients @ self.process.operator[:components, :components] @ sines
        return float(basis.norm(forecast - truth))


@dataclass(frozen=True, kw_only=True)
class ErrorBound(_AgainstThreshold):
    """The upper bound (77) on the operator-norm error of the diagonal estimator."""

    figures = ("convergence", "bound")
    first_defaults = {"n": 750, "beta": 0.65, "root": 2.0}

    predictor: Diagonal

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.predictor) is not Diagonal or self.process.framework != "diagonal":
            raise InputError("The bound (77) is defined for predictor=diagonal and framework=diagonal only.")

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        records = []
        for cell, (_, moments) in zip(batch, self._streamed(batch, draw, self.predictor.center), strict=True):
            with draw.working_on(cell):
                records.append(self._bound(moments))
        return records

    def _bound(self, moments: Moments) -> Record:
        """Compute the bound from the first k components.

        With the estimate ρ̂_j, and the estimate ρ̃_j that divides by the true variance, the bound is
        max |ρ̂_j − ρ̃_j| + max |ρ̃_j − ρ_j| + 2 Σ |ρ̃_j| ‖φ̂_j − φ_j‖ + max_{j>k} |ρ_j|.
        For unit vectors with matching signs, ‖φ̂_j − φ_j‖² = 2 − 2 |⟨φ̂_j, φ_j⟩|.
        """
        fit = self.predictor.fit_moments(moments)
        sines = self.process.basis
        k = fit.n_components
        rho = np.diagonal(self.process.operator)
        with_true_variances = np.diagonal(moments.principal.lag1)[:k] / self.process.variances[:k]
        cosines = np.abs((fit.basis.values * sines.values[:k]) @ sines.weights)
        bound = float(
            np.abs(np.diagonal(fit.matrix) - with_true_variances).max()
            + np.abs(with_true_variances - rho[:k]).max()
            + 2 * np.abs(with_true_variances) @ np.sqrt(np.maximum(2 - 2 * cosines, 0))
            + np.abs(rho[k:]).max(initial=0)
        )
        return self._record(bound, fit)


@dataclass(frozen=True, kw_only=True)
class OperatorKernel(Experiment):
    """The kernel ψ(t, s) of the true operator, and that operator's `norm`. Nothing is random."""

    criteria = ("norm",)
    arrays = ("grid", "kernel")
    figures = ("kernel",)

    process: SpectralARH

    def __post_init__(self) -> None:
        if not isinstance(self.process, SpectralARH):
            raise InputError("The ARH studies need the known operator of process=spectral.")

    def run(self, draw: Draw) -> Record:
        sines = self.process.basis
        kernel = sines.values.T @ self.process.operator @ sines.values
        return {"norm": np.linalg.norm(self.process.operator, 2), "grid": sines.grid, "kernel": kernel}
