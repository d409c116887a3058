"""Predictors that forecast the scores: jointly (Aue et al.) or one by one (Hyndman and Shang)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, count_components
from sim.linear import var
from sim.predictors.scores import ScoreFit, ScoreModel

_CURVES_PER_COEFFICIENT = 3  # with fewer, the FPE favours models that only interpolate the sample


@dataclass(frozen=True, kw_only=True)
class ScoreVAR(BuiltIn):
    """A least-squares VAR(p) on d principal scores.

    Parameters
    ----------
    components : int or str, default "fpe"
        The number d of components, or `fpe` to choose it by the functional final prediction error.
    order : int or str, default "fpe"
        The order p of the VAR, or `fpe` to choose it in the same way.
    max_components : int, default 10
        The largest d for `fpe`.
    max_order : int, default 5
        The largest p for `fpe`.

    Notes
    -----
    `fpe` minimises (n + pd)/(n − pd)·tr(Σ_e) + Σ_{l>d} λ_l, among models with three curves or more for each
    coefficient.

    References
    ----------
    Aue, Dubart Norinho and Hörmann (2015).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ScoreVAR().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.29, 1.31, 1.35]
    """

    paper = "Aue, Dubart Norinho and Hörmann (2015)"
    first_defaults = {"components": "fpe", "order": "fpe", "max_components": 10, "max_order": 5}

    components: int | str = "fpe"
    order: int | str = "fpe"
    max_components: int = 10
    max_order: int = 5

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["fpe"])
        require_count("order", self.order, rules=["fpe"])
        require_count("max_components", self.max_components)
        require_count("max_order", self.max_order)

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        d = 1 if isinstance(self.components, str) else self.components
        p = 1 if isinstance(self.order, str) else self.order
        needed = _CURVES_PER_COEFFICIENT * p * d + p
        require_curves(f"A score VAR with order={p} and components={d}", needed, n, "Lower order or components.")

    def fit(self, data: CurvesLike) -> ScoreFit:
        pca = fpca(data)
        require_rank("components", self.components, pca.rank)
        self.check(pca.n, len(pca.mean))
        errors = fpe_by_order(pca, candidate_models(self, pca))
        return best_model(self, errors).fit(pca)


def candidate_models(settings: ScoreVAR, pca: FPCA) -> dict[int, int]:
    """Return the orders p that the series can support, each with the most components d that it can have."""
    if isinstance(settings.components, str):
        fewest = 1
        most = min(settings.max_components, pca.rank)
    else:
        fewest = most = settings.components
    orders = range(1, settings.max_order + 1) if isinstance(settings.order, str) else [settings.order]
    candidates = {}
    for order in orders:
        supported = (pca.n - order) // (_CURVES_PER_COEFFICIENT * order)
        if supported >= fewest:
            candidates[order] = min(most, supported)
    return candidates


def fpe_by_order(pca: FPCA, most_components: dict[int, int]) -> dict[int, Array]:
    """Return `functional_fpe` for each of the `candidate_models`."""
    return {order: functional_fpe(pca, order, count) for order, count in most_components.items()}


def best_model(settings: ScoreVAR, errors: dict[int, Array]) -> ScoreModel:
    """Return the model with the least FPE. A tie goes to fewer components, and then to the lower order."""
    fewest = 1 if isinstance(settings.components, str) else settings.components
    candidates = []
    for order, by_components in errors.items():
        count = fewest + int(by_components[fewest - 1 :].argmin())
        candidates.append((by_components[count - 1], count, order))
    error, count, order = min(candidates)
    if error == np.inf:
        raise InputError(var.COLLINEAR)
    return ScoreModel(count, order, padded=False)


def functional_fpe(pca: FPCA, order: int, max_components: int) -> Array:
    """Return the functional final prediction error of the VAR(p) on d = 1, …, `max_components` scores.

    It is (n + pd)/(n − pd)·tr(Σ_e) + Σ_{l>d} λ_l, or infinite where the regressors are collinear. With the regressors
    sorted by component the models are nested, so one Cholesky factor serves all d.
    """
    n = pca.n
    top = max_components
    gram = var.window_gram(pca.leading(top), order)
    by_component = np.arange(order * top).reshape(order, top).T.ravel()
    try:
        factor = np.linalg.cholesky(gram[by_component[:, None], by_component])
    except np.linalg.LinAlgError:
        if top == 1:
            return np.array([np.inf])
        return np.append(functional_fpe(pca, order, top - 1), np.inf)
    # Row d − 1 of `explained` has the sum of squares of each score that the lags of the first d scores explain.
    explained_by_regressor = np.linalg.solve(factor, gram[by_component, -top:]) ** 2
    explained = np.cumsum(explained_by_regressor, axis=0)[order - 1 :: order]
    unexplained = np.diagonal(gram)[-top:] - explained
    residual = np.tril(unexplained).sum(axis=1) / (n - order)  # tr(Σ_e), over the first d scores
    parameters = order * np.arange(1, top + 1)
    left_out = pca.eigenvalues.sum() - np.cumsum(pca.eigenvalues[:top])
    return (n + parameters) / (n - parameters) * residual + left_out


@dataclass(frozen=True, kw_only=True)
class UnivariateScores(BuiltIn):
    """A Yule–Walker autoregression for each principal score by itself.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    order : int or str, default "aicc"
        The order of the autoregressions, or `aicc`, which chooses one for each score.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    max_order : int, default 5
        The highest order for `aicc`.

    References
    ----------
    Hyndman and Shang (2009).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.UnivariateScores().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.23, 1.25, 1.29]
    """

    paper = "Hyndman and Shang (2009)"
    first_defaults = {"components": "variance", "order": "aicc", "variance": 0.85, "max_order": 5}

    components: int | str = "variance"
    order: int | str = "aicc"
    variance: float = 0.85
    max_order: int = 5

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=RULES)
        require_count("order", self.order, rules=["aicc"])
        require_number("variance", self.variance, 0, 1)
        require_count("max_order", self.max_order)

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        order = 1 if isinstance(self.order, str) else self.order
        require_curves(f"An autoregression with order={order}", order + 3, n)

    def fit(self, data: CurvesLike) -> ScoreFit:
        pca = fpca(data)
        require_rank("components", self.components, pca.rank)
        self.check(pca.n, len(pca.mean))
        return univariate_model(self, pca).fit(pca)


def univariate_model(settings: UnivariateScores, pca: FPCA) -> ScoreModel:
    """Choose the number of components, and the order of each one's autoregression."""
    count = count_components(pca, settings.components, settings.variance)
    if isinstance(settings.order, str):
        scores = pca.leading(count)
        orders = tuple(var.select_order(scores[:, [j]], settings.max_order) for j in range(count))
    else:
        orders = (settings.order,) * count
    return ScoreModel(count, max(orders), padded=True, own_orders=orders)
