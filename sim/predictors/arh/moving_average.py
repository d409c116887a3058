"""Moving averages on the leading scores: the MAH(1) and the ARMAH(p, q), (27) and (28) of Álvarez-Liébana."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, count_components
from sim.linear import var

_MEMORY = 150  # a forecast recovers the innovations from this many past curves
_LARGEST_ROOT = 0.98  # a moving average is shrunk to stay this far inside the invertible region
_FREQUENCIES = 32  # the number of frequencies in [0, π] at which the MAH(1)'s spectral density is checked
_ITERATIONS = 100  # the number of steps of the iteration that solves the MAH(1)'s moment equations


@dataclass(frozen=True, eq=False, repr=False)
class ARMAFit:
    """The fitted model ξ_t = Σ ξ_{t−j}·`ar`[j] + e_t + Σ e_{t−j}·`ma`[j] for score rows. Both are (order, k, k)."""

    pca: FPCA
    ar: Array
    ma: Array

    @property
    def lags(self) -> int:
        return max(len(self.ar), 1)

    @property
    def parameters(self) -> int:
        return max(2 * self.ma.shape[1] * (len(self.ar) + len(self.ma)), 10)

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.ma.shape[1]}

    def operator(self, lag: int = 1) -> Array:
        """Return the kernel (J, J) of the moving-average operator l, where l(x)(t) = ∫ kernel[t, s] x(s) ds."""
        if lag not in range(1, len(self.ma) + 1):
            raise InputError(f"lag={lag} must be a whole number from 1 to the moving-average order, {len(self.ma)}.")
        functions = self.pca.functions[: self.ma.shape[1]]
        return functions.T @ self.ma[int(lag) - 1].T @ functions

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        p = len(self.ar)
        q, count, _ = self.ma.shape
        known = self.pca.project(as_curves(history).values[-_MEMORY:], count)
        start = max(p, q)
        ar = self.ar[::-1].reshape(-1, count)
        ma = self.ma[::-1].reshape(-1, count)
        scores = np.pad(known, ((start, horizon), (0, 0)))
        errors = np.zeros_like(scores)
        for t in range(start, len(scores)):
            expected = scores[t - p : t].ravel() @ ar + errors[t - q : t].ravel() @ ma
            if t < start + len(known):
                errors[t] = scores[t] - expected
            else:
                scores[t] = expected
        return self.pca.mean + scores[-1] @ self.pca.functions[:count]


@dataclass(frozen=True, kw_only=True)
class _OnScores(BuiltIn):
    """The base of the moving-average predictors, which work on the leading principal scores."""

    components: int | str = "variance"
    variance: float = 0.85

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=RULES)
        require_number("variance", self.variance, 0, 1)

    def check(self, n: int, points: int) -> None:
        require_curves("A moving average", 10, n)
        require_rank("components", self.components, min(n - 1, points))

    def _scores(self, data: CurvesLike) -> tuple[FPCA, Array]:
        """Check the series, and return its principal components and the leading scores (n, k)."""
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        pca = fpca(curves)
        require_rank("components", self.components, pca.rank)
        count = count_components(pca, self.components, self.variance)
        return pca, pca.scores[:, :count]


@dataclass(frozen=True, kw_only=True)
class MAH(_OnScores):
    """The moving average of order 1 on the leading scores.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.

    Notes
    -----
    The moment equations C = Σ + lΣl* and D = lΣ are solved by iterating on Σ. Where they have no solution, D is shrunk
    until they do.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.MAH().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.84, 0.86, 0.89]
    """

    paper = "Álvarez-Liébana (2017)"

    def fit(self, data: CurvesLike) -> ARMAFit:
        pca, scores = self._scores(data)
        spreads = scores.std(axis=0)
        identity = np.eye(scores.shape[1])
        lagged = (scores[:-1] / spreads).T @ (scores[1:] / spreads) / len(scores)
        phases = np.exp(1j * np.linspace(0, np.pi, _FREQUENCIES))[:, None, None]
        # The equations have a solution if the spectral density I + e^{iω}D + e^{−iω}D' is positive at every frequency.
        lowest = np.linalg.eigvalsh(phases * lagged + phases.conj() * lagged.T).min()
        lagged = lagged / max(-lowest / _LARGEST_ROOT, 1)
        noise = identity
        for _ in range(_ITERATIONS):
            noise = identity - lagged.T @ np.linalg.solve(noise, lagged)
        operator = np.linalg.solve(noise, lagged) * spreads / spreads[:, None]
        return ARMAFit(pca, ar=np.empty((0, *identity.shape)), ma=operator[None])


@dataclass(frozen=True, kw_only=True)
class ARMAH(_OnScores):
    """An ARMA(p, q) on the leading scores.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    order : int, default 1
        The autoregressive order p.
    ma_order : int, default 1
        The moving-average order q.

    Notes
    -----
    Equations (27) and (28), by Hannan and Rissanen's two regressions: a long autoregression gives the innovations,
    which then are regressors. A moving average that is not invertible is shrunk until it is.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ARMAH().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.0, 1.02, 1.05]
    """

    paper = "Álvarez-Liébana (2017)"

    order: int = 1
    ma_order: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("order", self.order, 0)
        require_count("ma_order", self.ma_order)

    def fit(self, data: CurvesLike) -> ARMAFit:
        pca, scores = self._scores(data)
        n, count = scores.shape
        p = self.order
        q = self.ma_order

        # The innovations are the residuals of a long autoregression. Its order is 1.3·ln n, as far as that leaves four
        # curves for each coefficient of an equation, and always above p.
        long_order = min(math.ceil(1.3 * math.log(n)), n // (4 * count))
        long_order = max(long_order, p + 1)
        needed = long_order + q + (max(p + q, long_order) + 1) * count + 2
        require_curves(f"An ARMAH({p}, {q}) on {count} components", needed, n, "Lower the orders or components.")
        residuals = var.fit_var(scores, long_order, "least_squares").residuals
        errors = np.pad(residuals, ((long_order, 0), (0, 0)))

        # Regress the scores on their own past and on the past innovations.
        targets = np.arange(long_order + q, n)
        past_scores = [scores[targets - lag] for lag in range(1, p + 1)]
        past_errors = [errors[targets - lag] for lag in range(1, q + 1)]
        design = np.hstack(past_scores + past_errors)
        weights = np.linalg.lstsq(design, scores[targets])[0].reshape(p + q, count, count)
        ar = weights[:p]
        ma = weights[p:]

        # Multiplying the coefficient at lag j by s^j multiplies the spectral radius by s.
        radius = var.spectral_radius(-ma.transpose(0, 2, 1))
        shrinkage = min(_LARGEST_ROOT / max(radius, 1e-9), 1)
        factors = shrinkage ** np.arange(1, q + 1)[:, None, None]
        return ARMAFit(pca, ar, ma * factors)
