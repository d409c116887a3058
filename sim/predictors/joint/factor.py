"""A factor model for many series of curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import require_count
from sim.curves.panel import Panel, as_panel
from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs
from sim.linear.arima import ARIMA, fit_arima
from sim.linear.longrun import bartlett_sum
from sim.predictors.joint.base import JointPredictor

_LAGS = (1, 2)  # the lags of the autocovariances from which the factors are estimated


@dataclass(frozen=True, kw_only=True)
class FactorModel(JointPredictor):
    """Reduces each member to a few scores, and each score across the members to a few factors, forecast by ARIMA.

    A member's components are those of its long-run covariance. The factors of the k-th scores lie along the leading
    eigenvectors of Σ_h Γ_h·Γ_h', for their autocovariances at the lags 1 and 2.

    Parameters
    ----------
    components : int, default 3
        The number of scores of each member.
    factors : int, default 2
        The number of factors of each score, which is capped at the number of members.

    Notes
    -----
    The bandwidth n^⅓ and the lags are ours.

    References
    ----------
    Gao, Shang and Yang (2019).

    Examples
    --------
    >>> import ftslab
    >>> panel = ftslab.FactorPanel(members=3, points=8).sample(40, rng=0)
    >>> ftslab.FactorModel(components=1).fit(panel).predict(panel, horizon=2).shape
    (3, 8)
    """

    paper = "Gao, Shang and Yang (2019)"

    components: int = 3
    factors: int = 2

    def __post_init__(self) -> None:
        require_count("components", self.components)
        require_count("factors", self.factors)

    def _fitted(self, panel: Panel) -> "_FactorFit":
        functions = np.array([self._functions(member) for member in panel.members.values()])
        fit = _FactorFit(panel.values.mean(axis=0), functions, [], [])
        for scores in fit.scores(panel):
            loadings = self._loadings(scores)
            fit.loadings.append(loadings)
            fit.models.append([fit_arima(factor) for factor in (scores @ loadings).T])
        return fit

    def _functions(self, curves: Curves) -> Array:
        """Return a member's components (components, J) of the long-run covariance, with zeros beyond its rank."""
        pca = fpca(curves)
        bandwidth = len(curves) ** (1 / 3)
        _, vectors = leading_eigenpairs(bartlett_sum(pca.scores, bandwidth))
        functions = vectors[:, : self.components].T @ pca.functions
        return np.pad(functions, ((0, self.components - len(functions)), (0, 0)))

    def _loadings(self, scores: Array) -> Array:
        """Return the loadings (S, factors) of the scores (n, S).

        They are found within the span of the scores, which is the smaller space where there are many members.
        """
        _, singular_values, span = np.linalg.svd(scores, full_matrices=False)
        reduced = scores @ span.T
        if singular_values[0] > 0:
            reduced /= singular_values[0]
        covariances = [reduced[lag:].T @ reduced[:-lag] for lag in _LAGS]
        sum_of_products = np.sum([covariance @ covariance.T for covariance in covariances], axis=0)  # Σ_h Γ_h·Γ_h'
        _, vectors = leading_eigenpairs(sum_of_products)
        return span.T @ vectors[:, : self.factors]


@dataclass(frozen=True, eq=False, repr=False)
class _FactorFit:
    """The members' `means` (S, J) and `functions` (S, components, J), and each component's `loadings` and `models`."""

    means: Array
    functions: Array
    loadings: list[Array]
    models: list[list[ARIMA]]

    def scores(self, panel: Panel) -> Array:
        """Return the scores (components, n, S) of a panel."""
        return np.einsum("tsj,skj->kts", (panel.values - self.means) * panel.weights, self.functions)

    def predict(self, history: Any, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        ahead = []
        for scores, loadings, models in zip(self.scores(as_panel(history)), self.loadings, self.models, strict=True):
            factors = (scores @ loadings).T
            forecasts = [model.forecast(factor, horizon) for model, factor in zip(models, factors, strict=True)]
            ahead.append(loadings @ np.array(forecasts))
        return self.means + np.einsum("ks,skj->sj", ahead, self.functions)
