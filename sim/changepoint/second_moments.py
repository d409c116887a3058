"""CUSUM tests for a change in the covariance operator, in its trace, and in one of its eigenvalues."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.changepoint.bridges import bridge_maxima
from sim.changepoint.cusum import cusum
from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs, require_rank
from sim.linear.longrun import recoloured_sum
from sim.linear.low_frequencies import LowFrequencyFit, persistence_caveats
from sim.results.tests import ChangeTest, simulated_p_value

_BATCH_NUMBERS = 2_000_000  # simulated values that are held in memory at once


@dataclass(frozen=True, kw_only=True)
class SecondMomentTest(BuiltIn, ABC):
    """A CUSUM test for a change in the mean of products Y_t of the centred curves.

    The statistic is max_k ‖Σ_{t≤k} (Y_t − Ȳ)‖²/n. A subclass defines the products, and names their mean in `subject`.
    """

    paper = "Aue, Rice and Sönmez (2020)"
    valid_under = "a constant covariance"
    revision = 2
    subject: ClassVar[str]

    bandwidth: float | None = None
    boot: int = 1000

    def __post_init__(self) -> None:
        require_number("bandwidth", self.bandwidth, above=0, rules=[None])
        require_count("boot", self.boot, 2)

    def check(self, n: int, points: int) -> None:
        require_curves(f"A test of the {self.subject}", 10, n)

    def products(self, curves: Curves) -> Curves:
        """The series whose mean changes if the `subject` does.

        Parameters
        ----------
        curves : Curves
            The series that is tested.
        """
        products = self._products(fpca(curves).scores)
        if np.ptp(products, axis=0).max() <= 1e-10 * np.abs(products).max():
            raise InputError(
                f"Every curve gives the {self.subject} the same value, so there is no variation to analyse."
            )
        return Curves(products, weights=np.ones(products.shape[1]))

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        n = len(curves)
        self.check(n, curves.points)
        products = self.products(curves)
        observed = cusum(products)
        statistic = observed.statistic**2
        scores = fpca(products).scores
        eigenvalues, _ = leading_eigenpairs(recoloured_sum(scores, self.bandwidth))
        nulls = [self._in_batches(lambda count: bridge_maxima(eigenvalues, n, count, rng) ** 2, n)]
        if self.bandwidth is None:
            nulls.append(self._low_frequency_null(scores, rng))
        # The null distribution with the larger p-value is used, or at a tie the one with the larger mean.
        null = max(nulls, key=lambda draws: (simulated_p_value(statistic, draws), draws.mean()))
        p_value = simulated_p_value(statistic, null)
        return ChangeTest(statistic, p_value, observed.index, null, caveats=persistence_caveats(p_value, scores))

    def _low_frequency_null(self, scores: Array, rng: np.random.Generator) -> Array:
        """Draw the statistic from the spectrum of the products' scores (n, k) near frequency zero.

        A common volatility moves mainly the first score. That gets a fit of its own, or the others would hide it.
        """
        parts = [part for part in np.hsplit(scores, [1]) if part.size]
        fits = [LowFrequencyFit.of(part) for part in parts]

        def draw(count: int) -> Array:
            squares = [fit.cusum_squares(part, count, rng) for fit, part in zip(fits, parts, strict=True)]
            return np.sum(squares, axis=0).max(axis=1)

        return self._in_batches(draw, len(scores))

    def _in_batches(self, draw: Callable[[int], Array], n: int) -> Array:
        """Make `boot` draws for a series of n curves, a few at a time."""
        batch = max(_BATCH_NUMBERS // n, 1)
        return np.concatenate([draw(min(batch, self.boot - first)) for first in range(0, self.boot, batch)])

    @abstractmethod
    def _products(self, scores: Array) -> Array:
        """Coordinates (n, k) of each curve's product, from all principal scores."""


@dataclass(frozen=True, kw_only=True)
class CovarianceTest(SecondMomentTest):
    """A CUSUM test for a change in the covariance operator, where the mean is constant.

    Parameters
    ----------
    bandwidth : float, optional
        The bandwidth of the Bartlett kernel for the long-run covariance. If it is given, the p-value comes from that
        estimate alone.
    boot : int, default 1000
        The number of draws from the null distribution.

    Notes
    -----
    The statistic is max_k ‖Σ_{t≤k} (Y_t − Ȳ)‖²/n, with Y_t = (X_t − X̄) ⊗ (X_t − X̄).

    The calibration is ours. By default the p-value is the larger of two. One uses Brownian bridges, with a Bartlett
    estimate of bandwidth n^⅕ after an AR(1) is taken out of each component. The other fits the spectrum of Y_t near
    frequency zero, and so also allows for volatility clustering. The result's `caveats` say if the volatility is too
    persistent for both.

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.CovarianceTest().test(curves, rng=1).p_value, 2)
    0.59
    """

    subject = "covariance"

    def memory(self, n: int, points: int) -> float:
        return 64.0 * n * min(n, points**2 / 2)

    def _products(self, scores: Array) -> Array:
        n, rank = scores.shape
        if rank * (rank + 1) // 2 > n:  # fewer coordinates give the same inner products, ⟨x⊗x, y⊗y⟩ = ⟨x, y⟩²
            values, vectors = leading_eigenpairs((scores @ scores.T) ** 2)
            return vectors * np.sqrt(values)
        rows, columns = np.triu_indices(rank)
        return scores[:, rows] * scores[:, columns] * np.where(rows == columns, 1, np.sqrt(2))


@dataclass(frozen=True, kw_only=True)
class TraceTest(SecondMomentTest):
    """A CUSUM test for a change in the total variance, where the mean is constant.

    Parameters
    ----------
    bandwidth : float, optional
        The bandwidth of the Bartlett kernel for the long-run variance. If it is given, the p-value comes from that
        estimate alone.
    boot : int, default 1000
        The number of draws from the null distribution.

    Notes
    -----
    The statistic and its calibration are those of `CovarianceTest`, with Y_t = ‖X_t − X̄‖².

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.TraceTest().test(curves, rng=1).p_value, 2)
    0.66
    """

    subject = "total variance"

    def _products(self, scores: Array) -> Array:
        return np.sum(scores**2, axis=1, keepdims=True)


@dataclass(frozen=True, kw_only=True)
class EigenvalueTest(SecondMomentTest):
    """A CUSUM test for a change in one eigenvalue of the covariance operator, where the mean is constant.

    Parameters
    ----------
    bandwidth : float, optional
        The bandwidth of the Bartlett kernel for the long-run variance. If it is given, the p-value comes from that
        estimate alone.
    boot : int, default 1000
        The number of draws from the null distribution.
    component : int, default 1
        The eigenvalue, counted from the largest. It must stand apart from its neighbours.

    Notes
    -----
    This form of the test is ours. The statistic and its calibration are those of `CovarianceTest`, where Y_t is the
    squared score on the whole sample's eigenfunction.

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.EigenvalueTest().test(curves, rng=1).p_value, 2)
    0.61
    """

    subject = "eigenvalue"

    component: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("component", self.component)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_rank("component", self.component, min(n - 1, points))

    def _products(self, scores: Array) -> Array:
        require_rank("component", self.component, scores.shape[1])
        return scores[:, [self.component - 1]] ** 2
