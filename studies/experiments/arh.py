"""The errors of ARH(1) estimators against the curve ξ_n = (ln n)^β / n^(1/root) (Álvarez-Liébana)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from sim import Diagonal, InputError, Predictor, SpectralARH
from sim.calls import check_size, fit_of, forecast_of
from sim.checks import require_choice, require_count, require_number
from sim.curves.series import Array
from sim.linear.moments import Moments, RunningSums
from sim.predictors.arh.componentwise import MomentEstimator
from studies.experiments.base import Draw, Experiment, Outcome, Record, working_memory


def threshold(n: Any, beta: float, root: float) -> Any:
    """ξ_n."""
    return np.log(n) ** beta / n ** (1 / root)


@dataclass(frozen=True, kw_only=True)
class _AgainstThreshold(Experiment):
    """All sizes `n` are beginnings of one path, which is streamed where the estimator allows."""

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
        """The exponent r of mean error ∝ n^−r by least squares on logs. Its error follows by the delta method."""
        errors = np.array([record["error"] for record in records])
        log_sizes = np.log(np.array(levels, float))
        weights = (log_sizes.mean() - log_sizes) / (len(levels) * log_sizes.var())
        means = errors.mean(axis=1)
        return {"convergence_rate": Outcome(weights @ np.log(means) + weights / means @ (errors - means[:, None]))}

    def memory(self) -> float:
        n = 0 if isinstance(self.predictor, MomentEstimator) else self.n
        return working_memory(n, self.process.points, self.process, self.predictor)

    def _record(self, error: float, fit: object) -> Record:
        return {"error": error} | self.measured(error=error, fit=fit, process=self.process)

    def _streamed(self, batch: Sequence[Self], draw: Draw, center: bool) -> list[tuple[RunningSums, Moments]]:
        sizes = tuple(cell.n for cell in batch)
        sums = draw.once(("sums", *sorted(sizes)), lambda: self.process.running_sums(sizes, draw.data_rng()))

        def moments(n: int) -> Moments:
            return draw.once(("moments", n, center), lambda: sums[n].moments(self.process.basis, center))

        return [(sums[n], moments(n)) for n in sizes]


@dataclass(frozen=True, kw_only=True)
class ForecastError(_AgainstThreshold):
    """‖(ρ − ρ̂)(X_{n−1})‖. With `error=truncated`, ρ is cut to the estimator's k_n sines, as in (53) and (54);
    `error=full` is (55), and is also what an estimator without components gets."""

    first_defaults = {"n": 750, "beta": 0.65, "root": 2.0, "error": "truncated"}

    error: str = "truncated"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("error", self.error, ["truncated", "full"])

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        basis = self.process.basis
        if isinstance(self.predictor, MomentEstimator):
            streamed = self._streamed(batch, draw, self.predictor.center)
            fits: list[Any] = [self.predictor.fit_moments(moments) for _, moments in streamed]
            histories = [basis.with_values([sums.last @ basis.values]) for sums, _ in streamed]
        else:
            longest = max(cell.n for cell in batch)
            path = draw.once(("path", longest), lambda: self.process.sample(longest, draw.data_rng()))
            histories = [path.head(cell.n) for cell in batch]
            fits = [fit_of(self.predictor, history) for history in histories]
        records = []
        for fit, history in zip(fits, histories, strict=True):
            k = getattr(fit, "n_components", None) if self.error == "truncated" else None
            last = basis.values[:k] @ (history.values[-1] * basis.weights)
            truth = last @ self.process.operator[:k, :k] @ basis.values[:k]
            records.append(self._record(float(basis.norm(forecast_of(fit, history, 1) - truth)), fit))
        return records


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
        return [self._bound(moments) for _, moments in self._streamed(batch, draw, self.predictor.center)]

    def _bound(self, moments: Moments) -> Record:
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
