"""A test for conditional heteroscedasticity: whether the size of a curve depends on the sizes of earlier ones."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import require_variation
from sim.results.tests import ChangeTest, simulated_p_value

_MOST_COMPONENTS = 10  # the functional form uses this many components of the squared curves
_BATCH_NUMBERS = 1_000_000  # permuted values that are held in memory at once


@dataclass(frozen=True, kw_only=True)
class HeteroscedasticityTest(BuiltIn):
    """A test of independent curves against conditional heteroscedasticity.

    Parameters
    ----------
    lags : int, default 5
        The number of lags.
    form : str, default "norm"
        `norm` correlates the squared norms, and `functional` the squared curves.
    boot : int, default 500
        The number of permutations.

    Notes
    -----
    The statistic is n Σ_h ‖G_h‖², where G_h are the autocovariances of the squares. Taking its null distribution from
    permutations is our own choice.

    References
    ----------
    Rice, Wirjanto and Zhao (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.HeteroscedasticityTest().test(curves, rng=1).p_value, 2)
    0.25
    """

    paper = "Rice, Wirjanto and Zhao (2020)"
    hypothesis = "a constant conditional variance"
    valid_under = "independence"

    lags: int = 5
    form: str = "norm"
    boot: int = 500

    def __post_init__(self) -> None:
        require_count("lags", self.lags)
        require_choice("form", self.form, ["norm", "functional"])
        require_count("boot", self.boot, 2)

    def check(self, n: int, points: int) -> None:
        require_curves(f"lags={self.lags}", 2 * self.lags + 4, n, "Lower lags.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        n = len(curves)
        self.check(n, curves.points)
        require_variation(curves)
        squares = curves.with_values((curves.values - curves.mean) ** 2)
        if self.form == "norm":
            series = (squares.values - squares.mean) @ curves.weights[:, None]
        else:
            series = fpca(squares).leading(_MOST_COMPONENTS)
        if series.std() <= 1e-10 * squares.mean.max():
            raise InputError("All curves are equally far from their mean, so their sizes cannot be tested.")
        series = series / np.sqrt(np.sum(series**2) / n)

        statistic = float(self._statistics(series[None])[0])
        null = self._permutation_null(series, rng)
        return ChangeTest(statistic, simulated_p_value(statistic, null), 0, null)

    def _permutation_null(self, series: Array, rng: np.random.Generator) -> Array:
        """Return the statistics of `boot` random permutations of the centred series (n, k)."""
        statistics = []
        batch = max(_BATCH_NUMBERS // series.size, 1)
        for first in range(0, self.boot, batch):
            count = min(batch, self.boot - first)
            orders = rng.permuted(np.tile(np.arange(len(series)), (count, 1)), axis=1)
            statistics.append(self._statistics(series[orders]))
        return np.concatenate(statistics)

    def _statistics(self, series: Array) -> Array:
        """Return n Σ_h ‖G_h‖² for each of the centred series (B, n, k)."""
        products = [series[:, lag:].mT @ series[:, :-lag] for lag in range(1, self.lags + 1)]
        return np.sum(np.square(products), axis=(0, 2, 3)) / series.shape[1]
