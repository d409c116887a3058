"""CUSUM tests for a change in the covariance operator, in its trace, and in one of its eigenvalues."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sim.changepoint.bridges import bridge_maxima
from sim.changepoint.cusum import ChangeTest, cusum, simulated_p_value
from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs, require_rank
from sim.linear.longrun import recoloured_sum

_BATCH_NUMBERS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class SecondMomentTest(BuiltIn, ABC):
    """A change in the mean of products of the centred curves. `subject` names what changes then."""

    paper = "Aue, Rice and Sönmez (2020)"
    valid_under = "a constant covariance"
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
        found = cusum(products)
        eigenvalues, _ = leading_eigenpairs(recoloured_sum(fpca(products).scores, self.bandwidth))
        batch = max(_BATCH_NUMBERS // n, 1)
        maxima = [
            bridge_maxima(eigenvalues, n, min(batch, self.boot - first), rng) for first in range(0, self.boot, batch)
        ]
        null = np.concatenate(maxima) ** 2
        return ChangeTest(found.statistic**2, simulated_p_value(found.statistic**2, null), found.index, null)

    @abstractmethod
    def _products(self, scores: Array) -> Array:
        """Coordinates (n, k) of each curve's product, from all principal scores."""


@dataclass(frozen=True, kw_only=True)
class CovarianceTest(SecondMomentTest):
    """A CUSUM test for a change in the covariance operator, where the mean is constant.

    Parameters
    ----------
    bandwidth : float, optional
        That of the long-run covariance, by default chosen from the data.
    boot : int, default 1000
        The number of draws from the limit law.

    Notes
    -----
    Prewhitening the long-run covariance is our own form.

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.CovarianceTest().test(curves, rng=1).p_value, 2)
    0.27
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
        That of the long-run variance, by default chosen from the data.
    boot : int, default 1000
        The number of draws from the limit law.

    Notes
    -----
    Prewhitening the long-run variance is our own form.

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.TraceTest().test(curves, rng=1).p_value, 2)
    0.3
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
        That of the long-run variance, by default chosen from the data.
    boot : int, default 1000
        The number of draws from the limit law.
    component : int, default 1
        The eigenvalue, counted from the largest. It must stand apart from its neighbours.

    Notes
    -----
    This is our own form: it tests the squared scores on the whole sample's eigenfunction.

    References
    ----------
    Aue, Rice and Sönmez (2020).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.EigenvalueTest().test(curves, rng=1).p_value, 2)
    0.25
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
