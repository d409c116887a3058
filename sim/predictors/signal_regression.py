"""Regressions on the last curve whose coefficient functions are smooth (Reiss and Ogden 2007)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.checks import require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import principal_directions, require_rank, require_variation
from sim.linear.splines import b_splines
from sim.patterns.seasons import Season
from sim.predictors.lagged import LaggedFit, LaggedRegressors, Path, forward_losses
from sim.predictors.pls import simpls

_PENALTIES = np.geomspace(1e-4, 1e3, 8)  # the candidates for `penalty="auto"`
_MOST_COMPONENTS = 8  # the most that `components="auto"` considers


@dataclass(frozen=True, kw_only=True)
class SignalRegression(BuiltIn):
    """Penalised functional principal component regression, or partial least squares: FPCR_R and FPLS_R.

    Parameters
    ----------
    directions : str, default "pca"
        The directions to which the B-spline coefficients are reduced: `pca` or `pls`.
    components : int or str, default "auto"
        The number of directions, or `auto`.
    penalty : float or str, default "auto"
        The weight of the coefficients' squared second differences, or `auto`.
    splines : int, default 20
        The number of cubic B-splines.

    Notes
    -----
    The paper's response is a number. Here it is the next curve, whose points share the directions and the penalty.
    `auto` chooses by forecasting the last 45% of the curves, as `Ridge` does, where the paper uses GCV or REML.
    The knots have equally many points between them. So the directions, the penalty and hence the forecast depend on
    where the curves are sampled more densely.

    References
    ----------
    Reiss and Ogden (2007).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SignalRegression().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Reiss and Ogden (2007)"

    directions: str = "pca"
    components: int | str = "auto"
    penalty: float | str = "auto"
    splines: int = 20

    def __post_init__(self) -> None:
        require_choice("directions", self.directions, ["pca", "pls"])
        require_count("components", self.components, rules=["auto"])
        require_number("penalty", self.penalty, above=0, rules=["auto"])
        require_count("splines", self.splines, 4)

    def check(self, n: int, points: int) -> None:
        require_curves("A signal regression", 9, n)
        require_rank("components", self.components, min(n - 2, points, self.splines))

    def fit(self, data: CurvesLike) -> LaggedFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        design = LaggedRegressors((1,), Season(), differences=False)
        counts = range(1, _MOST_COMPONENTS + 1) if isinstance(self.components, str) else [self.components]
        penalties = _PENALTIES.tolist() if isinstance(self.penalty, str) else [self.penalty]
        settings = [(count, penalty) for count in counts for penalty in penalties]

        def path(inputs: Array, outputs: Array) -> Path:
            all_slopes = self._slopes(inputs, outputs, curves.weights, settings)
            return lambda new: [new @ duals @ loadings for duals, loadings in all_slopes]

        losses = forward_losses(curves, design, path)
        count, penalty = settings[int(losses.argmin())]
        solve = partial(self._chosen_slopes, weights=curves.weights, setting=(count, penalty))
        return LaggedFit.of(curves, design, solve, {"components": count, "penalty": penalty})

    def _chosen_slopes(self, inputs: Array, outputs: Array, weights: Array, setting: tuple[int, float]) -> Array:
        """Return the slopes (J, J) for one number of directions and one penalty."""
        duals, loadings = self._slopes(inputs, outputs, weights, [setting])[0]
        return duals @ loadings

    def _slopes(
        self, inputs: Array, outputs: Array, weights: Array, settings: list[tuple[int, float]]
    ) -> list[tuple[Array, Array]]:
        """Return the slopes for each number of directions and penalty, as two factors (J, k) and (k, J)."""
        basis = b_splines(self.splines, len(weights)) * np.sqrt(weights / weights.sum())[:, None]
        reduced = inputs @ basis
        most = max(count for count, _ in settings)
        if self.directions == "pls":
            directions, _ = simpls(reduced, outputs, weights, most)
        else:
            _, directions = principal_directions(reduced)
        directions = directions[:, :most]
        scores = reduced @ directions
        gram = scores.T @ scores
        products = scores.T @ outputs
        second_differences = np.diff(directions, 2, axis=0)
        roughness = second_differences.T @ second_differences * np.sum(reduced**2) / len(reduced)
        factors = []
        for k, penalty in settings:
            duals = basis @ directions[:, :k]
            loadings = np.linalg.solve(gram[:k, :k] + penalty * roughness[:k, :k], products[:k])
            factors.append((duals, loadings))
        return factors
