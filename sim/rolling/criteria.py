"""The small fits and criteria that are needed at each origin. Their compiled versions run where they are available."""

from sim.compiled import faster_in
from sim.curves.series import Array
from sim.fpca.components import FPCA
from sim.linear import var
from sim.predictors import holdout, score_var

_HOLDOUT_LOOPS = "sim.rolling.holdout_loops"
_VAR_LOOPS = "sim.rolling.var_loops"


@faster_in(_HOLDOUT_LOOPS)
def holdout_errors(held: Array, lagged_products: Array, variances: Array) -> Array:
    """Return the hold-out's squared error for each number of components of a FAR(1), less a constant."""
    return holdout.squared_errors(held, lagged_products, variances)


@faster_in(_VAR_LOOPS)
def fit_var(scores: Array, order: int, estimator: str) -> var.VAR:
    """Fit a VAR of this order to the scores (n, m)."""
    return var.fit_var(scores, order, estimator)


@faster_in(_VAR_LOOPS)
def aicc(scores: Array, max_order: int, estimator: str) -> Array:
    """Return the AICC of a VAR of each order from 1."""
    return var.aicc(scores, max_order, estimator)


@faster_in(_VAR_LOOPS)
def fpe_by_order(pca: FPCA, most_components: dict[int, int]) -> dict[int, Array]:
    """Return the functional FPE of each order, for each number of components up to the most for that order."""
    return score_var.fpe_by_order(pca, most_components)


def first_minimum(criterion: Array) -> int:
    """Return the position of the least value, counted from 1."""
    return int(criterion.argmin()) + 1
