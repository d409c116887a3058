"""Forecasts through dynamic principal components."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.diagnostics.dynamic import DynamicFPCA, dynamic_fpca
from sim.fpca.analysis import fpca
from sim.fpca.components import require_rank
from sim.linear import var
from sim.predictors.score_var import ScoreVAR
from sim.predictors.scores import ScoreFit

_DEFAULT_COMPONENTS = 3


@dataclass(frozen=True, kw_only=True)
class DynamicComponents(BuiltIn):
    """A forecast that is reconstructed from dynamic principal scores.

    Parameters
    ----------
    components : int, optional
        The number of dynamic components. By default three, or the rank if that is lower.
    lags : int, default 3
        The number of lags and of leads in the components' filters.

    Notes
    -----
    The filters are two-sided, so the series is first continued by `ScoreVAR`. This step is ours.

    References
    ----------
    Hörmann, Kidziński and Hallin (2015).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.DynamicComponents().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.29, 1.3, 1.35]
    """

    paper = "Hörmann, Kidziński and Hallin (2015)"

    components: int | None = None
    lags: int = 3

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=[None])
        require_count("lags", self.lags, 0)

    def check(self, n: int, points: int) -> None:
        require_curves("Dynamic components", 10, n)
        require_rank("components", self.components, min(n - 1, points))

    def fit(self, data: CurvesLike) -> "DynamicFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        count = self.components
        if count is None:
            count = min(_DEFAULT_COMPONENTS, fpca(curves).rank)
        return DynamicFit(dynamic_fpca(curves, count, lags=self.lags), ScoreVAR().fit(curves))


@dataclass(frozen=True, eq=False, repr=False)
class DynamicFit:
    """The `dynamic` components of a series, and the score VAR that continues it for their two-sided filters."""

    dynamic: DynamicFPCA
    continuation: ScoreFit

    @property
    def lags(self) -> int:
        return self.continuation.lags

    @property
    def parameters(self) -> int:
        return self.continuation.parameters

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        filter_length = len(self.dynamic.loadings)
        fit = self.continuation
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(curves))
        past = fit.pca.project(curves.values[-self.lags :], fit.n_components).ravel()
        # The series is continued so far beyond the target that the two-sided filters have all the curves they need.
        scores = np.array([var.iterate(fit.weights, past, step) for step in range(1, horizon + filter_length)])
        continued = fit.pca.mean + scores @ fit.pca.functions[: fit.n_components]
        series = np.vstack([curves.values[-filter_length:], continued])
        reconstructed = self.dynamic.reconstruct(self.dynamic.scores(series))
        return reconstructed[-filter_length]
