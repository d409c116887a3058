"""Bosq's ARH(p)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count
from sim.curves.series import Array, Curves, CurvesLike
from sim.diagnostics.order import order_by_tests
from sim.predictors.arh.state import StateFit, StateRegression


@dataclass(frozen=True, kw_only=True)
class ARHp(StateRegression):
    """The ARH(p), as an ARH(1) of the last p curves.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of the state's components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.95
        The share of the variance that the rule `variance` asks for.
    order : int or str, default "test"
        The order p, or `test` to choose it with `order_by_tests`.

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ARHp().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.96, 1.01, 1.05]
    """

    paper = "Bosq (2000)"

    order: int | str = "test"
    variance: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("order", self.order, rules=["test"])

    @property
    def reach(self) -> int:
        """How many past curves a state holds."""
        return 1 if isinstance(self.order, str) else self.order

    def fit(self, data: CurvesLike) -> StateFit:
        if not isinstance(self.order, str):
            return super().fit(data)
        order = max(order_by_tests(data), 1)
        return ARHp(components=self.components, variance=self.variance, order=order).fit(data)

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """The p curves before each target.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        centred : ndarray, shape (n, J)
            The curves less their mean.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        return np.hstack([centred[targets - lag] for lag in range(1, self.reach + 1)])
