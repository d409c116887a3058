"""Bosq's ARH(p)."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count
from sim.curves import Array, Curves, CurvesLike
from sim.diagnostics.order import order_by_tests
from sim.predictors.arh.state import StateFit, StateRegression


@dataclass(frozen=True, kw_only=True)
class ARHp(StateRegression):
    """Bosq's ARH(p), as an ARH(1) of the last `order` curves. `order=test` chooses it by `order_by_tests`."""

    paper = "Bosq (2000)"

    order: int | str = "test"
    variance: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("order", self.order, rules=["test"])

    @property
    def reach(self) -> int:
        return 1 if isinstance(self.order, str) else self.order

    def fit(self, data: CurvesLike) -> StateFit:
        if not isinstance(self.order, str):
            return super().fit(data)
        return ARHp(components=self.components, variance=self.variance, order=max(order_by_tests(data), 1)).fit(data)

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        return np.hstack([centred[targets - lag] for lag in range(1, self.reach + 1)])
