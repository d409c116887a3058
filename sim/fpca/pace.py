"""Curves from a few noisy points each, by conditional expectation (Yao, Müller and Wang 2005).

The mean and the covariance are local linear smooths of all curves' points. The covariance leaves out each point's own
square, which holds the noise. The bandwidth and the noise are those that make half of the curves likeliest under the
other half; that rule is ours.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.curves.series import Array, quadrature_weights
from sim.fpca.components import leading_eigenpairs

_MOST_KNOTS = 60  # the covariance is estimated on at most this many grid points, for speed
_MOST_COMPONENTS = 20  # the most eigenfunctions that are used
_BANDWIDTHS = (0.004, 0.015, 0.03, 0.06, 0.1, 0.16, 0.25)  # the candidate bandwidths, as shares of the domain
_NOISE_SHARES = np.geomspace(1e-4, 1, 13)  # the candidate variances of the noise, as shares of the variance at a point
_RIDGE = 1e-3  # keeps a local slope finite where all points lie on one side


def by_pace(observed: Array, grid: Array) -> Array:
    """Return the conditional expectations (n, J) of the curves, from `observed` values with NaN at the gaps."""
    level = np.nanmean(observed)
    spread = _one_if_zero(float(np.nanstd(observed)))
    points = _Points.of((observed - level) / spread, grid)
    mean = points.mean(_bandwidth_for_mean(points))
    centred = points.less(mean)
    bandwidth, noise = _bandwidth_and_noise_for_covariance(centred)
    return level + spread * (mean + centred.expected(centred.loadings(bandwidth), noise))


def _bandwidth_for_mean(points: "_Points") -> float:
    """Choose the bandwidth with which the mean of each half of the curves is nearest to the other half."""
    first, second = points.halves()
    errors = [first.error_of(second.mean(width)) + second.error_of(first.mean(width)) for width in _BANDWIDTHS]
    return _BANDWIDTHS[int(np.argmin(errors))]


def _bandwidth_and_noise_for_covariance(centred: "_Points") -> tuple[float, float]:
    """Choose the bandwidth and the noise variance that make each half of the curves likeliest under the other."""
    variance = _one_if_zero(np.sum(centred.values**2) / centred.seen.sum())
    noises = _NOISE_SHARES * variance
    first, second = centred.halves()
    deviances = np.zeros((len(_BANDWIDTHS), len(noises)))
    for validation, training in ((first, second), (second, first)):
        deviances += [validation.deviances(training.loadings(width), noises) for width in _BANDWIDTHS]
    row, column = np.unravel_index(deviances.argmin(), deviances.shape)
    return _BANDWIDTHS[row], noises[column]


def _one_if_zero(scale: float) -> float:
    """Replace a scale of zero by one, so that data without any spread can be divided by it."""
    return 1 if scale == 0 else scale


@dataclass(frozen=True, eq=False)
class _Points:
    """Sparse observations of curves, where `values` (n, J) are zero if they were not `seen`.

    `places` is the grid scaled to [0, 1]. The covariance is estimated at the `knots`, and `interpolation` (J, K)
    takes it from them to the grid.
    """

    values: Array
    seen: Array
    places: Array
    knots: Array
    interpolation: Array

    @classmethod
    def of(cls, observed: Array, grid: Array) -> Self:
        places = (grid - grid[0]) / _one_if_zero(np.ptp(grid))
        knots = places[np.unique(np.linspace(0, len(grid) - 1, _MOST_KNOTS).round().astype(int))]
        interpolation = np.column_stack([np.interp(places, knots, unit) for unit in np.eye(len(knots))])
        seen = (~np.isnan(observed)).astype(float)
        return cls(np.nan_to_num(observed), seen, places, knots, interpolation)

    def halves(self) -> tuple["_Points", "_Points"]:
        """Split the curves into those at even and those at odd positions."""
        return self._rows(slice(0, None, 2)), self._rows(slice(1, None, 2))

    def _rows(self, chosen: slice) -> "_Points":
        return _Points(self.values[chosen], self.seen[chosen], self.places, self.knots, self.interpolation)

    def less(self, curve: Array) -> "_Points":
        """Subtract a curve (J,) from the values that were seen."""
        return _Points((self.values - curve) * self.seen, self.seen, self.places, self.knots, self.interpolation)

    def error_of(self, curve: Array) -> float:
        """Return the sum of the squared distances of the values that were seen from a curve (J,)."""
        return float(np.sum(self.less(curve).values ** 2))

    def mean(self, width: float) -> Array:
        """Estimate the mean curve (J,) by local linear regression with this bandwidth."""
        kernels = self._kernels(width, self.places)
        zeroth, first, second = kernels @ self.seen.sum(axis=0)
        total, moment, _ = kernels @ self.values.sum(axis=0)
        second = second + _RIDGE * zeroth
        return (second * total - first * moment) / np.maximum(second * zeroth - first**2, 1e-300)

    def loadings(self, width: float) -> Array:
        """The eigenfunctions (J, r) of the smoothed covariance, each times the root of its eigenvalue."""
        kernels = self._kernels(width, self.knots)
        counts = _pair_sums(kernels, self.seen)
        products = _pair_sums(kernels, self.values)
        # At each pair of knots, a plane is fitted to the products by weighted least squares. Its intercept is the
        # covariance, and `normal` and `right` are the two sides of its normal equations.
        powers = [(0, 0), (1, 0), (0, 1)]
        normal = np.array([[counts[a + c, b + d] for c, d in powers] for a, b in powers]).transpose(2, 3, 0, 1)
        normal += np.diag([1e-9, _RIDGE, _RIDGE]) * np.abs(counts[0, 0, :, :, None, None]) + 1e-9 * np.eye(3)
        right = np.stack([products[power] for power in powers], axis=-1)
        covariance = np.linalg.solve(normal, right[..., None])[..., 0, 0]
        roots = np.sqrt(quadrature_weights(self.knots))
        values, vectors = leading_eigenpairs(covariance * np.outer(roots, roots))
        return self.interpolation @ (vectors * np.sqrt(values) / roots[:, None])[:, :_MOST_COMPONENTS]

    def deviances(self, loadings: Array, noises: Array) -> Array:
        """Minus twice the Gaussian log-likelihood, for each variance of the noise."""
        eigenvalues, projections, _ = self._rotated(loadings)
        explained = np.sum(projections**2 / (eigenvalues + noises[:, None, None]), axis=(1, 2))
        log_volumes = np.sum(np.log1p(eigenvalues / noises[:, None, None]), axis=(1, 2))
        return (np.sum(self.values**2) - explained) / noises + log_volumes + self.seen.sum() * np.log(noises)

    def expected(self, loadings: Array, noise: float) -> Array:
        """Return the conditional expectations (n, J) of the curves under these loadings and this noise variance."""
        eigenvalues, projections, rotations = self._rotated(loadings)
        return np.einsum("nkl,nl->nk", rotations, projections / (eigenvalues + noise)) @ loadings.T

    def _rotated(self, loadings: Array) -> tuple[Array, Array, Array]:
        """Diagonalise the loadings' Gram matrix at each curve's seen points.

        Return its eigenvalues, the curve's inner products with the loadings in that basis, and its eigenvectors.
        """
        rank = loadings.shape[1]
        squares = (loadings[:, :, None] * loadings[:, None]).reshape(len(loadings), rank * rank)
        eigenvalues, rotations = np.linalg.eigh((self.seen @ squares).reshape(len(self.seen), rank, rank))
        return eigenvalues.clip(0), np.einsum("nkl,nk->nl", rotations, self.values @ loadings), rotations

    def _kernels(self, width: float, centres: Array) -> Array:
        """Gaussian weights (3, centres, J), times the powers 0 to 2 of the distance in bandwidths."""
        distances = (self.places - centres[:, None]) / width
        return np.exp(-(distances**2) / 2) * distances ** np.arange(3)[:, None, None]


def _pair_sums(kernels: Array, values: Array) -> Array:
    """Σ k_a(s, j)·k_b(t, l)·x_ij·x_il over curves i and points j ≠ l, as (3, 3, K, K)."""
    smoothed = kernels @ values.T
    diagonal = (kernels * np.sum(values**2, axis=0))[:, None] @ kernels.mT[None]
    return smoothed[:, None] @ smoothed.mT[None] - diagonal
