"""Lag-0 and lag-1 moments of a series in an orthonormal basis: all that an ARH(1) estimator needs."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sim.curves.series import Array, Curves, read_only
from sim.fpca.analysis import fpca
from sim.fpca.components import leading_eigenpairs, principal_directions


@dataclass(frozen=True, eq=False)
class RunningSums:
    """Σ x_t, Σ x_t x_tᵀ and Σ x_t x_{t+1}ᵀ over n coefficient vectors, with the first and the last."""

    n: int
    total: Array
    lag0: Array
    lag1: Array
    first: Array
    last: Array

    @classmethod
    def of(cls, rows: Array) -> "RunningSums":
        """Add up the coefficient vectors in the `rows` (n, r)."""
        total = np.ones(len(rows)) @ rows  # faster than a sum over the rows
        return cls(len(rows), total, rows.T @ rows, rows[:-1].T @ rows[1:], rows[0].copy(), rows[-1].copy())

    def followed_by(self, later: "RunningSums") -> "RunningSums":
        """Return the sums of this stretch of a series and of the `later` one that follows it directly."""
        lag1 = self.lag1 + later.lag1 + np.outer(self.last, later.first)
        return RunningSums(
            self.n + later.n, self.total + later.total, self.lag0 + later.lag0, lag1, self.first, later.last
        )

    def rotated(self, rotation: Array) -> "RunningSums":
        """Return the sums of the vectors x_t @ `rotation`."""
        lag0, lag1 = (rotation.T @ matrix @ rotation for matrix in (self.lag0, self.lag1))
        return RunningSums(self.n, self.total @ rotation, lag0, lag1, self.first @ rotation, self.last @ rotation)

    def moments(self, basis: Curves, center: bool) -> "Moments":
        """Turn the sums into `Moments`, where the x_t are coefficients on this orthonormal `basis`."""
        n = self.n
        mean = self.total / n if center else np.zeros(len(self.total))
        lag1 = self.lag1 - np.outer(self.total - self.last, mean) - np.outer(mean, self.total - self.first)
        lag1 = lag1 / (n - 1) + np.outer(mean, mean)
        return Moments(n, mean @ basis.values, self.lag0 / n - np.outer(mean, mean), lag1, basis)


@dataclass(frozen=True, eq=False)
class Moments:
    """The covariance C_n (`lag0`) and the lag-1 covariance D_n (`lag1`), both (r, r), in an orthonormal `basis`.

    lag1[j, l] is the mean of x_{t,j}·x_{t+1,l}, and `mean` (J,) is the curve that was subtracted.
    A new curve is scored on `duals` (r, J) where it must be smoothed first, and else on the basis.
    """

    n: int
    mean: Array = field(repr=False)
    lag0: Array = field(repr=False)
    lag1: Array = field(repr=False)
    basis: Curves
    duals: Array | None = field(default=None, repr=False)

    @classmethod
    def of(cls, curves: Curves, center: bool = True) -> "Moments":
        """Compute the moments of a series in the basis of its principal components."""
        pca = fpca(curves, center)
        lag1 = pca.lagged_products() / (len(curves) - 1)
        return cls(len(curves), pca.mean, np.diag(pca.eigenvalues), lag1, curves.with_values(pca.functions))

    @property
    def variances(self) -> Array:
        return np.diagonal(self.lag0)

    @cached_property
    def eigenpairs(self) -> tuple[Array, Array]:
        """The positive eigenvalues of C_n, largest first, and their eigenvectors as columns."""
        return read_only(leading_eigenpairs(self.lag0))

    @cached_property
    def principal(self) -> "Moments":
        """The same moments in the eigenvectors of C_n that have positive eigenvalues, largest first."""
        _, vectors = self.eigenpairs
        return read_only(self._mapped(vectors, vectors.T @ self.basis.values))

    def projected(self, functions: Array) -> "Moments":
        """The moments of the scores on other orthonormal `functions` (k, J)."""
        return self._mapped((self.basis.values * self.basis.weights) @ functions.T, functions)

    def transformed(self, images: Array) -> "Moments":
        """The moments of the curves after a linear map that sends the basis to `images` (r, J).

        They are in the eigenvectors of the new C_n, as those of `principal` are.
        """
        values, vectors = self.eigenpairs
        root_weights = np.sqrt(self.basis.weights)
        weighted = images * root_weights
        _, directions = principal_directions((vectors * np.sqrt(values)).T @ weighted)
        return self._mapped(weighted @ directions, directions.T / root_weights)

    def combined(self, coefficients: Array, functions: Array) -> "Moments":
        """Return `transformed(coefficients @ functions)`, faster where there are few `functions` (k, J)."""
        root_weights = np.sqrt(self.basis.weights)
        orthonormal, triangle = np.linalg.qr((functions * root_weights).T)
        return self._mapped(coefficients @ triangle.T, orthonormal.T / root_weights).principal

    def _mapped(self, coordinates: Array, functions: Array) -> "Moments":
        """Return the moments of x_t @ `coordinates` (r, k), which are coefficients on the `functions` (k, J)."""
        lag0, lag1 = (coordinates.T @ matrix @ coordinates for matrix in (self.lag0, self.lag1))
        return Moments(self.n, self.mean, lag0, lag1, self.basis.with_values(functions))
