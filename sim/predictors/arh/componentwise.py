"""ARH(1) estimators that work from the lag-0 and lag-1 moments. Equations are Álvarez-Liébana's."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_curves, require_flag, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import RANK_TOLERANCE, leading_eigenpairs, require_rank
from sim.linear.moments import Moments

_GUILLAS_CONSTANT = 1.7


@dataclass(frozen=True, eq=False)
class OperatorFit:
    """x ↦ mean + (scores of x − mean on `duals`) @ `matrix` @ `basis`."""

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
        return self.mean + scores @ np.linalg.matrix_power(self.matrix, horizon) @ self.basis.values

    def refit(self, curves: CurvesLike) -> "OperatorFit":
        """The same number of components on other curves, or their rank if that is lower."""
        moments = self.estimator.prepare(Moments.of(as_curves(curves), self.estimator.center))
        return self.estimator.estimate(moments, min(self.n_components, len(moments.variances)))


@dataclass(frozen=True, kw_only=True)
class MomentEstimator(BuiltIn, ABC):
    """`center=False` takes the mean to be zero, as the paper does."""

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
        """As `fit`, from the moments alone.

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
    """`components` k_n is a number or a rule: `log`, ln n; `guillas`, 1.7·n^(1/(8·`delta1` + 2)); or `power`,
    n^(1/`power_root`). A rule is rounded by `rounding` (`ceil` or `floor`) and capped at the rank."""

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
        applies = {"rounding": isinstance(rule, str), "delta1": rule == "guillas", "power_root": rule == "power"}
        return {name for name, used in applies.items() if not used}

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_rank("components", self.components, min(n - self.center, points))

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
        size = {
            "log": math.log(n),
            "guillas": _GUILLAS_CONSTANT * n ** (1 / (8 * self.delta1 + 2)),
            "power": n ** (1 / self.power_root),
        }[self.components]
        return min(max(math.ceil(size) if self.rounding == "ceil" else math.floor(size), 1), rank)


@dataclass(frozen=True, kw_only=True)
class Bosq(TruncatedEstimator):
    """The componentwise ARH(1) estimator. It equals `FAR` with as many components.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.

    Notes
    -----
    D_n C_n⁻¹ on the k_n leading eigenvectors, (3) of Álvarez-Liébana (2017).

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Bosq().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.03, 1.08, 1.13]
    """

    paper = "Bosq (2000)"
    first_defaults = TruncatedEstimator.first_defaults

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return moments.lag1[:k, :k] / moments.variances[:k, None]


@dataclass(frozen=True, kw_only=True)
class Guillas(TruncatedEstimator):
    """The componentwise ARH(1) estimator with a floor under the eigenvalues.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    ridge : float, default 1.0
        The factor in u_n = ridge·λ₁/√n, the size of an eigenvalue's sampling error.
    eigenvalue_share : float, default 0.9
        β.
    eigenvalue : float, optional
        The true k_n-th eigenvalue C_k. Without it the sample's stands in, and the estimator equals Bosq's.

    Notes
    -----
    Eigenvalues are raised to min(u_n, β·C_k), (7) of Álvarez-Liébana (2017).

    References
    ----------
    Guillas (2001).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Guillas().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.03, 1.08, 1.13]
    """

    paper = "Guillas (2001)"
    revision = 2
    first_defaults = TruncatedEstimator.first_defaults | {"ridge": 1.0}

    ridge: float = 1.0
    eigenvalue_share: float = 0.9
    eigenvalue: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("ridge", self.ridge, above=0)
        require_number("eigenvalue_share", self.eigenvalue_share, 0, 1)
        require_number("eigenvalue", self.eigenvalue, above=0, rules=[None])

    def notes(self) -> list[str]:
        if self.eigenvalue:
            return []
        return ["Guillas's u_n stays below the k_n-th eigenvalue, so without the true one his estimator equals Bosq's."]

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        bound = self.eigenvalue_share * (self.eigenvalue or moments.variances[k - 1])
        floor = min(noise_level(moments, self.ridge), bound)
        return moments.lag1[:k, :k] / np.maximum(moments.variances[:k, None], floor)


