"""What the ARH(1) estimators that work from the lag-0 and lag-1 moments share: their settings and their fit."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import require_rank
from sim.linear.moments import Moments

_GUILLAS_CONSTANT = 1.7  # the factor in the rule `guillas` for k_n


@dataclass(frozen=True, eq=False)
class OperatorFit:
    """A fitted ARH(1) operator, which forecasts x by mean + (scores of x − mean on `duals`) @ `matrix` @ `basis`."""

    estimator: "MomentEstimator"
    mean: Array
    basis: Curves
    duals: Array
    matrix: Array
    n_components: int

    def __repr__(self) -> str:
        return f"OperatorFit({type(self.estimator).__name__}, {self.n_components} components)"

    @property
    def parameters(self) -> int:
        return self.n_components

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.n_components}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        scores = self.duals @ ((as_curves(history).values[-1] - self.mean) * self.basis.weights)
        future_scores = scores @ np.linalg.matrix_power(self.matrix, horizon)
        return self.mean + future_scores @ self.basis.values

    def refit(self, curves: CurvesLike) -> "OperatorFit":
        """Fit to other curves with the same number of components, or with their rank if that is lower."""
        moments = self.estimator.prepare(Moments.of(as_curves(curves), self.estimator.center))
        return self.estimator.estimate(moments, min(self.n_components, len(moments.variances)))


@dataclass(frozen=True, kw_only=True)
class MomentEstimator(BuiltIn, ABC):
    """The base of the ARH(1) estimators that need only the lag-0 and lag-1 moments of a series.

    A subclass defines `matrix`, and may change the basis in `prepare` and the number of components in `dimension`.
    `center=False` takes the mean to be zero, as the review does.
    """

    center: bool = True

    def __post_init__(self) -> None:
        require_flag("center", self.center)

    def check(self, n: int, points: int) -> None:
        require_curves("An ARH(1) estimator", 3, n)

    def fit(self, data: CurvesLike) -> OperatorFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        return self.fit_moments(Moments.of(curves, self.center))

    def fit_moments(self, moments: Moments) -> OperatorFit:
        """Estimate the operator as `fit` does, but from the moments alone.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        prepared = self.prepare(moments)
        return self.estimate(prepared, self.dimension(prepared.n, len(prepared.variances)))

    def prepare(self, moments: Moments) -> Moments:
        """The moments in the basis that the estimator works in.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        return moments.principal

    def dimension(self, n: int, rank: int) -> int:
        """The number of components to use.

        Parameters
        ----------
        n : int
            The number of curves.
        rank : int
            The rank of the curves.
        """
        return rank

    def estimate(self, moments: Moments, k: int) -> OperatorFit:
        """The fit with a given number of components, from prepared moments.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        matrix = self.matrix(moments, k)
        basis = moments.basis.with_values(moments.basis.values[: len(matrix)])
        duals = basis.values if moments.duals is None else moments.duals[: len(matrix)]
        return OperatorFit(self, moments.mean, basis, duals, matrix, k)

    @abstractmethod
    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on the leading basis functions, acting on row vectors."""


@dataclass(frozen=True, kw_only=True)
class TruncatedEstimator(MomentEstimator):
    """The base of the estimators that keep k_n components.

    `components` gives k_n, or a rule for it: `log` is ln n, `guillas` is 1.7·n^(1/(8·`delta1` + 2)), and `power` is
    n^(1/`power_root`). A rule is rounded as `rounding` says, and capped at the rank.
    """

    first_defaults = {"center": True, "components": "log", "rounding": "ceil", "delta1": 1.5, "power_root": 6.5}

    components: int | str = "log"
    rounding: str = "ceil"
    delta1: float = 1.5
    power_root: float = 6.5

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("components", self.components, rules=["log", "guillas", "power"])
        require_choice("rounding", self.rounding, ["ceil", "floor"])
        require_number("delta1", self.delta1, above=0)
        require_number("power_root", self.power_root, above=1)

    def unused(self) -> set[str]:
        rule = self.components
        unused = set()
        if not isinstance(rule, str):
            unused.add("rounding")
        if rule != "guillas":
            unused.add("delta1")
        if rule != "power":
            unused.add("power_root")
        return unused

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        degrees_of_freedom = n - 1 if self.center else n
        require_rank("components", self.components, min(degrees_of_freedom, points))

    def dimension(self, n: int, rank: int) -> int:
        """The truncation k_n.

        Parameters
        ----------
        n : int
            The number of curves.
        rank : int
            The rank of the curves.
        """
        if not isinstance(self.components, str):
            require_rank("components", self.components, rank)
            return self.components
        if self.components == "log":
            size = math.log(n)
        elif self.components == "guillas":
            size = _GUILLAS_CONSTANT * n ** (1 / (8 * self.delta1 + 2))
        else:
            size = n ** (1 / self.power_root)
        rounded = math.ceil(size) if self.rounding == "ceil" else math.floor(size)
        return min(max(rounded, 1), rank)


def noise_level(moments: Moments, ridge: float) -> float:
    """Return u_n = ridge·λ₁/√n, which is the size of an eigenvalue's sampling error."""
    return ridge * moments.variances[0] / math.sqrt(moments.n)
