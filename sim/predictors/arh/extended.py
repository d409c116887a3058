"""Estimators of the extended ARH models in section 3 of Álvarez-Liébana.

Each regresses the next curve on the leading components of a state, with its own coefficients in each regime.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.covariates import covariates_at
from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.diagnostics.dependence import order_by_tests
from sim.fpca import FPCA, fpca, require_rank, require_variation
from sim.seasons import Season


@dataclass(frozen=True, kw_only=True)
class _StateRegression:
    """`components` of the state: a number, or `variance` for the fewest that explain the share `variance`."""

    components: int | str = "variance"
    variance: float = 0.85

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance"])
        require_number("variance", self.variance, 0, 1)

    @property
    def reach(self) -> int:
        """How many past curves a state holds."""
        return 1

    def check(self, n: int, points: int) -> None:
        count = 1 if isinstance(self.components, str) else self.components
        require_rank("components", self.components, min(n - 1, points * self.reach))
        require_curves(type(self).__name__, self.reach + count + 3, n)

    def fit(self, data: CurvesLike) -> "StateFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        targets = np.arange(self.reach, len(curves))
        centred = curves.values - curves.mean
        states = self.states(curves, centred, targets)
        pca = fpca(Curves(states, weights=np.resize(curves.weights, states.shape[1])), center=False)
        require_rank("components", self.components, pca.rank)
        count = self._components_for_variance(pca) if isinstance(self.components, str) else self.components
        regimes, weights = self.regimes(curves, targets), {}
        for regime in np.unique(regimes):
            own = regimes == regime
            require_curves(f"A regime with {count} components", count + 2, int(own.sum()), "Lower components.")
            weights[regime] = np.linalg.lstsq(pca.scores[own, :count], centred[targets[own]])[0]
        return StateFit(self, curves.mean, pca, count, weights)

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """A row for each target, from the `centred` curves before it."""
        return centred[targets - 1]

    def regimes(self, curves: Curves, targets: Array) -> Array:
        return np.zeros(len(targets))

    def _components_for_variance(self, pca: FPCA) -> int:
        return pca.components_for(self.variance)


@dataclass(frozen=True, eq=False, repr=False)
class StateFit:
    settings: _StateRegression
    mean: Array
    pca: FPCA
    n_components: int
    weights: dict[float, Array]

    @property
    def lags(self) -> int:
        return self.settings.reach

    @property
    def parameters(self) -> int:
        return 2 * self.n_components * len(self.weights)

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.n_components, "order": self.lags}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        curves = as_curves(history)
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(curves))
        centred = curves.values - self.mean
        for target in np.arange(len(curves), len(curves) + horizon)[:, None]:
            if (regime := self.settings.regimes(curves, target)[0]) not in self.weights:
                raise InputError(f"The regime {regime:g} of the curve to forecast never came before.")
            scores = self.pca.project(self.settings.states(curves, centred, target), self.n_components)
            centred = np.vstack([centred, scores @ self.weights[regime]])
        return self.mean + centred[-1]


@dataclass(frozen=True, kw_only=True)
class ARHp(_StateRegression):
    """Bosq's ARH(p), as an ARH(1) of the last `order` curves. `order=test` chooses it by `order_by_tests`."""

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


@dataclass(frozen=True, kw_only=True)
class ARHD(_StateRegression):
    """(11): the state is the last curve with its derivative, so the components are those of the Sobolev norm."""

    variance: float = 0.95

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if points < 2:
            raise InputError("A derivative needs curves of at least two points.")

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        last = centred[targets - 1]
        return np.hstack([last, np.gradient(last, (curves.grid - curves.grid[0]) / np.ptp(curves.grid), axis=1)])

    def _components_for_variance(self, pca: FPCA) -> int:
        """Enough for the curves themselves too: where points are close, rough derivatives would take all components."""
        points = len(pca.mean) // 2
        of_the_curves = pca.eigenvalues * (pca.functions[:, :points] ** 2 @ pca.weights[:points])
        needed = int(np.searchsorted(np.cumsum(of_the_curves), self.variance * of_the_curves.sum())) + 1
        return min(max(needed, pca.components_for(self.variance)), max(pca.n // 5, 1), pca.rank)


@dataclass(frozen=True, kw_only=True)
class SwitchingFAR(_StateRegression):
    """(12): an operator for each value of the first covariate, which is the regime of each curve."""

    uses_covariates: ClassVar[bool] = True

    def regimes(self, curves: Curves, targets: Array) -> Array:
        if not curves.covariates:
            raise InputError(
                "predictor=switching needs the regimes as a covariate, as process=switching_observed gives."
            )
        return covariates_at(curves, next(iter(curves.covariates)), targets)[:, 0]


@dataclass(frozen=True, kw_only=True)
class PeriodicFAR(_StateRegression):
    """Soltani and Hashemi's model: an operator for each place in a `cycle` of curves."""

    cycle: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("cycle", self.cycle)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_curves(f"cycle={self.cycle}", 3 * self.cycle + 1, n, "Lower cycle.")

    def regimes(self, curves: Curves, targets: Array) -> Array:
        return Season(self.cycle).phases(curves, max(targets[-1] + 1 - len(curves), 0))[targets]


@dataclass(frozen=True, kw_only=True)
class SpatialFAR(_StateRegression):
    """(13): the curves fill a lattice of this `width` row by row, and the state is a site's three earlier neighbours.

    The regression solves the moment equations. Beyond the left edge, a neighbour counts as the mean.
    """

    width: int = 10
    variance: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("width", self.width, 2)

    @property
    def reach(self) -> int:
        return self.width + 1

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        inside = ((curves.offset + targets) % self.width > 0)[:, None]
        return np.hstack(
            [centred[targets - self.width], centred[targets - 1] * inside, centred[targets - self.reach] * inside]
        )