@dataclass(frozen=True, kw_only=True)
class Diagonal(TruncatedEstimator):
    """One AR(1) coefficient for each empirical eigenvector.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.

    Notes
    -----
    Equation (47).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Diagonal().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.61, 0.63, 0.65]
    """

    paper = "Álvarez-Liébana (2017)"
    first_defaults = TruncatedEstimator.first_defaults

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return np.diag(np.diagonal(moments.lag1)[:k] / moments.variances[:k])


@dataclass(frozen=True, kw_only=True, eq=False)
class KnownDiagonal(Diagonal):
    """One AR(1) coefficient for each of some known eigenvectors.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    eigenvectors : str or array_like, shape (k, J), default "sine"
        `sine`, or the functions themselves.

    Notes
    -----
    Equation (42).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.KnownDiagonal().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.43, 0.42, 0.41]
    """

    first_defaults = Diagonal.first_defaults | {"eigenvectors": "sine"}

    eigenvectors: str | Array = "sine"

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.eigenvectors, str):
            require_choice("eigenvectors", self.eigenvectors, ["sine"])

    def prepare(self, moments: Moments) -> Moments:
        """The moments in the known eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        weights = moments.basis.weights
        if isinstance(self.eigenvectors, str):
            midpoints = (np.cumsum(weights) - weights / 2) / weights.sum()
            functions = np.sin(np.pi * np.outer(np.arange(1, len(moments.variances) + 1), midpoints))
        else:
            functions = np.array(self.eigenvectors, dtype=float, ndmin=2)
        if functions.shape[1] != len(weights):
            raise InputError(f"The eigenvectors have {functions.shape[1]} points; the curves have {len(weights)}.")
        orthonormal = np.linalg.qr((functions * np.sqrt(weights)).T)[0].T / np.sqrt(weights)
        return moments.projected(orthonormal)

    def matrix(self, moments: Moments, k: int) -> Array:
        """A known direction in which the curves do not vary gets the coefficient 0.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        varies = moments.variances > RANK_TOLERANCE * moments.variances.max()
        return super().matrix(replace(moments, lag0=np.diag(np.where(varies, moments.variances, np.inf))), k)


@dataclass(frozen=True, kw_only=True)
class Resolvent(MomentEstimator):
    """The ARH(1) estimator with a regularised inverse.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    power : int, default 1
        p.
    ridge : float, default 1.0
        The factor in u_n = ridge·λ₁/√n, the size of an eigenvalue's sampling error.

    Notes
    -----
    Equation (6): C_n⁻¹ becomes C_n^p (C_n + u_n)^−(p+1).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Resolvent().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.54, 0.58, 0.61]
    """

    paper = "Álvarez-Liébana (2017)"
    first_defaults = {"center": True, "power": 1, "ridge": 1.0}

    power: int = 1
    ridge: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("power", self.power, 0)
        require_number("ridge", self.ridge, above=0)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        shifted = moments.variances + noise_level(moments, self.ridge)
        return ((moments.variances / shifted) ** self.power / shifted)[:, None] * moments.lag1


@dataclass(frozen=True, kw_only=True)
class PredictiveFactors(TruncatedEstimator):
    """The best predictor of rank k_n.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    ridge : float, default 1.0
        The factor in u_n = ridge·λ₁/√n, the size of an eigenvalue's sampling error.

    Notes
    -----
    It is Σ_l ⟨x, b_l⟩ D_n b_l with b_l = C^−½ x_l, where C = C_n + u_n and the x_l are the leading eigenvectors of C^−½
    D_n* D_n C^−½. Equation (24) of Álvarez-Liébana (2017) adds u_n·x_l to b_l instead, which mixes units and does not
    tend to the operator.

    References
    ----------
    Kargin and Onatski (2008).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PredictiveFactors().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.64, 0.69, 0.72]
    """

    paper = "Kargin and Onatski (2008)"
    first_defaults = TruncatedEstimator.first_defaults | {"ridge": 1.0}

    ridge: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("ridge", self.ridge, above=0)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator of rank k on all eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        whiten = (moments.variances + noise_level(moments, self.ridge))[:, None] ** -0.5
        whitened = whiten * moments.lag1
        factors = whiten * leading_eigenpairs(whitened @ whitened.T)[1][:, :k]
        return factors @ (factors.T @ moments.lag1)


def noise_level(moments: Moments, ridge: float) -> float:
    return ridge * moments.variances[0] / math.sqrt(moments.n)
