"""The autoregression with covariates of Damon and Guillas, (10) of Álvarez-Liébana."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank


@dataclass(frozen=True, kw_only=True)
class ARHX(BuiltIn):
    """An ARH(1) for the scores of a curve together with those of the next curve's covariates.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components of the curves, or `variance` for the fewest that explain that share.
    covariate_components : int or str, default "variance"
        The number of components of each covariate, or `variance`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.

    Notes
    -----
    The model is (10) of Álvarez-Liébana (2017).

    References
    ----------
    Damon and Guillas (2002).

    Examples
    --------
    >>> import ftslab
    >>> known = ftslab.ExogenousARH(points=32).sample(60, rng=0)
    >>> ftslab.ARHX().fit(known).predict(known, horizon=1).shape
    (32,)
    """

    paper = "Damon and Guillas (2002)"
    uses_covariates: ClassVar[bool] = True

    components: int | str = "variance"
    covariate_components: int | str = "variance"
    variance: float = 0.85

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance"])
        require_count("covariate_components", self.covariate_components, rules=["variance"])
        require_number("variance", self.variance, 0, 1)

    def check(self, n: int, points: int) -> None:
        require_curves("An ARHX", 6, n)
        require_rank("components", self.components, min(n - 2, points))

    def fit(self, data: CurvesLike) -> "ARHXFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if not curves.covariates:
            raise InputError("The ARHX predictor needs covariates. Give them with the curves, or simulate an ARHX.")
        n = len(curves)
        pca = fpca(curves.head(n - 1))
        require_rank("components", self.components, pca.rank)
        counts = [self._count(pca, self.components)]
        covariate_pcas = {}
        for name, covariate in curves.covariates.items():
            of_next_curves = covariate[1:n]
            if np.ptp(of_next_curves, axis=0).any():  # a constant covariate is left out
                covariate_pcas[name] = fpca(of_next_curves)
                counts.append(self._count(covariate_pcas[name], self.covariate_components))
        analyses = [pca, *covariate_pcas.values()]
        states = np.hstack([analysis.scores[:, :count] for analysis, count in zip(analyses, counts, strict=True)])
        require_curves(f"An ARHX with {states.shape[1]} components in all", states.shape[1] + 3, n, "Lower them.")
        spread = states.std(axis=0)
        scaled = states / spread
        lag0 = scaled.T @ scaled / (n - 1)
        lag1 = scaled[:-1].T @ states[1:, : counts[0]] / (n - 2)
        weights = np.linalg.lstsq(lag0, lag1)[0]
        return ARHXFit(pca, covariate_pcas, counts, weights / spread[:, None])

    def _count(self, pca: FPCA, components: int | str) -> int:
        """Return the number of components to keep, which is at most the rank."""
        if isinstance(components, str):
            return pca.components_for(self.variance)
        return min(components, pca.rank)


@dataclass(frozen=True, eq=False, repr=False)
class ARHXFit:
    """The components of the curves (`pca`) and of each covariate (`others`), and the regression on their scores."""

    pca: FPCA
    others: dict[str, FPCA]
    counts: list[int]
    weights: Array

    @property
    def parameters(self) -> int:
        return len(self.weights) + 1

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.counts[0], "covariate_components": sum(self.counts[1:])}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        scores = self.pca.project(curves.values[-1], self.counts[0])
        for target in range(len(curves), len(curves) + horizon):
            scores = np.concatenate([scores, *self._covariate_scores(curves, target)]) @ self.weights
        return self.pca.mean + scores @ self.pca.functions[: self.counts[0]]

    def _covariate_scores(self, curves: Curves, target: int) -> list[Array]:
        """Return the scores of each covariate of the curve at the position `target`."""
        scores = []
        for (name, pca), count in zip(self.others.items(), self.counts[1:], strict=True):
            covariate = covariates_at(curves, name, np.array([target]))[0]
            scores.append(pca.project(covariate, count))
        return scores
