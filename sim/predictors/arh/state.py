"""What the extended ARH estimators share: a regression of the next curve on a state's leading components."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank, require_variation
from sim.fpca.counts import RULES, count_components


@dataclass(frozen=True, kw_only=True)
class StateRegression(BuiltIn):
    """The base of the estimators that regress the next curve on the leading principal components of a state.

    A subclass defines the state in `states`, and may ask for separate regressions in `regimes`. `components` is the
    number of the state's components, or a rule such as `variance`, the fewest that explain that share.
    """

    components: int | str = "variance"
    variance: float = 0.85

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=RULES)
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
        state_weights = np.resize(curves.weights, states.shape[1])  # the weights are repeated for each curve in a state
        pca = fpca(Curves(states, weights=state_weights), center=False)
        require_rank("components", self.components, pca.rank)
        if self.components == "variance":
            count = self._components_for_variance(pca)
        else:
            count = count_components(pca, self.components, self.variance)
        regimes = self.regimes(curves, targets)
        weights = {}
        for regime in np.unique(regimes):
            in_regime = regimes == regime
            require_curves(f"A regime with {count} components", count + 2, int(in_regime.sum()), "Lower components.")
            scores = pca.scores[in_regime, :count]
            responses = centred[targets[in_regime]]
            weights[regime] = np.linalg.lstsq(scores, responses)[0]
        return StateFit(self, curves.mean, pca, count, weights)

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """The state of each target, as a row that is made from the curves before it.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        centred : ndarray, shape (n, J)
            The curves less their mean.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        return centred[targets - 1]

    def regimes(self, curves: Curves, targets: Array) -> Array:
        """The regime (T,) of each target. Each has its own coefficients.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        return np.zeros(len(targets))

    def _components_for_variance(self, pca: FPCA) -> int:
        """Return the number of the state's components under the rule `variance`, which a subclass may change."""
        return pca.components_for(self.variance)


@dataclass(frozen=True, eq=False, repr=False)
class StateFit:
    """The components `pca` of the states, and for each regime the regression `weights` on their scores."""

    settings: StateRegression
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
        for position in range(len(curves), len(curves) + horizon):
            target = np.array([position])
            regime = self.settings.regimes(curves, target)[0]
            if regime not in self.weights:
                raise InputError(f"The regime {regime:g} of the curve to forecast never came before.")
            state = self.settings.states(curves, centred, target)
            scores = self.pca.project(state, self.n_components)
            centred = np.vstack([centred, scores @ self.weights[regime]])
        return self.mean + centred[-1]
