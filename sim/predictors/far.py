"""The functional autoregressive predictor."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sim.checks import require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.fpca import fpca, require_rank
from sim.predictors.scores import ScoreFit, ScoreModel


@dataclass(frozen=True, kw_only=True)
class FAR(BuiltIn):
    """The functional autoregressive predictor, by the Yule–Walker equations on M components.

    Parameters
    ----------
    components : int or str, default "variance"
        M: a number; `variance`, the fewest that explain that share; or `holdout`, the M whose FAR(1), fitted without
        the last curves, has the least one-step error within them.
    order : int, default 1
        The number of lags.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    holdout : int, default 10
        The last curves, for `components="holdout"`.
    holdout_mean : str, default "training"
        Whether those are centred on the `training` mean or on their `own`.

    Notes
    -----
    Order 1 is X̄ + D·C⁻¹(X_n − X̄), (17) of Paparoditis and Shang (2023).

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.FAR().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.66, 0.68, 0.7]
    """

    paper = "Bosq (2000)"
    first_defaults = {"components": "variance", "order": 1, "variance": 0.85, "holdout": 10, "holdout_mean": "training"}

    components: int | str = "variance"
    order: int = 1
    variance: float = 0.85
    holdout: int = 10
    holdout_mean: str = "training"

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance", "holdout"])
        require_count("order", self.order)
        require_number("variance", self.variance, 0, 1)
        require_count("holdout", self.holdout, 2)
        require_choice("holdout_mean", self.holdout_mean, ["training", "own"])

    def unused(self) -> set[str]:
        needs = {"variance": "variance", "holdout": "holdout", "holdout_mean": "holdout"}
        return {name for name, rule in needs.items() if rule != self.components}

    def check(self, n: int, points: int) -> None:
        require_curves(f"FAR({self.order})", self.order + 2, n)
        require_rank("components", self.components, min(n - 1, points))
        if self.components == "holdout":
            require_curves("components=holdout", self.holdout + 3, n, "Fix the number of components.")

    def fit(self, data: CurvesLike) -> ScoreFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        pca = fpca(curves)
        require_rank("components", self.components, pca.rank)
        if self.components == "holdout":
            count = _holdout_components(curves, self.holdout, self.holdout_mean == "own")
        else:
            count = pca.components_for(self.variance) if isinstance(self.components, str) else self.components
        if self.order > 1:
            needed = self.order * count + 2
            require_curves(f"order={self.order} with {count} components", needed, len(curves), "Lower either.")
        return ScoreModel(count, self.order, padded=True, bosq_divisor=True).fit(pca)


def _holdout_components(curves: Curves, holdout: int, own_mean: bool) -> int:
    """The estimators for different M are nested blocks of one matrix, so all M cost one pass."""
    pca = fpca(curves.head(len(curves) - holdout))
    held = pca.project(curves.values[-holdout:])
    held = held - held.mean(axis=0) * own_mean
    operator = pca.lagged_products() / ((pca.n - 1) * pca.eigenvalues[:, None])
    # Squared error of M components, less a constant: ‖forecast‖² − 2⟨forecast, next⟩, summed over the pairs.
    inputs = held[:-1].T @ held[:-1]
    entering, counted = _nesting(len(inputs))
    terms = operator * ((inputs * counted) @ operator - 2 * held[:-1].T @ held[1:])
    return int(np.argmin(np.cumsum(np.bincount(entering, terms.ravel())))) + 1


@lru_cache(4)
def _nesting(size: int) -> tuple[Array, Array]:
    """The M − 1 at which each entry of a matrix enters, and how often its lower triangle counts in a quadratic form."""
    index = np.arange(size)
    return np.maximum.outer(index, index).ravel(), 2 * np.tri(size) - np.eye(size)
